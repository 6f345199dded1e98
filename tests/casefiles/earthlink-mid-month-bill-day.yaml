name: A late report and a timely one, with a mid-month bill day
account: {tariff: earthlink-fcc, territory: windstream-ga, other_rate: '0.02', miles: 7, bill_day: 15}
until: 2025-12-20
usage:
- {periods: 2025-01..2025-11, direction: originating, unknown: 100003}
events:
- {date: 2025-01-02, do: file_factor, factor: piu.originating, value: 70, basis: order}
- {date: 2025-01-15, do: file_factor, factor: piu.originating, value: 71}
- {date: 2025-05-01, do: file_factor, factor: piu.originating, value: 72}
- {date: 2025-07-14, do: file_factor, factor: piu.originating, value: 73}
- {date: 2025-10-31, do: file_factor, factor: piu.originating, value: 74}
expect:
  factors:
    piu.originating: {2025-01: 70, 2025-02..2025-04: 71, 2025-05..2025-06: 0, 2025-07..2025-10: 73, 2025-11: 74}
  charges: {2025-02: '1074.69'}
  refused: []
  adjustments: {}
