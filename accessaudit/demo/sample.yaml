# The demo's data. Every company, carrier and person is made up.
# `events` are those of a case file. Dates are relative: <ago 12> is twelve days ago, <q-2 14> is
# the 14th of the first month of the quarter before last, and <q-2> is that month's period.
# `reports` is short for a run of quarterly filings, the last of them in the current quarter.
# Usage starts with the quarter of the first report, and at least two quarters ago.
password: demo-password

people:
- {role: administrator, name: Avery Admin, email: admin@demo.example}
- {role: manager, name: Morgan Manager, email: manager@demo.example}
- {role: analyst, name: Alex Analyst, email: analyst@demo.example}
- {role: read_only, name: Robin Reader, email: reader@demo.example}
- {role: customer, name: Casey Customer, email: customer@demo.example, customer: Acme Long Distance}
- {role: auditor, name: Quinn Auditor, email: auditor@demo.example}

customers:
  Acme Long Distance: {acna: ACM, cics: '9001'}
  Beanstalk Voice: {acna: BNS, cics: '9002'}
  Cardboard Communications: {acna: CBD, cics: '9003'}
  Daydream Telecom: {acna: DDR, cics: '9004'}
  Elsewhere Wireless: {acna: ELW, cics: '9005'}

companies:
- name: Sample Valley Telephone
  address: "100 Example Street\nSampleton, VA 00000"
  accounts:
  - ban: VA-1001
    customer: Acme Long Distance
    tariff: lumos-va
    minutes: {intrastate: 200000}
    reports: [70, 70, 70, 70]
    # The response fell due yesterday, which leaves it for the running sweep to notice.
    events:
    - {date: <q-3 10>, do: file_factor, factor: pvu.originating, value: 20}
    - {date: <q-2 14>, do: file_factor, factor: pvu.originating, value: 45}
    - {date: <ago 60>, do: request_data, factor: pvu.originating}
    - {date: <ago 50>, do: supply_data, factor: pvu.originating}
    - {date: <ago 40>, do: dispute, factor: pvu.originating, from: <q-2>, ground: change}
    - {date: <ago 16>, do: open_audit, factor: pvu.originating}
    note: The work papers count retail lines in three states, not only in Virginia.

  - ban: VA-1002
    customer: Beanstalk Voice
    tariff: lumos-va
    minutes: {intrastate: 140000}
    reports: [70, 70, 70]
    events:
    - {date: <q-2 8>, do: file_factor, factor: pvu.originating, value: 15}
    - {date: <q-1 12>, do: file_factor, factor: pvu.originating, value: 55}

  - ban: VA-1003
    customer: Cardboard Communications
    tariff: lumos-va
    minutes: {intrastate: 90000}
    reports: [70, 70, 70, 70, 70, 70]
    events:
    - {date: <q-5 9>, do: file_factor, factor: pvu.originating, value: 10}
    - {date: <q-4 15>, do: file_factor, factor: pvu.originating, value: 38}
    - {date: <ago 250>, do: dispute, factor: pvu.originating, from: <q-4>, ground: change}
    - {date: <ago 200>, do: open_audit, factor: pvu.originating}
    - {date: <ago 170>, do: supply_data, factor: pvu.originating}
    - {date: <ago 100>, do: complete_audit, factor: pvu.originating, value: 38}
    unpaid: 2
    settle: 80  # the percent of those bills that it offers to pay

  - ban: VA-1004
    customer: Acme Long Distance
    tariff: lumos-va
    minutes: {intrastate: 60000}
    reports: [70, 70, 70]
    events:
    - {date: <q-2 6>, do: file_factor, factor: pvu.originating, value: 22}
    - {date: <q-1 7>, do: file_factor, factor: pvu.originating, value: 40}
    - {date: <ago 30>, do: request_data, factor: pvu.originating}
    - {date: <ago 21>, do: supply_data, factor: pvu.originating}
    - {date: <ago 9>, do: dispute, factor: pvu.originating, from: <q-1>, ground: data}
    proposal: 31

  - ban: GA-2001
    customer: Acme Long Distance
    tariff: blue-ridge-ga
    minutes: {unknown: 150000, interstate: 80000, intrastate: 50000}
    reports: [79, 80, 80]
    events:
    - {date: <q-2 2>, do: company_factor, factor: pvu.originating, value: 10}
    - {date: <q-2 11>, do: file_factor, factor: pvu.originating, value: 40}
    - {date: <ago 27>, do: request_data, factor: piu.originating}

  - ban: GA-2002
    customer: Acme Long Distance
    tariff: blue-ridge-ga
    minutes: {unknown: 220000, interstate: 74000, intrastate: 26000}
    reports: [85, 85, 85, 85, null]
    events:
    - {date: <ago 140>, do: request_data, factor: piu.originating}
    - {date: <ago 120>, do: supply_data, factor: piu.originating}
    - {date: <ago 110>, do: dispute, factor: piu.originating, from: <q-3>, ground: data}
    - {date: <ago 100>, do: open_audit, factor: piu.originating}
    - {date: <ago 80>, do: supply_data, factor: piu.originating}
    - {date: <ago 25>, do: complete_audit, factor: piu.originating, value: 74, cost: '12000.00'}
    - {date: <ago 22>, do: bill_audit_cost, factor: piu.originating}

  - ban: GA-2003
    customer: Cardboard Communications
    tariff: blue-ridge-ga
    minutes: {unknown: 110000, interstate: 30000, intrastate: 28000}
    reports: [92, null, null, null]
    events:
    - {date: <ago 45>, do: request_data, factor: piu.originating, sent_by: certified_mail, received: <ago 41>}

  - ban: GA-2004
    customer: Daydream Telecom
    tariff: blue-ridge-ga
    minutes: {unknown: 130000, interstate: 33000, intrastate: 27000}
    reports: [90, 90, null, null]
    events:
    - {date: <ago 150>, do: request_data, factor: piu.originating}
    - {date: <ago 130>, do: supply_data, factor: piu.originating}
    - {date: <ago 75>, do: develop_factor, factor: piu.originating, value: 55, reason: inadequate_data}
    - {date: <ago 20>, do: open_audit, factor: piu.originating, by: customer}
    - {date: <ago 6>, do: supply_data, factor: piu.originating}
    auditor: true

  - ban: GA-2005
    customer: Elsewhere Wireless
    tariff: blue-ridge-ga
    minutes: {unknown: 70000, interstate: 12000, intrastate: 8000}
    reports: [78, null, null]
    events:
    - {date: <ago 70>, do: request_data, factor: piu.originating}
    - {date: <ago 55>, do: supply_data, factor: piu.originating}
    - {date: <ago 35>, do: develop_factor, factor: piu.originating, value: 60, reason: inadequate_data}
    unpaid: 1
    remits: Check 20417  # for what is unpaid

  - ban: OK-3002
    customer: Daydream Telecom
    tariff: fusion-ok
    direction: terminating
    minutes: {unknown: 180000}
    events:
    - {date: <ago 18>, do: request_data, factor: piu.terminating}
    - {date: <ago 2>, do: supply_data, factor: piu.terminating}
    unpaid: 3
    noncompliance: Two monthly bills are past due and remain unpaid.

  - ban: US-4001
    customer: Beanstalk Voice
    tariff: earthlink-fcc
    territory: windstream-ga
    minutes: {unknown: 100000, interstate: 28000, intrastate: 12000}
    reports: [74, 73, null]

  - ban: US-4002
    customer: Cardboard Communications
    tariff: earthlink-fcc
    territory: centurylink-fl-zone-2
    minutes: {unknown: 260000, interstate: 62000, intrastate: 38000}
    reports: [85, 85, 85, 85]
    events:
    - {date: <ago 24>, do: open_audit, factor: piu.originating, sent_by: mail}

  - ban: GA-2006
    customer: Acme Long Distance
    tariff: blue-ridge-ga
    wrong_bills: true  # its story is in wrong_bills.py

  - ban: GA-2007
    customer: Acme Long Distance
    tariff: blue-ridge-ga
    cics: '9011'
    disputed_calls: true  # its story is in disputed_calls.py

- name: Pretend Prairie Telephone
  address: "2 Imaginary Road\nNowhere, OK 00000"
  time_zone: America/Chicago
  accounts:
  - ban: PP-5001
    customer: Daydream Telecom
    tariff: fusion-ok
    direction: terminating
    minutes: {unknown: 40000, interstate: 9000, intrastate: 6000}
    reports: [62, 62, 61]

# What each tariff's accounts share, and a made-up rate for the jurisdiction that it does not price.
tariffs:
  lumos-va: {state: VA, clli: SMPLVAXADS0, miles: 12}
  blue-ridge-ga: {state: GA, clli: SMPLGAXADS0, miles: 9}
  fusion-ok: {state: OK, clli: SMPLOKXADS0, miles: 14}
  earthlink-fcc: {state: FL, clli: SMPLFLXADS0, miles: 7}
other_rates: {interstate: 0.005, intrastate: 0.02}
other_clause: '6.1'
