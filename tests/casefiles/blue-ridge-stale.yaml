name: With no order, and again after six silent months, the company develops a factor
account: {tariff: blue-ridge-ga, other_rate: '0.005', miles: 9, terminations: 2}
until: 2026-02-05
usage:
- {periods: 2025-01..2026-01, direction: originating, unknown: 100000}
events:
- {date: 2025-01-20, do: develop_factor, factor: piu.originating, value: 65, reason: no_order}
- {date: 2025-04-10, do: file_factor, factor: piu.originating, value: 80}
- {date: 2025-10-09, do: develop_factor, factor: piu.originating, value: 60, effective: 2025-11-01, reason: stale}
- {date: 2025-10-10, do: develop_factor, factor: piu.originating, value: 60, effective: 2025-11-01, reason: stale}
- {date: 2026-01-05, do: file_factor, factor: piu.originating, value: 77}
expect:
  factors:
    piu.originating: {2025-01: null, 2025-02..2025-03: 65, 2025-04..2025-10: 80, 2025-11..2025-12: 60, 2026-01: 77}
  charges: {2025-01: null}
  flags: [stale_factor]
  refused: [3]
