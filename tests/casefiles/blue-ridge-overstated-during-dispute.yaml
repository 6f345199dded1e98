name: A report filed between the dispute and the audit counts toward its cost
account: {tariff: blue-ridge-ga, other_rate: '0.005', miles: 9, terminations: 2}
until: 2026-01-05
usage:
- {periods: 2025-01..2025-12, direction: originating, unknown: 100003}
events:
- {date: 2025-01-10, do: file_factor, factor: piu.originating, value: 72}
- {date: 2025-03-02, do: dispute, factor: piu.originating, from: 2025-01, ground: data}
- {date: 2025-04-10, do: file_factor, factor: piu.originating, value: 95}
- {date: 2025-06-03, do: open_audit, factor: piu.originating, by: company}
- {date: 2025-06-10, do: supply_data, factor: piu.originating}
- {date: 2025-09-10, do: complete_audit, factor: piu.originating, value: 70, cost: '9000.00'}
expect:
  audit_paid_by: customer
  refused: []
  adjustments: {2025-04: ['354.07'], 2025-05: ['354.07'], 2025-06: ['354.07'], 2025-07: ['354.07'], 2025-08: ['354.07']}
