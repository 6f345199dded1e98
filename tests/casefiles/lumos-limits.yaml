name: What the tariff does not provide for, and its yearly limits
account: {tariff: lumos-va, miles: 12, terminations: 2}
until: 2026-02-10
events:
- {date: 2025-01-10, do: file_factor, factor: pvu.originating, value: 20}
- {date: 2025-01-10, do: file_factor, factor: pvu.terminating, value: 20}
- {date: 2025-01-10, do: company_factor, factor: pvu.originating, value: 10}
- {date: 2025-01-10, do: file_factor, factor: piu.originating, value: 101}
- {date: 2025-01-20, do: open_audit, factor: piu.originating, by: company}
- {date: 2025-01-20, do: open_audit, factor: pvu.originating, by: company}
- {date: 2025-01-20, do: supply_data, factor: pvu.originating}
- {date: 2025-02-03, do: request_data, factor: pvu.originating}
- {date: 2025-03-03, do: request_data, factor: pvu.originating}
- {date: 2025-04-03, do: request_data, factor: pvu.originating}
- {date: 2025-04-10, do: file_factor, factor: pvu.originating, value: 25}
- {date: 2025-05-03, do: request_data, factor: pvu.originating}
- {date: 2025-05-04, do: dispute, factor: pvu.originating, from: 2025-04, ground: change}
- {date: 2025-05-04, do: dispute, factor: pvu.originating, from: 2025-04, ground: market}
- {date: 2025-05-05, do: open_audit, factor: pvu.originating, by: customer}
- {date: 2025-05-05, do: open_audit, factor: pvu.originating, by: company}
- {date: 2025-05-06, do: withdraw_audit, factor: pvu.originating}
- {date: 2025-05-07, do: open_audit, factor: pvu.originating, by: company}
- {date: 2025-05-08, do: withdraw_audit, factor: pvu.originating}
- {date: 2025-05-09, do: open_audit, factor: pvu.originating, by: company}
- {date: 2026-02-02, do: request_data, factor: pvu.originating}
- {date: 2026-02-03, do: request_data, factor: pvu.originating}
expect:
  refused: [2, 3, 4, 5, 6, 7, 13, 15, 20, 21]
