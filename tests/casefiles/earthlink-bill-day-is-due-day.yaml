name: A period that starts on the due date does not start after it
account: {tariff: earthlink-fcc, territory: windstream-ga, other_rate: '0.02', miles: 7, bill_day: 28}
until: 2023-09-05
usage:
- {periods: 2023-01..2023-07, direction: originating, unknown: 100003}
events:
- {date: 2023-01-10, do: file_factor, factor: piu.originating, value: 70}
- {date: 2023-07-28, do: file_factor, factor: piu.originating, value: 72}
expect:
  factors:
    piu.originating: {2023-01..2023-04: 70, 2023-05..2023-07: 0, 2023-08: 72}
  refused: []
  adjustments: {}
