name: After a violation the company may develop a factor until it accepts the data
account: {tariff: blue-ridge-ga, other_rate: '0.005', miles: 9, terminations: 2}
until: 2025-09-05
usage:
- {periods: 2025-01..2025-08, direction: originating, unknown: 100003}
events:
- {date: 2025-01-10, do: file_factor, factor: piu.originating, value: 90}
- {date: 2025-02-03, do: request_data, factor: piu.originating}
- {date: 2025-03-10, do: supply_data, factor: piu.originating}
- {date: 2025-06-02, do: develop_factor, factor: piu.originating, value: 50, effective: 2025-07-01, reason: no_data}
expect:
  factors:
    piu.originating: {2025-06: 90, 2025-07: 50}
  refused: []
  adjustments: {}
