name: Due dates around New Year's Day as observed
account: {tariff: earthlink-fcc, territory: windstream-ga, other_rate: '0.02', miles: 7, bill_day: 1}
until: 2024-12-31
events:
- {date: 2021-12-01, do: invoice, invoice: N0, amount: '100.00'}
- {date: 2021-12-30, do: payment, invoice: N0, amount: '100.00'}
- {date: 2022-12-01, do: invoice, invoice: N1, amount: '100.00'}
- {date: 2023-01-03, do: payment, invoice: N1, amount: '100.00'}
- {date: 2024-12-01, do: invoice, invoice: N2, amount: '100.00'}
- {date: 2024-12-31, do: payment, invoice: N2, amount: '100.00'}
expect:
  invoices: {N0: {due: 2021-12-30, late_charge: '0.00'}, N1: {due: 2023-01-03, late_charge: '0.00'}, N2: {due: 2024-12-31, late_charge: '0.00'}}
  refused: []
  adjustments: {}
