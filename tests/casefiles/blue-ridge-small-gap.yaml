name: Four points off still re-rates, but the company pays
account: {tariff: blue-ridge-ga, other_rate: '0.005', miles: 9, terminations: 2}
until: 2025-08-05
events:
- {date: 2025-01-10, do: file_factor, factor: piu.originating, value: 80}
- {date: 2025-03-03, do: open_audit, factor: piu.originating, by: company}
- {date: 2025-03-03, do: open_audit, factor: piu.originating, by: customer}
- {date: 2025-03-04, do: dispute, factor: piu.originating, from: 2025-01, ground: market}
- {date: 2025-03-05, do: agree, factor: piu.originating, value: 70, retroactive: true}
- {date: 2025-03-10, do: open_audit, factor: piu.originating, by: company, received: 2025-03-14}
- {date: 2025-07-01, do: complete_audit, factor: piu.originating, value: 76, cost: '5000.00'}
- {date: 2025-07-02, do: bill_audit_cost, factor: piu.originating}
expect:
  factors:
    piu.originating: {2025-03: 80, 2025-04..2026-03: 76}
  deadlines:
  - {kind: audit_response, due: 2025-04-13, status: missed}
  flags: [violation]
  audit_paid_by: company
  refused: [2, 3, 5, 8]
