name: The fallback is never the very report that is disputed
account: {tariff: lumos-va, other_rate: '0.005', miles: 12, terminations: 2}
until: 2025-10-05
usage:
- {periods: 2025-01..2025-09, direction: originating, intrastate: 200007}
events:
- {date: 2025-01-10, do: file_factor, factor: pvu.originating, value: 20}
- {date: 2025-04-14, do: file_factor, factor: pvu.originating, value: 45}
- {date: 2025-06-03, do: dispute, factor: pvu.originating, from: 2025-05, ground: change}
- {date: 2025-06-16, do: open_audit, factor: pvu.originating, by: company}
expect:
  factors:
    pvu.originating: {2025-04: 45, 2025-05..2025-09: 20}
  refused: []
  adjustments: {2025-05: ['2164.95'], 2025-06: ['2164.95']}
