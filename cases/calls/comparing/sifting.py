"""Setting apart the calls that need no search for their match.

Most calls are the only one between their two numbers for minutes around, and agree on both sides.
One join finds those, and they are only totalled, in `plain`. The others are kept one by one, in
`our_unsettled` and `their_unsettled`.
"""

from dataclasses import dataclass
from itertools import pairwise

from cases.calls import totals
from cases.calls.comparing.offsets import DAY, FOREVER, TOLERANCE, Clock
from cases.calls.comparing.sides import Side
from cases.calls.engine import Engine, Progress
from cases.calls.packing import only

# Calls of both sides that are joined at once. The smaller a join, the less each call costs.
BATCH = 5_000_000
MOST_BATCHES = 32  # A file that is not in order of time is read through for each.
QUIET_BITS = 11  # a plain call is alone in its slot of 2,048 seconds
QUIET = 2**QUIET_BITS


@dataclass(frozen=True)
class Sifting:
    engine: Engine
    ours: Side
    theirs: Side
    clock: Clock
    step: int  # milliseconds: the longer of the two sides' increments

    def run(self, progress: Progress) -> None:
        batches = list(pairwise([-FOREVER, *self._bounds(), FOREVER]))
        for done, (start, end) in enumerate(batches, 1):
            self._load(start, end)
            self._join()
            self._set_apart()
            progress(done / len(batches))
        for table in ("our_batch", "their_batch", "shared", "joined"):
            self.engine.run(f"DROP TABLE {table}")

    def _bounds(self) -> list[int]:
        """Starts of slots that divide the calls into batches of about the same size."""
        count = min((self.ours.calls + self.theirs.calls) // BATCH + 1, MOST_BATCHES)
        if count == 1:
            return []
        larger = max(self.ours, self.theirs, key=lambda side: side.calls)
        [(seconds,)] = self.engine.run(f"""
            SELECT quantile_disc(second, {[n / count for n in range(1, count)]})
            FROM {larger.view} WHERE {larger.sampled}""")
        return sorted({second - second % QUIET for second in seconds})

    def _load(self, start: int, end: int) -> None:
        """The calls from `start` until `end` on our clock."""
        offsets = [span.offset for span in self.clock.spans]
        slot = f"hash(called, calling, second >> {QUIET_BITS}, {only('origin', 'destination')})"
        self.engine.run(f"""
            CREATE OR REPLACE TABLE our_batch AS
            SELECT *, {slot} AS slot FROM {self.ours.between(start, end)};

            CREATE OR REPLACE TABLE their_batch AS
            SELECT *, {slot} AS slot FROM (
                SELECT id, {self.clock.on_ours("second")} AS second, second AS written,
                    ms, calling, called, facts
                FROM {self.theirs.between(start + min(offsets), end + max(offsets))}
            ) WHERE second BETWEEN {start} AND {end - 1}""")

    def _join(self) -> None:
        """Total the plain calls in `joined`, and list there the `slots` that hold any others.

        A slot with two calls of one side is `shared`, and kept from the join, which would pair each
        with each. A call near the edge of its slot is not plain, as a better match may lie beyond.
        """
        repeats = " UNION ALL ".join(
            f"SELECT slot FROM {batch} QUALIFY slot = lag(slot) OVER (ORDER BY slot)"
            for batch in ("our_batch", "their_batch")
        )
        areas = only("calling", "called", "origin", "destination")
        self.engine.run(f"""
            CREATE OR REPLACE TABLE shared AS {repeats};

            CREATE OR REPLACE TABLE joined AS
            SELECT second // {DAY} AS day, route, {areas} AS facts,
                abs(second - their_second) <= {TOLERANCE}
                    AND second & {QUIET - 1} BETWEEN {2 * TOLERANCE} AND {QUIET - 1 - 2 * TOLERANCE}
                    AND abs(ms - their_ms) < {self.step} AS is_plain,
                count(*) AS calls, sum(ms) AS ms, sum(their_ms) AS their_ms,
                list(slot) FILTER (is_plain IS NOT true) AS slots
            FROM our_batch FULL JOIN (
                SELECT slot, second AS their_second, ms AS their_ms
                FROM their_batch ANTI JOIN shared USING (slot)
            ) USING (slot) GROUP BY ALL""")

    def _set_apart(self) -> None:
        self.engine.add_rows(
            "plain",
            f"""SELECT day, route, toll_free, jurisdiction,
                    sum(calls) AS calls, sum(ms) AS ms, sum(their_ms) AS their_ms
                FROM ({totals.placed("joined")}) WHERE is_plain GROUP BY ALL""",
        )
        slots = "(FROM shared UNION ALL SELECT unnest(slots) FROM joined)"
        for whose in ("our", "their"):
            self.engine.add_rows(
                f"{whose}_unsettled",
                f"SELECT * EXCLUDE (slot) FROM {whose}_batch SEMI JOIN {slots} USING (slot)",
            )
