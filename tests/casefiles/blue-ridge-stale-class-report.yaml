name: A developed factor displaces a class's stale report
account: {tariff: blue-ridge-ga, other_rate: '0.005', miles: 9, terminations: 2}
until: 2025-12-05
usage:
- {periods: 2025-01..2025-12, direction: originating, unknown: 100000}
events:
- {date: 2025-01-10, do: file_factor, factor: piu.originating.non_8yy, value: 90}
- {date: 2025-08-04, do: develop_factor, factor: piu.originating, value: 50, effective: 2025-09-01, reason: stale}
expect: {factors: {piu.originating.non_8yy: {2025-09: 50}}, refused: []}
