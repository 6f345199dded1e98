host_remote_meet_point:
  clause: 2.7(A)
  text: Where transport is jointly provided, the billing percentage multiplies both host/remote
    rates as well as both tandem transmission rates.
  reason: 2.7(A) applies the percentage to fixed and per-mile switched transport, and 6.7.2 lists
    host/remote transmission as switched transport with one rate of each kind. Nothing exempts
    it, though its miles are measured apart.
