name: An audit that confirms an agreed factor upholds the customer
account: {tariff: lumos-va, other_rate: '0.005', miles: 12, terminations: 2}
until: 2026-01-05
usage:
- {periods: 2025-01..2025-12, direction: originating, intrastate: 200007}
events:
- {date: 2025-01-10, do: file_factor, factor: pvu.originating, value: 20}
- {date: 2025-04-14, do: file_factor, factor: pvu.originating, value: 45}
- {date: 2025-04-15, do: dispute, factor: pvu.originating, from: 2025-04, ground: change}
- {date: 2025-04-20, do: agree, factor: pvu.originating, value: 33, retroactive: true}
- {date: 2025-06-03, do: dispute, factor: pvu.originating, from: 2025-04, ground: market}
- {date: 2025-06-16, do: open_audit, factor: pvu.originating, by: company}
- {date: 2025-06-20, do: supply_data, factor: pvu.originating}
- {date: 2025-09-10, do: complete_audit, factor: pvu.originating, value: 33}
expect:
  factors:
    pvu.originating: {2025-04..2025-12: 33}
  refused: []
  adjustments: {2025-07: ['-1125.78'], 2025-08: ['-1125.78']}
