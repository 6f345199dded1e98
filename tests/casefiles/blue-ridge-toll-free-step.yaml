name: A month's toll-free minutes are split by days across a rate step
account: {tariff: blue-ridge-ga, miles: 9, terminations: 2, bill_day: 15}
until: 2023-08-20
usage:
- {periods: 2023-05..2023-07, direction: originating, class: 8yy, intrastate: 300000}
expect:
  # June has 16 of its 30 days before the step: 300.00 + 280.96 + 10.30.
  charges: {2023-05: '846.11', 2023-06: '591.26', 2023-07: '300.00'}
