name: An audit result carries on past a class's older report
account: {tariff: blue-ridge-ga, other_rate: '0.005', miles: 9, terminations: 2}
until: 2026-02-05
usage:
- {periods: 2025-01..2025-12, direction: originating, unknown: 100000}
events:
- {date: 2025-01-10, do: file_factor, factor: piu.originating.non_8yy, value: 90}
- {date: 2025-02-03, do: dispute, factor: piu.originating, from: 2025-01, ground: data}
- {date: 2025-02-04, do: open_audit, factor: piu.originating, by: company}
- {date: 2025-02-10, do: supply_data, factor: piu.originating}
- {date: 2025-03-10, do: complete_audit, factor: piu.originating, value: 60}
expect: {factors: {piu.originating.non_8yy: {2025-01..2025-12: 60}, piu.originating: {2025-01..2025-12: 60}}, audit_paid_by: customer}
