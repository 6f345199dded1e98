name: A second dispute's fallback leaves the first audit's lock alone
account: {tariff: blue-ridge-ga, other_rate: '0.005', miles: 9, terminations: 2}
until: 2026-01-25
usage:
- {periods: 2025-01..2025-12, direction: originating, intrastate: 200000}
events:
- {date: 2025-01-10, do: file_factor, factor: pvu.originating, value: 20}
- {date: 2025-04-14, do: file_factor, factor: pvu.originating, value: 45}
- {date: 2025-05-05, do: dispute, factor: pvu.originating, from: 2025-04, ground: change}
- {date: 2025-05-06, do: open_audit, factor: pvu.originating, by: company}
- {date: 2025-05-10, do: supply_data, factor: pvu.originating}
- {date: 2025-06-10, do: complete_audit, factor: pvu.originating, value: 30}
- {date: 2025-08-04, do: dispute, factor: pvu.originating, from: 2025-07, ground: market}
- {date: 2025-08-05, do: open_audit, factor: pvu.originating, by: company}
expect: {factors: {pvu.originating: {2025-07..2025-08: 30}}, adjustments: {}}
