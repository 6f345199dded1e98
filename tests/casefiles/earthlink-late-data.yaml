name: Data that came late still stops the study's PIU
account: {tariff: earthlink-fcc, territory: windstream-ga, other_rate: '0.02', miles: 7}
until: 2025-05-05
usage:
- {periods: 2025-01..2025-04, direction: originating, unknown: 100003}
events:
- {date: 2024-12-10, do: file_factor, factor: piu.originating, value: 70, basis: order}
- {date: 2025-01-20, do: file_factor, factor: piu.originating, value: 70}
- {date: 2025-02-03, do: request_data, factor: piu.originating}
- {date: 2025-03-06, do: supply_data, factor: piu.originating}
- {date: 2025-03-20, do: develop_factor, factor: piu.originating, value: 40, effective: 2025-04-01, reason: no_data}
expect:
  factors:
    piu.originating: {2025-04: 70}
  refused: [5]
  adjustments: {}
