name: A second audit takes over part of the first one's reach
account: {tariff: earthlink-fcc, territory: windstream-ga, other_rate: '0.02', miles: 7}
until: 2026-03-05
usage:
- {periods: 2025-01..2026-02, direction: originating, unknown: 100003}
events:
- {date: 2024-12-10, do: file_factor, factor: piu.originating, value: 85, basis: order}
- {date: 2025-01-20, do: file_factor, factor: piu.originating, value: 85}
- {date: 2025-04-20, do: file_factor, factor: piu.originating, value: 85}
- {date: 2025-07-20, do: file_factor, factor: piu.originating, value: 85}
- {date: 2025-10-20, do: file_factor, factor: piu.originating, value: 85}
- {date: 2025-11-03, do: open_audit, factor: piu.originating, by: company, covers: 2025-01..2025-03}
- {date: 2025-11-10, do: supply_data, factor: piu.originating}
- {date: 2025-12-04, do: complete_audit, factor: piu.originating, value: 70, forward_quarters: 1}
- {date: 2025-12-31, do: open_audit, factor: piu.originating, by: company, covers: 2025-04..2025-06}
- {date: 2026-01-01, do: open_audit, factor: piu.originating, by: company, covers: 2025-04..2025-06}
- {date: 2026-01-10, do: supply_data, factor: piu.originating}
- {date: 2026-01-20, do: file_factor, factor: piu.originating, value: 85}
- {date: 2026-02-10, do: complete_audit, factor: piu.originating, value: 85}
expect:
  factors:
    piu.originating: {2025-01..2025-03: 70, 2025-04..2026-02: 85}
  audit_paid_by: company
  refused: [9]
  adjustments: {2025-01: ['195.50'], 2025-02: ['195.50'], 2025-03: ['195.50'], 2025-04: ['195.50', '-195.50'], 2025-05: ['195.50', '-195.50'], 2025-06: ['195.50', '-195.50']}
