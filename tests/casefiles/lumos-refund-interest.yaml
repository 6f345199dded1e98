name: A refund earns interest from the due date, and a withheld sum that is lost bears it
account: {tariff: lumos-va}
until: 2025-06-30
events:
- {date: 2025-04-01, do: invoice, invoice: PAID, amount: '10000.00', due: 2025-05-01}
- {date: 2025-04-01, do: invoice, invoice: HELD, amount: '10000.00', due: 2025-05-01}
- {date: 2025-04-01, do: invoice, invoice: UNDATED, amount: '10000.00'}
- {date: 2025-04-20, do: payment, invoice: PAID, amount: '10000.00'}
- {date: 2025-04-20, do: payment, invoice: HELD, amount: '7000.00'}
- {date: 2025-04-20, do: claim, invoice: HELD, amount: '3000.00', withheld: '3000.00'}
- {date: 2025-05-10, do: claim, invoice: PAID, amount: '1000.00'}
- {date: 2025-05-20, do: resolve_claim, invoice: HELD, credit: '2000.00'}
- {date: 2025-05-31, do: resolve_claim, invoice: PAID, credit: '1000.00'}
- {date: 2025-05-31, do: payment, invoice: HELD, amount: '1000.00'}
expect:
  invoices:
    PAID: {late_charge: '0.00', credit: '1000.00', refund_interest: '17.85'}
    HELD: {late_charge: '17.85', credit: '2000.00', refund_interest: '0.00'}
  refused: [3]
