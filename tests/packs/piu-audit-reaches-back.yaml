# At PIU 80 a month costs 400 + 20,000 x 0.031 = 1,020.
# Seven points move 7,000 minutes from 0.005 to 0.031, which adds 182.
name: Overstated by exactly seven points; the result reaches back two months
account: {tariff: tallgrass, territory: west, other_rate: '0.005', miles: 10}
until: 2025-09-05
usage:
- {periods: 2025-01..2025-07, direction: terminating, unknown: 100000}
events:
- {date: 2024-12-16, do: file_factor, factor: piu.terminating, value: 80, basis: order}
- {date: 2025-01-20, do: file_factor, factor: piu.terminating, value: 80}
- {date: 2025-04-21, do: file_factor, factor: piu.terminating, value: 80}
- {date: 2025-07-18, do: file_factor, factor: piu.terminating, value: 80}
- {date: 2025-07-21, do: open_audit, factor: piu.terminating, by: company, covers: 2025-04..2025-06}
- {date: 2025-08-01, do: complete_audit, factor: piu.terminating, value: 73}  # the notice still runs
- {date: 2025-08-08, do: complete_audit, factor: piu.terminating, value: 73, back_to: 2024-09}  # seven months
- {date: 2025-08-11, do: complete_audit, factor: piu.terminating, value: 73, back_to: 2025-02, cost: '3000.00'}
- {date: 2025-08-12, do: bill_audit_cost, factor: piu.terminating, received: 2025-08-14}
expect:
  factors:
    piu.terminating: {2025-01: 80, 2025-02..2025-06: 73, 2025-07: 80}
  charges: {2025-01: '1020.00', 2025-02..2025-06: '1202.00', 2025-07: '1020.00'}
  adjustments:
    2025-02..2025-06: ['182.00']
  deadlines:
  - {kind: audit_notice, due: 2025-08-05}
  - {kind: audit_cost, due: 2025-09-28}
  audit_paid_by: customer
  refused: [6, 7]
