name: An overstatement in any audited period puts the cost on the customer
account: {tariff: earthlink-fcc, territory: windstream-ga, other_rate: '0.02', miles: 7}
until: 2025-10-05
usage:
- {periods: 2025-02..2025-07, direction: originating, unknown: 100003}
events:
- {date: 2025-01-20, do: file_factor, factor: piu.originating, value: 90}
- {date: 2025-04-20, do: file_factor, factor: piu.originating, value: 70}
- {date: 2025-07-20, do: file_factor, factor: piu.originating, value: 70}
- {date: 2025-08-01, do: open_audit, factor: piu.originating, by: company, covers: 2025-02..2025-05}
- {date: 2025-08-10, do: supply_data, factor: piu.originating}
- {date: 2025-09-10, do: complete_audit, factor: piu.originating, value: 70, cost: '9000.00'}
expect:
  audit_paid_by: customer
  refused: []
  adjustments: {2025-02: ['260.67'], 2025-03: ['260.67'], 2025-04: ['260.67']}
