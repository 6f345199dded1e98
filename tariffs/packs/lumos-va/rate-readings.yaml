voip_column:
  clause: 17.2.2, 17.2.3
  text: Originating VoIP minutes are priced at the VoIP rates printed in this tariff.
  reason: 17.5.2 sends them to ICORE Tariff 2, which the pack does not hold, while the rate pages
    give VoIP figures of their own for the same traffic.
voip_single_rate:
  clause: 17.1.1, 17.2.2(B)
  text: VoIP traffic pays the same common line and query rates as other traffic.
  reason: These two tables print one rate and no VoIP column, and the pack does not hold the interstate
    tariff named in 17.5.2.
surcharge_labels:
  clause: 17.2.3(B)
  text: Per 100 minutes, the information surcharge is 0.0475 on originating minutes that are not
    VoIP, 0.0154 on originating VoIP minutes and zero on terminating minutes.
  reason: The scan keeps two figures and loses their labels. They are taken in the order of the
    local switching lines above them, where the third line, terminating, is zero.
toll_free_end_office:
  clause: 17.2.3
  text: Originating toll-free minutes pay no local switching and no information surcharge from
    2023-07-01.
  reason: No toll-free end office rate survives in the scan. The page took effect on the day that
    other carriers' tariffs bring these rates to zero.
