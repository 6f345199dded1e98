name: Staff cannot accept a late PIU
account: {tariff: earthlink-fcc, territory: windstream-ga, other_rate: '0.02', miles: 7}
until: 2025-07-25
usage:
- {periods: 2025-01..2025-12, direction: originating, unknown: 100000}
events:
- {date: 2025-01-10, do: file_factor, factor: piu.originating, value: 70}
- {date: 2025-05-12, do: file_factor, factor: piu.originating, value: 74}
- {date: 2025-05-13, do: accept_late, factor: piu.originating}
expect: {factors: {piu.originating: {2025-05..2025-06: 0}}, refused: [3]}
