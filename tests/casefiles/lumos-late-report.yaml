name: A late report waits for the next quarter unless staff accept it, on a mid-month bill day
account: {tariff: lumos-va, miles: 12, terminations: 2, bill_day: 20}
until: 2025-11-25
usage:
- {periods: 2025-01..2025-10, direction: originating, intrastate: 200000}
events:
- {date: 2025-01-17, do: file_factor, factor: pvu.originating, value: 20}
- {date: 2025-05-20, do: file_factor, factor: pvu.originating, value: 25, basis: order}
- {date: 2025-08-25, do: file_factor, factor: pvu.originating, value: 30}
- {date: 2025-09-19, do: accept_late, factor: pvu.originating}
expect:
  factors:
    pvu.originating: {2025-01..2025-03: 0, 2025-04: 20, 2025-05..2025-07: 25, 2025-08..2025-10: 30}
  flags: [late_report]
  adjustments: {}
  refused: []
