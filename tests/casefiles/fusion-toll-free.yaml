name: The 50/50 default for toll-free minutes, and the Percent Common Line report
account: {tariff: fusion-ok, other_rate: '0.001', miles: 14}
until: 2025-04-05
usage:
- {periods: 2025-01..2025-03, direction: originating, class: 8yy, unknown: 200000}
events:
- {date: 2025-02-20, do: file_factor, factor: pcl, value: 40}
- {date: 2025-03-03, do: request_data, factor: piu.originating}
- {date: 2025-03-04, do: request_data, factor: piu.originating}
- {date: 2025-03-05, do: dispute, factor: piu.originating, from: 2025-01, ground: data}
expect:
  factors:
    piu.originating.8yy: {2025-01: 50}
    piu.originating.non_8yy: {2025-01: null}
  charges: {2025-01: '1655.30', 2025-02: '1789.70'}
  deadlines:
  - {kind: data_response, due: 2025-04-02, status: missed}
  adjustments: {}
  refused: [3, 4]
