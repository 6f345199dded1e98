name: An audit re-rates a period that spans a change of rate
account: {tariff: blue-ridge-ga, other_rate: '0.005', miles: 9, terminations: 2, bill_day: 20}
until: 2023-12-25
usage:
- {periods: 2023-04..2023-11, direction: originating, class: 8yy, unknown: 90001}
events:
- {date: 2023-04-10, do: file_factor, factor: piu.originating, value: 37}
- {date: 2023-06-01, do: dispute, factor: piu.originating, from: 2023-04, ground: data}
- {date: 2023-06-02, do: open_audit, factor: piu.originating, by: company}
- {date: 2023-06-10, do: supply_data, factor: piu.originating}
- {date: 2023-08-20, do: complete_audit, factor: piu.originating, value: 30}
expect:
  refused: []
  adjustments: {2023-04: ['-13.74'], 2023-05: ['-13.74'], 2023-06: ['-21.00'], 2023-07: ['-25.20']}
