name: The highest factor in dispute decides who pays
account: {tariff: blue-ridge-ga, other_rate: '0.005', miles: 9, terminations: 2}
until: 2025-12-25
usage:
- {periods: 2025-01..2025-12, direction: originating, unknown: 100000}
events:
- {date: 2025-01-10, do: file_factor, factor: piu.originating, value: 70}
- {date: 2025-04-10, do: file_factor, factor: piu.originating, value: 90}
- {date: 2025-07-10, do: file_factor, factor: piu.originating, value: 90}
- {date: 2025-07-14, do: dispute, factor: piu.originating, from: 2025-01, ground: data}
- {date: 2025-07-21, do: open_audit, factor: piu.originating, by: company}
- {date: 2025-08-11, do: supply_data, factor: piu.originating}
- {date: 2025-09-14, do: complete_audit, factor: piu.originating, value: 70, cost: '5000.00'}
- {date: 2025-09-15, do: bill_audit_cost, factor: piu.originating}
expect: {audit_paid_by: customer, refused: []}
