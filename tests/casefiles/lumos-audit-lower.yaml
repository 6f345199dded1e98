name: A lower result leaves filed and fallback periods as they were, then carries on
account: {tariff: lumos-va, miles: 12, terminations: 2}
until: 2026-06-05
usage:
- {periods: 2025-01..2026-05, direction: originating, intrastate: 200000}
events:
- {date: 2025-01-10, do: file_factor, factor: pvu.originating, value: 20}
- {date: 2025-04-14, do: file_factor, factor: pvu.originating, value: 45}
- {date: 2025-05-27, do: dispute, factor: pvu.originating, from: 2025-04, ground: market}
- {date: 2025-06-16, do: open_audit, factor: pvu.originating, by: company}
- {date: 2025-06-20, do: request_independent_auditor, factor: pvu.originating}
- {date: 2025-07-01, do: supply_data, factor: pvu.originating}
- {date: 2025-08-20, do: file_factor, factor: pvu.originating, value: 60}
- {date: 2025-09-10, do: complete_audit, factor: pvu.originating, value: 30, cost: '900.00'}
expect:
  factors:
    pvu.originating: {2025-04..2025-06: 45, 2025-07..2025-09: 20, 2025-10..2026-05: 30}
  adjustments: {}
  audit_paid_by: customer
  deadlines:
  - {kind: audit_response, due: 2025-07-01, status: met}
  refused: []
