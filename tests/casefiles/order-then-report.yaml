name: A newer report replaces an order that took effect later
account: {tariff: blue-ridge-ga, other_rate: '0.005', miles: 9, terminations: 2}
until: 2025-07-05
usage:
- {periods: 2025-01..2025-12, direction: originating, unknown: 100000}
events:
- {date: 2025-01-10, do: file_factor, factor: piu.originating, value: 60}
- {date: 2025-04-03, do: file_factor, factor: piu.originating, value: 50, basis: order}
- {date: 2025-04-14, do: file_factor, factor: piu.originating, value: 70}
expect: {factors: {piu.originating: {2025-04..2025-06: 70}}}
