name: A sum that was paid late and then credited bears no late charge
account: {tariff: lumos-va, other_rate: '0.005', miles: 12, terminations: 2}
until: 2025-08-10
events:
- {date: 2025-04-01, do: invoice, invoice: A, amount: '10000.00', due: 2025-05-01}
- {date: 2025-05-21, do: payment, invoice: A, amount: '10000.00'}
- {date: 2025-06-10, do: claim, invoice: A, amount: '4000.00'}
- {date: 2025-06-30, do: resolve_claim, invoice: A, credit: '4000.00'}
expect:
  invoices: {A: {late_charge: '71.20', credit: '4000.00'}}
  refused: []
  adjustments: {}
