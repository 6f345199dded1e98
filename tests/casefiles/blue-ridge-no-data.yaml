name: Reports wait behind a developed factor until staff accept the data
account: {tariff: blue-ridge-ga, other_rate: '0.005', miles: 9, terminations: 2}
until: 2025-11-05
usage:
- {periods: 2025-01..2025-10, direction: originating, unknown: 100000}
events:
- {date: 2025-01-10, do: file_factor, factor: piu.originating, value: 80}
- {date: 2025-02-03, do: request_data, factor: piu.originating}
- {date: 2025-02-20, do: request_data, factor: piu.originating}
- {date: 2025-03-06, do: develop_factor, factor: piu.originating, value: 50, effective: 2025-03-01, reason: no_data}
- {date: 2025-03-06, do: develop_factor, factor: piu.originating, value: 50, effective: 2025-04-01, reason: no_data}
- {date: 2025-07-10, do: file_factor, factor: piu.originating, value: 75}
- {date: 2025-07-11, do: request_data, factor: piu.originating}
- {date: 2025-08-01, do: supply_data, factor: piu.originating}
- {date: 2025-08-20, do: accept_data, factor: piu.originating}
- {date: 2025-09-01, do: request_data, factor: piu.originating}
expect:
  factors:
    piu.originating: {2025-01..2025-03: 80, 2025-04..2025-08: 50, 2025-09..2025-10: 75}
  deadlines:
  - {kind: data_response, due: 2025-03-05, status: missed}
  - {kind: data_response, due: 2025-08-10, status: met}
  flags: [violation]
  adjustments: {}
  refused: [3, 4, 10]
