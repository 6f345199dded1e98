name: A study's PIU applies when no data comes; either party may verify PVU twice a year
account: {tariff: earthlink-fcc, territory: windstream-ga, other_rate: '0.02', miles: 7}
until: 2025-06-05
usage:
- {periods: 2025-02..2025-05, direction: originating, unknown: 100000}
events:
- {date: 2025-01-02, do: company_factor, factor: pvu.originating, value: 10}
- {date: 2025-01-16, do: file_factor, factor: pvu.originating, value: 40}
- {date: 2025-01-20, do: file_factor, factor: piu.originating, value: 72}
- {date: 2025-01-21, do: request_data, factor: piu.originating}
- {date: 2025-02-20, do: develop_factor, factor: piu.originating, value: 50, reason: no_data}
- {date: 2025-02-21, do: develop_factor, factor: piu.originating, value: 50, reason: stale}
- {date: 2025-02-21, do: develop_factor, factor: piu.originating, value: 50, reason: no_data}
- {date: 2025-03-03, do: request_data, factor: pvu.originating, days: 10}
- {date: 2025-03-04, do: request_data, factor: pvu.originating}
- {date: 2025-03-05, do: request_data, factor: pvu.originating}
- {date: 2025-03-05, do: request_data, factor: pvu.originating, by: customer}
- {date: 2025-04-02, do: file_factor, factor: pvu.originating, value: 100}
- {date: 2025-04-25, do: file_factor, factor: piu.originating, value: 70}
expect:
  factors:
    piu.originating: {2025-02: 72, 2025-03..2025-04: 50, 2025-05: 70}
    pvu.originating: {2025-01..2025-03: 46, 2025-04: 100}
    pvu.terminating: {2025-01: 0}
  charges: {2025-02: '1061.62'}
  deadlines:
  - {kind: data_response, due: 2025-03-13}
  adjustments: {}
  refused: [5, 6, 10]
