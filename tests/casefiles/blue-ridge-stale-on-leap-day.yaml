name: Six months from the end of August is the leap day
account: {tariff: blue-ridge-ga, other_rate: '0.005', miles: 9, terminations: 2}
until: 2024-09-05
usage:
- {periods: 2023-09..2024-08, direction: originating, unknown: 100003}
events:
- {date: 2023-08-31, do: file_factor, factor: piu.originating, value: 80, basis: order}
- {date: 2024-02-28, do: develop_factor, factor: piu.originating, value: 50, effective: 2024-03-01, reason: stale}
- {date: 2024-03-01, do: develop_factor, factor: piu.originating, value: 50, effective: 2024-03-01, reason: stale}
- {date: 2024-07-16, do: file_factor, factor: piu.originating, value: 77}
expect:
  factors:
    piu.originating: {2023-09..2024-02: 80, 2024-03..2024-06: 50, 2024-07..2024-08: 77}
  flags: [stale_factor]
  refused: [2]
  adjustments: {}
