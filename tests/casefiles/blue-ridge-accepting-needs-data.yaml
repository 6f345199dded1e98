name: An old answer does not end the wait for data
account: {tariff: blue-ridge-ga, other_rate: '0.005', miles: 9, terminations: 2}
until: 2026-07-25
usage:
- {periods: 2025-01..2025-12, direction: originating, unknown: 100000}
events:
- {date: 2025-01-10, do: file_factor, factor: piu.originating, value: 90}
- {date: 2025-02-03, do: request_data, factor: piu.originating}
- {date: 2025-02-10, do: supply_data, factor: piu.originating}
- {date: 2026-02-04, do: request_data, factor: piu.originating}
- {date: 2026-03-10, do: develop_factor, factor: piu.originating, value: 50, reason: no_data}
- {date: 2026-05-05, do: accept_data, factor: piu.originating}
expect: {refused: [6]}
