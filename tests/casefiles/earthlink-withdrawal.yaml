name: Withdrawing a case back-bills nothing
account: {tariff: earthlink-fcc, territory: windstream-ga, other_rate: '0.02', miles: 7}
until: 2025-10-25
usage:
- {periods: 2025-01..2025-12, direction: originating, unknown: 100000}
events:
- {date: 2025-01-10, do: file_factor, factor: piu.originating, value: 80}
- {date: 2025-02-03, do: request_data, factor: piu.originating}
- {date: 2025-04-10, do: file_factor, factor: piu.originating, value: 80}
- {date: 2025-04-14, do: develop_factor, factor: piu.originating, value: 40, effective: 2025-05-01, reason: no_data}
- {date: 2025-07-10, do: file_factor, factor: piu.originating, value: 70}
- {date: 2025-10-10, do: withdraw, factor: piu.originating}
expect: {factors: {piu.originating: {2025-05..2025-07: 40, 2025-08..2025-10: 70}}, adjustments: {}, refused: []}
