centurytel_trunk_port_zero:
  clause: 8.4.1(B)
  text: In northern Alabama the toll-free trunk port rate for the year from 2022-07-01 is 0.00035005.
  reason: The scan shows 0.0003505. That year's step is half the earlier rate, here 0.0007001,
    so a zero has dropped out.
centurylink_termination_label:
  clause: 8.4.1(C)
  text: The first CenturyLink table is tandem switched termination, charged per minute.
  reason: The scan loses its title. The next three tables are facility, switching and multiplexing,
    which leaves termination as the one transport element without a table.
centurylink_fl_trunk_port:
  clause: 8.4.1(C)
  text: In Florida the toll-free trunk port rate is 0.0005570 until 2022-06-30.
  reason: The scan garbles this cell and shifts the row labels. The figure survives in the table's
    heading, equals the rate for other originating minutes, and is twice the next step.
surcharge_unit:
  clause: 8.4.1(C), 8.4.1(J)
  text: The CenturyLink and Frontier information surcharge is stated per minute.
  reason: The scan shows no unit in either table. Every figure is zero, so the choice moves no
    money.
verizon_mileage_zero:
  clause: 8.4.1(E)
  text: The per-mile rate for originating minutes that are not toll-free is 0.0000020.
  reason: The scan shows 0.000020, one place short of the rest of its column. The terminating
    rate in the same row is 0.000002, as is this rate in the other three Verizon tables.
verizon_gte_termination_label:
  clause: 8.4.1(F)
  text: The second line of the table, charged per minute with no mileage, is tandem switched termination.
  reason: It is labelled as a facility rate like the line above it, but the other Verizon tables
    call the fixed per-minute part termination. Every figure is zero.
frontier_transport_labels:
  clause: 8.4.1(J)
  text: The table's first block is the facility rate per minute and mile; the second is termination
    per minute.
  reason: The scan cuts both headings short. Their order and figures match the other former GTE
    table, 8.4.1(F).
frontier_mileage_zero:
  clause: 8.4.1(J)
  text: In Florida and South Carolina the table's first block gives 0.0000020 per minute and mile
    for originating minutes that are not toll-free.
  reason: The scan cuts the heading short and shows 0.000020. The terminating rate in both rows
    is 0.000002, and North Carolina's originating rate between them keeps the missing zero.
frontier_nc_step:
  clause: 8.4.1(J)
  text: In North Carolina toll-free local switching for the year from 2022-07-01 is 0.0009744,
    as printed.
  reason: Half the earlier rate would be 0.0009774. No zero is missing, and the slip may be the
    filing's own, so the printed figure stands until someone checks the filed page.
frontier_contel_mileage:
  clause: 8.4.1(K)
  text: The per-mile rate is 0.000020, as printed, for terminating minutes on company facilities
    and for originating minutes that are not toll-free.
  reason: The row's two columns agree, so it shows no dropped zero. Every other Verizon and Frontier
    table has a tenth of this figure, 0.0000020, so check the filed page before billing on it.
virginia_gte_query:
  clause: 8.4.4
  text: The Virginia query line labelled Frontier prices the former GTE territory that 8.4.1(F)
    lists under Verizon.
  reason: Both name the former GTE exchanges, and 8.4.1 has no Frontier territory in Virginia.
florida_gte_common_line:
  clause: 14.4.1
  text: Frontier's Florida territory takes the common line rate listed for Verizon's former GTE
    exchanges in Florida.
  reason: This page dates from 2012; the later 8.4.1(J) lists the same exchanges under Frontier.
att_end_office_steps:
  clause: 8.4.1(A)
  text: In AT&T territory, originating minutes that are not toll-free take the toll-free local
    switching and trunk port figures from 2022-08-02 and pay zero from 2023-07-01, as printed.
  reason: Every other territory keeps these two rates level, so the figures look like a column
    slip. But they have dated lines of their own and are marked as reductions, so they stand.
trunk_port_tandem:
  clause: 5.2.3(C)(1)(a)
  text: The shared trunk port is charged only on minutes routed through a tandem.
  reason: The clause does not say which minutes pay it. The tables call the port common or shared,
    and a directly trunked customer does not use the shared trunks that end on it.
mileage_meet_point:
  clause: 5.2.3(C)(2)(b)
  text: Where transport is jointly provided, the billing percentage multiplies the per-mile rate
    and no other.
  reason: The tariff defines meet point billing as a proportional split but names no rate elements.
    The route's miles are what the carriers share.
