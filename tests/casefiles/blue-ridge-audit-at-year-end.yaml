name: An audit completed on the last day of the year, with a mid-month bill day
account: {tariff: blue-ridge-ga, other_rate: '0.005', miles: 9, terminations: 2, bill_day: 15}
until: 2026-08-20
usage:
- {periods: 2025-01..2026-07, direction: originating, unknown: 100003}
events:
- {date: 2025-01-10, do: file_factor, factor: piu.originating, value: 80}
- {date: 2025-09-01, do: open_audit, factor: piu.originating, by: company}
- {date: 2025-09-02, do: dispute, factor: piu.originating, from: 2025-01, ground: data}
- {date: 2025-09-03, do: open_audit, factor: piu.originating, by: company}
- {date: 2025-10-03, do: supply_data, factor: piu.originating}
- {date: 2025-12-31, do: complete_audit, factor: piu.originating, value: 76, cost: '9000.00'}
- {date: 2026-01-05, do: bill_audit_cost, factor: piu.originating, received: 2026-01-06}
- {date: 2026-04-16, do: file_factor, factor: piu.originating, value: 81}
- {date: 2026-04-17, do: file_factor, factor: piu.originating, value: 82}
expect:
  factors:
    piu.originating: {2025-06: 80, 2025-07..2026-06: 76, 2026-07: 82}
  audit_paid_by: company
  deadlines: [{kind: audit_response, due: 2025-10-03, status: met}]
  refused: [2, 7, 8]
  adjustments: {2025-07: ['56.65'], 2025-08: ['56.65'], 2025-09: ['56.65'], 2025-10: ['56.65'], 2025-11: ['56.65']}
