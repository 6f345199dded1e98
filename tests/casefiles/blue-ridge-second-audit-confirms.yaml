name: The customer does not pay again for a report that an audit replaced
account: {tariff: blue-ridge-ga, other_rate: '0.005', miles: 9, terminations: 2}
until: 2026-12-05
usage:
- {periods: 2025-01..2026-11, direction: originating, unknown: 100003}
events:
- {date: 2025-01-10, do: file_factor, factor: piu.originating, value: 80}
- {date: 2025-01-20, do: dispute, factor: piu.originating, from: 2025-01, ground: data}
- {date: 2025-01-21, do: open_audit, factor: piu.originating, by: company}
- {date: 2025-01-22, do: supply_data, factor: piu.originating}
- {date: 2025-01-30, do: complete_audit, factor: piu.originating, value: 70}
- {date: 2026-04-02, do: dispute, factor: piu.originating, from: 2026-01, ground: data}
- {date: 2026-04-03, do: open_audit, factor: piu.originating, by: company}
- {date: 2026-04-10, do: supply_data, factor: piu.originating}
- {date: 2026-05-10, do: complete_audit, factor: piu.originating, value: 70, cost: '9000.00'}
- {date: 2026-05-11, do: bill_audit_cost, factor: piu.originating, received: 2026-05-11}
expect:
  factors:
    piu.originating: {2025-01..2026-11: 70}
  audit_paid_by: company
  refused: [10]
  adjustments: {}
