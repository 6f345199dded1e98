name: A higher result governs the audited periods only, and the company pays
account: {tariff: earthlink-fcc, territory: windstream-ga, other_rate: '0.02', miles: 7}
until: 2025-07-05
usage:
- {periods: 2025-01..2025-06, direction: originating, unknown: 100000}
events:
- {date: 2024-12-15, do: file_factor, factor: piu.originating, value: 75, basis: order}
- {date: 2025-01-20, do: file_factor, factor: piu.originating, value: 75}
- {date: 2025-04-20, do: file_factor, factor: piu.originating, value: 75}
- {date: 2025-05-01, do: open_audit, factor: piu.originating, by: company, covers: 2025-02..2025-03, sent_by: mail, received: 2025-05-02}
- {date: 2025-06-10, do: complete_audit, factor: piu.originating, value: 85, forward_quarters: 1}
- {date: 2025-06-10, do: complete_audit, factor: piu.originating, value: 85}
expect:
  factors:
    piu.originating: {2025-01: 75, 2025-02..2025-03: 85, 2025-04..2025-06: 75}
  adjustments:
    2025-02..2025-03: ['-130.33']
  deadlines:
  - {kind: audit_notice, due: 2025-06-01, status: met}
  audit_paid_by: company
  refused: [5]
