# An intrastate minute costs 0.020 + 10 miles x 0.0001 = 0.021, and 0.011 from June 16.
#   PIU 40: 40,000 x 0.005 + 60,000 x 0.021 = 1,460      PIU 70: 350 + 630 = 980
#   June, PIU 80: 400 + 10,000 x 0.021 + 10,000 x 0.011 = 720      July: 400 + 220 = 620
name: A factor stated as intrastate lapses to the default, and a rate steps mid-month
account: {tariff: tallgrass, territory: east, other_rate: '0.005', miles: 10}
until: 2025-08-05
usage:
- {periods: 2025-01..2025-07, direction: terminating, unknown: 100000}
events:
- {date: 2025-01-20, do: file_factor, factor: piu.terminating, intrastate: 30}
- {date: 2025-02-03, do: request_data, factor: piu.terminating}
- {date: 2025-02-21, do: supply_data, factor: piu.terminating}
- {date: 2025-04-07, do: file_factor, factor: pvu.terminating, value: 10}  # originating only
- {date: 2025-05-12, do: file_factor, factor: piu.terminating, intrastate: 20}
expect:
  factors:
    piu.terminating: {2025-01: 40, 2025-02..2025-04: 70, 2025-05: 40, 2025-06..2025-07: 80, 2025-08: 40}
  charges: {2025-01: '1460.00', 2025-02: '980.00', 2025-05: '1460.00', 2025-06: '720.00', 2025-07: '620.00'}
  deadlines:
  - {kind: data_response, due: 2025-02-23, status: met}
  flags: [late_report]
  refused: [4]
  adjustments: {}
