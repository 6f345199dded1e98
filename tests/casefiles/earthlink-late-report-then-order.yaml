name: A late report still stands for its quarter after an order
account: {tariff: earthlink-fcc, territory: windstream-ga, other_rate: '0.02', miles: 7}
until: 2025-07-05
usage:
- {periods: 2025-01..2025-12, direction: originating, unknown: 100000}
events:
- {date: 2024-12-10, do: file_factor, factor: piu.originating, value: 70, basis: order}
- {date: 2025-02-05, do: file_factor, factor: piu.originating, value: 72}
- {date: 2025-03-20, do: file_factor, factor: piu.originating, value: 75, basis: order}
expect: {factors: {piu.originating: {2025-04..2025-07: 75}}}
