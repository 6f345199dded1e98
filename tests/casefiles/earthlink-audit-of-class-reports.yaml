name: An audit of the general factor is judged against each class's report
account: {tariff: earthlink-fcc, territory: windstream-ga, other_rate: '0.02', miles: 7}
until: 2025-07-25
usage:
- {periods: 2025-01..2025-12, direction: originating, unknown: 100000}
events:
- {date: 2025-01-10, do: file_factor, factor: piu.originating.non_8yy, value: 90}
- {date: 2025-01-10, do: file_factor, factor: piu.originating.8yy, value: 90}
- {date: 2025-04-10, do: file_factor, factor: piu.originating.non_8yy, value: 90}
- {date: 2025-04-10, do: file_factor, factor: piu.originating.8yy, value: 90}
- {date: 2025-06-02, do: open_audit, factor: piu.originating, by: company, covers: 2025-03..2025-05}
- {date: 2025-07-10, do: complete_audit, factor: piu.originating, value: 60, back_to: 2025-02}
- {date: 2025-07-11, do: complete_audit, factor: piu.originating, value: 60}
expect: {audit_paid_by: customer, refused: [7]}
