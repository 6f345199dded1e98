name: Local taxes bear no late charge, and a withheld sum bears it though disputed
account: {tariff: earthlink-fcc}
until: 2025-12-31
events:
- {date: 2025-06-04, do: invoice, invoice: TAXED, amount: '1100.00', local_taxes: '100.00'}
- {date: 2025-07-07, do: payment, invoice: TAXED, amount: '1100.00'}
- {date: 2025-09-01, do: invoice, invoice: HELD, amount: '1000.00'}
- {date: 2025-09-10, do: claim, invoice: HELD, amount: '400.00', withheld: '400.00'}
- {date: 2025-09-10, do: payment, invoice: HELD, amount: '600.00'}
expect:
  invoices:
    TAXED: {due: 2025-07-03, late_charge: '15.00'}
    HELD: {due: 2025-10-01, late_charge: '18.00'}
  refused: []
