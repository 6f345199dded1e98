# A: 1,000 was overpaid from January 31 to April 15, three months or parts, at 1%: 30.
# B: day 25 is Friday, July 4, so it is due on the 3rd. Paid in the second month after:
#    (10,000 - 500 of local taxes) x 1% x 2 = 190.
name: A due date on a holiday, a monthly late charge, and the same rate on a refund
account: {tariff: tallgrass, territory: east}
until: 2025-08-31
events:
- {date: 2025-01-06, do: invoice, invoice: A, amount: '4000.00'}
- {date: 2025-01-31, do: payment, invoice: A, amount: '4000.00'}
- {date: 2025-03-03, do: claim, invoice: A, amount: '1000.00'}
- {date: 2025-04-15, do: resolve_claim, invoice: A, credit: '1000.00'}
- {date: 2025-06-09, do: invoice, invoice: B, amount: '10000.00', local_taxes: '500.00'}
- {date: 2025-07-07, do: claim, invoice: A, amount: '200.00'}  # a day past six months
- {date: 2025-08-11, do: payment, invoice: B, amount: '10000.00'}
expect:
  invoices:
    A: {due: 2025-01-31, late_charge: '0.00', credit: '1000.00', refund_interest: '30.00'}
    B: {due: 2025-07-03, late_charge: '190.00'}
  refused: [6]
