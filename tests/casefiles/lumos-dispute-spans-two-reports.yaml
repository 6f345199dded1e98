name: A result below the highest disputed report does not uphold the customer
account: {tariff: lumos-va, other_rate: '0.005', miles: 12, terminations: 2}
until: 2025-12-25
usage:
- {periods: 2025-01..2025-12, direction: originating, intrastate: 200000}
events:
- {date: 2025-01-10, do: file_factor, factor: pvu.originating, value: 20}
- {date: 2025-04-14, do: file_factor, factor: pvu.originating, value: 45}
- {date: 2025-05-05, do: dispute, factor: pvu.originating, from: 2025-03, ground: change}
- {date: 2025-05-06, do: open_audit, factor: pvu.originating, by: company}
- {date: 2025-05-10, do: supply_data, factor: pvu.originating}
- {date: 2025-07-10, do: complete_audit, factor: pvu.originating, value: 30}
expect: {factors: {pvu.originating: {2025-03: 20, 2025-04..2025-05: 45, 2025-06..2025-07: 20, 2025-08: 30}}, adjustments: {}}
