name: The first terminating PVU reaches back to the start of the clause
account: {tariff: blue-ridge-ga}
until: 2014-05-05
events:
- {date: 2012-04-15, do: file_factor, factor: pvu.terminating, value: 30}
- {date: 2013-07-01, do: file_factor, factor: pvu.terminating, value: 35}
- {date: 2013-07-02, do: file_factor, factor: pvu.terminating, value: 40}
- {date: 2014-03-20, do: file_factor, factor: pvu.originating, value: 25}
- {date: 2014-04-01, do: request_data, factor: pvu.terminating}
- {date: 2014-04-01, do: request_data, factor: pvu.originating}
expect:
  factors:
    pvu.terminating: {2011-12: 0, 2012-01..2013-06: 30, 2013-07: 35}
    pvu.originating: {2014-03: 0, 2014-04: 25}
  refused: [3, 5]
