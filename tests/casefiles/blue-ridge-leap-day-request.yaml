name: A request made on a leap day, and the next one a year later
account: {tariff: blue-ridge-ga, other_rate: '0.005', miles: 9, terminations: 2}
until: 2025-04-10
events:
- {date: 2024-01-10, do: file_factor, factor: piu.originating, value: 60}
- {date: 2024-02-29, do: request_data, factor: piu.originating}
- {date: 2024-03-30, do: supply_data, factor: piu.originating}
- {date: 2025-02-27, do: request_data, factor: piu.originating}
- {date: 2025-03-01, do: request_data, factor: piu.originating}
- {date: 2025-04-01, do: supply_data, factor: piu.originating}
expect:
  deadlines: [{kind: data_response, due: 2024-03-30, status: met}, {kind: data_response, due: 2025-03-31, status: missed}]
  flags: [violation, stale_factor]
  refused: [4]
  adjustments: {}
