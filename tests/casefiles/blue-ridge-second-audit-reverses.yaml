name: A second audit reverses the first
account: {tariff: blue-ridge-ga, other_rate: '0.005', miles: 9, terminations: 2, bill_day: 15}
until: 2026-02-20
usage:
- {periods: 2025-01..2026-01, direction: originating, unknown: 100003}
events:
- {date: 2025-01-10, do: file_factor, factor: piu.originating, value: 80}
- {date: 2025-04-02, do: dispute, factor: piu.originating, from: 2025-01, ground: data}
- {date: 2025-04-03, do: open_audit, factor: piu.originating, by: company}
- {date: 2025-04-20, do: supply_data, factor: piu.originating}
- {date: 2025-07-05, do: complete_audit, factor: piu.originating, value: 70, cost: '500.00'}
- {date: 2025-07-07, do: bill_audit_cost, factor: piu.originating, received: 2025-07-10}
- {date: 2025-08-01, do: dispute, factor: piu.originating, from: 2025-04, ground: data}
- {date: 2025-08-02, do: open_audit, factor: piu.originating, by: company}
- {date: 2025-08-20, do: supply_data, factor: piu.originating}
- {date: 2025-09-30, do: complete_audit, factor: piu.originating, value: 80}
expect:
  factors:
    piu.originating: {2025-01..2026-01: 80}
  deadlines: [{kind: audit_cost, due: 2025-08-09}]
  audit_paid_by: company
  refused: []
  adjustments: {2025-04: ['141.63', '-141.63'], 2025-05: ['141.63', '-141.63'], 2025-06: ['-141.63'], 2025-07: ['-141.63'], 2025-08: ['-141.63']}
