stray_zeros:
  clause: 17.2.3(A)
  text: Local switching for toll-free minutes is zero from 2023-07-01.
  reason: The scan of sheet 8 has two zero rates and a 2023 date that belong to no row. The toll-free
    local switching table lacks exactly that step, and the surcharge on sheet 8.1 falls to zero
    on the same day.
basic_query_label:
  clause: 17.2.2(B)
  text: The first of the two query tables prices a basic query.
  reason: Its heading is unreadable in the scan. The second table is the one for vertical features,
    and it starts from the higher price.
customer_node_columns:
  clause: 17.2.2
  text: A customer node costs 77.26 a month at OC3 and 223.21 at OC12; 664.83 is the one-time
    charge.
  reason: The scan of sheet 6 separates the three figures from their headings. They are taken
    in order, and 664.83 is also the one-time charge for the ports below.
signaling_columns:
  clause: 17.2.2(A)
  text: The monthly signaling rates are 0.70 a mile, 7.06 a termination, 13.53 an entrance facility
    and 69.72 an STP port; 405.13 is the entrance facility's one-time charge.
  reason: The scan runs the table on sheet 7.1 into one line. The first four figures follow the
    order of the four headings, which leaves the last for the port.
