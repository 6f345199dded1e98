name: Due on the earlier date, 2% once, and nothing on a final bill or an open claim
account: {tariff: fusion-ok}
until: 2025-08-31
events:
- {date: 2025-01-01, do: invoice, invoice: JAN, amount: '1000.00'}
- {date: 2025-01-31, do: payment, invoice: JAN, amount: '400.00'}
- {date: 2025-02-01, do: invoice, invoice: FEB, amount: '1000.00'}
- {date: 2025-02-10, do: claim, invoice: FEB, amount: '300.00', withheld: '300.00'}
- {date: 2025-02-11, do: claim, invoice: FEB, amount: '700.01'}
- {date: 2025-03-01, do: invoice, invoice: LAST, amount: '1000.00', final: true}
- {date: 2025-03-02, do: payment, invoice: FEB, amount: '700.00'}
expect:
  invoices:
    JAN: {due: 2025-01-31, late_charge: '12.00'}
    FEB: {due: 2025-03-01, late_charge: '14.00'}
    LAST: {due: 2025-03-31, late_charge: '0.00'}
  refused: [5]
