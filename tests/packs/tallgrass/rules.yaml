# A made-up tariff. It combines rules as none of the shipped packs does, with figures of its own.
format: 1
id: tallgrass
name: Tallgrass Telephone (fictional), intrastate access
jurisdiction: intrastate
conventions: {round_minutes: nearest, readings: [rounding]}

factors:
  piu:
    clause: '3.1'
    directions: [originating, terminating]
    stated_as: intrastate
    reports:
      clause: '3.2'
      due_last_business_day: true
      takes_effect: next_period
      late: next_period
      required: true
      missed: default
    defaults:
    - {clause: '3.3', value: 40}  # percent interstate
    data_request: {clause: '3.4', days: 20, limit: {count: 2, per: calendar_year}}
    audits:
      company:
        clause: '3.5'
        auditor: independent
        notice: {clause: '3.5', days: 15}
        result: {clause: '3.6', governs: audited_periods, reach_back_months: 6}
        cost:
          clause: '3.7'
          customer_pays_from_points: 7
          bill: {clause: '3.7', days: 45, runs_from: receipt}

  pvu:
    clause: '4.1'
    directions: [originating]
    reports: {clause: '4.2', due_day: 10}
    company_share: {clause: '4.3', name: PVU-T}
    dispute: {clause: '4.4', grounds: [change], jump_points: 10}
    audits:
      company:
        clause: '4.5'
        needs: dispute
        auditor: agreed_independent
        response: {clause: '4.5', days: 10}
        fallback: {clause: '4.6', during_audit: true}
        result:
          clause: '4.7'
          governs: prospective
          lock_quarters: 1
          upheld_rerates_contested: true
          upheld_within_points: 3
        cost: {clause: '4.8'}

billing:
  due: {clause: '5.1', days: 25, roll_to_business_day: true}
  late_charge: {clause: '5.2', method: monthly, rate: 0.01, less_local_taxes: true, on_refunds: true}
  claims: {clause: '5.3', within_months: 6}

readings:
  rounding:
    clause: '2.1'
    text: A period's seconds are rounded to the nearest minute.
    reason: The clause says only that minutes are whole.
    settings: [conventions.round_minutes]
  surcharge_unit:
    clause: '6.3'
    text: The surcharge is per 100 minutes.
    reason: The rate page gives no unit.
