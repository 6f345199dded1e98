name: Due dates on Juneteenth and Martin Luther King Day
account: {tariff: earthlink-fcc, territory: windstream-ga, other_rate: '0.02', miles: 7, bill_day: 19}
until: 2026-01-20
events:
- {date: 2020-05-19, do: invoice, invoice: N0, amount: '100.00'}
- {date: 2020-06-19, do: payment, invoice: N0, amount: '100.00'}
- {date: 2022-05-19, do: invoice, invoice: N1, amount: '100.00'}
- {date: 2022-06-21, do: payment, invoice: N1, amount: '100.00'}
- {date: 2024-05-19, do: invoice, invoice: N2, amount: '100.00'}
- {date: 2024-06-18, do: payment, invoice: N2, amount: '100.00'}
- {date: 2025-12-19, do: invoice, invoice: N3, amount: '100.00'}
- {date: 2026-01-20, do: payment, invoice: N3, amount: '100.00'}
expect:
  invoices: {N0: {due: 2020-06-19, late_charge: '0.00'}, N1: {due: 2022-06-21, late_charge: '0.00'}, N2: {due: 2024-06-18, late_charge: '0.00'}, N3: {due: 2026-01-20, late_charge: '0.00'}}
  refused: []
  adjustments: {}
