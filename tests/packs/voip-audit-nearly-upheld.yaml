# A minute costs 0.030 + 0.001 + 0.0005 = 0.0315, or 0.004 as VoIP: 3,150 - 2,750 x PVU a month.
#   With the company's 10%: 20 gives 28 (2,380.00), 50 gives 55 (1,637.50), 48 gives 53.2 (1,687.00).
#   April and May were billed at 55; June began during the audit, and was billed at 28.
name: An audit within three points supports the customer, and undoes the fallback
account: {tariff: tallgrass, territory: west, miles: 10}
until: 2025-10-15
usage:
- {periods: 2025-01..2025-08, direction: originating, intrastate: 100000}
events:
- {date: 2025-01-06, do: company_factor, factor: pvu.originating, value: 10}
- {date: 2025-01-10, do: file_factor, factor: pvu.originating, value: 20}
- {date: 2025-04-09, do: file_factor, factor: pvu.originating, value: 50}
- {date: 2025-05-02, do: dispute, factor: pvu.originating, from: 2025-04, ground: market}  # no such ground
- {date: 2025-05-05, do: dispute, factor: pvu.originating, from: 2025-04, ground: change}
- {date: 2025-05-20, do: open_audit, factor: pvu.originating, by: company}
- {date: 2025-05-28, do: supply_data, factor: pvu.originating}
- {date: 2025-07-15, do: complete_audit, factor: pvu.originating, value: 48}
- {date: 2025-10-06, do: file_factor, factor: pvu.originating, value: 60}  # locked through December
expect:
  factors:
    pvu.originating: {2025-01..2025-03: 28, 2025-04..2025-12: 53.2}
  charges: {2025-03: '2380.00', 2025-04..2025-08: '1687.00'}
  adjustments:
    2025-04..2025-05: ['49.50']
    2025-06: ['-693.00']
  deadlines:
  - {kind: audit_response, due: 2025-05-30, status: met}
  flags: [factor_jump]
  audit_paid_by: company
  refused: [4, 9]
