name: Interest on part payments, across a leap day
account: {tariff: lumos-va, other_rate: '0.005', miles: 12, terminations: 2}
until: 2024-04-10
events:
- {date: 2024-01-01, do: invoice, invoice: A, amount: '25000.00', due: 2024-01-31}
- {date: 2024-01-01, do: invoice, invoice: B, amount: '1000.00', due: 2024-02-03}
- {date: 2024-01-01, do: invoice, invoice: C, amount: '1000.00', due: 2024-02-03}
- {date: 2024-01-31, do: payment, invoice: A, amount: '5000.00'}
- {date: 2024-02-03, do: payment, invoice: B, amount: '1000.00'}
- {date: 2024-02-04, do: payment, invoice: C, amount: '1000.00'}
- {date: 2024-02-15, do: payment, invoice: A, amount: '8000.00'}
- {date: 2024-03-10, do: payment, invoice: A, amount: '12000.00'}
expect:
  invoices: {A: {late_charge: '350.33'}, B: {late_charge: '0.00'}, C: {late_charge: '0.59'}}
  refused: []
  adjustments: {}
