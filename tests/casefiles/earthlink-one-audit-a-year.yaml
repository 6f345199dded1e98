name: The yearly audit covers both directions
account: {tariff: earthlink-fcc, territory: windstream-ga, other_rate: '0.02', miles: 7}
until: 2025-07-25
usage:
- {periods: 2025-01..2025-12, direction: originating, unknown: 100000}
events:
- {date: 2025-01-10, do: file_factor, factor: piu.originating, value: 90}
- {date: 2025-01-10, do: file_factor, factor: piu.terminating, value: 90}
- {date: 2025-02-03, do: open_audit, factor: piu.originating, by: company, covers: 2025-01}
- {date: 2025-03-10, do: complete_audit, factor: piu.originating, value: 90}
- {date: 2025-06-02, do: open_audit, factor: piu.terminating, by: company, covers: 2025-03..2025-05}
expect: {refused: [5]}
