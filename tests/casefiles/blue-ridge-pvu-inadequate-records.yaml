name: Inadequate records put contested periods on the fallback, and a lower result leaves them there
account: {tariff: blue-ridge-ga, other_rate: '0.005', miles: 9, terminations: 2}
until: 2025-10-05
usage:
- {periods: 2025-01..2025-09, direction: originating, intrastate: 100000}
events:
- {date: 2025-01-02, do: company_factor, factor: pvu.originating, value: 10}
- {date: 2025-01-10, do: file_factor, factor: pvu.originating, value: 20}
- {date: 2025-04-10, do: file_factor, factor: pvu.originating, value: 50}
- {date: 2025-05-05, do: dispute, factor: pvu.originating, from: 2025-04, ground: change}
- {date: 2025-05-20, do: open_audit, factor: pvu.originating, by: company}
- {date: 2025-06-02, do: supply_data, factor: pvu.originating}
- {date: 2025-07-08, do: find_records_inadequate, factor: pvu.originating}
- {date: 2025-08-12, do: complete_audit, factor: pvu.originating, value: 30}
expect:
  factors:
    pvu.originating: {2025-01..2025-08: 28, 2025-09: 37}
  charges: {2025-04: '1519.74'}
  adjustments:
    2025-04..2025-06: ['382.39']
  audit_paid_by: company
  flags: [factor_jump]
  refused: []
