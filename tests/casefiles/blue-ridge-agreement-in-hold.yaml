name: An agreement cannot undo the twelve-month hold
account: {tariff: blue-ridge-ga, other_rate: '0.005', miles: 9, terminations: 2}
until: 2025-12-25
usage:
- {periods: 2025-01..2025-12, direction: originating, unknown: 100000}
events:
- {date: 2025-01-10, do: file_factor, factor: piu.originating, value: 90}
- {date: 2025-03-03, do: request_data, factor: piu.originating}
- {date: 2025-03-20, do: supply_data, factor: piu.originating}
- {date: 2025-04-07, do: develop_factor, factor: piu.originating, value: 55, effective: 2025-05-01, reason: inadequate_data}
- {date: 2025-06-10, do: agree, factor: piu.originating, value: 70}
- {date: 2025-07-10, do: file_factor, factor: piu.originating, value: 95}
expect: {factors: {piu.originating: {2025-05..2025-12: 55}}, refused: [5, 6]}
