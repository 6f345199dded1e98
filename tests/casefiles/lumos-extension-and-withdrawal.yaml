name: An extension undoes a fallback, and so does withdrawing the case
account: {tariff: lumos-va, miles: 12, terminations: 2}
until: 2025-09-05
usage:
- {periods: 2025-01..2025-08, direction: originating, intrastate: 200000}
events:
- {date: 2025-01-10, do: file_factor, factor: pvu.originating, value: 20}
- {date: 2025-04-14, do: file_factor, factor: pvu.originating, value: 30}
- {date: 2025-05-02, do: dispute, factor: pvu.originating, from: 2025-04, ground: change}
- {date: 2025-05-05, do: open_audit, factor: pvu.originating, by: company}
- {date: 2025-05-23, do: extend, factor: pvu.originating, due: 2025-06-30}
- {date: 2025-06-25, do: supply_data, factor: pvu.originating}
- {date: 2025-07-15, do: withdraw, factor: pvu.originating}
expect:
  factors:
    pvu.originating: {2025-04..2025-08: 30}
  adjustments:
    2025-04: ['865.96', '-865.96']
    2025-06: ['-865.96']
  deadlines:
  - {kind: audit_response, due: 2025-06-30, status: met}
  refused: []
