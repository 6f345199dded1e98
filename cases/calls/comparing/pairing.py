"""Matching calls one to one.

Most calls are the only one between their two numbers for minutes around, and agree on both sides.
One join finds those, and they are only totalled, in `plain`. The rest are matched in order of
preference, and kept one by one in `outcomes`.
"""

from dataclasses import dataclass

from cases.calls import totals
from cases.calls.comparing.offsets import DAY, TOLERANCE, Clock
from cases.calls.comparing.sides import Side
from cases.calls.duplicates import list_repeats
from cases.calls.engine import Engine, Progress
from cases.calls.packing import only

BATCH = 12_000_000  # calls of theirs that are joined at once
QUIET_BITS = 11  # a plain call is alone in its slot of 2,048 seconds
MS_BITS = 30  # enough for the longest call
CELL = 16  # seconds; the rest are compared within a cell, and across its nearer edge
CROWD = 24  # calls in one cell, beyond which they are paired off in order
MOST_COMPARED = 200  # of a crowd's calls that could not be paired off
GAPS = sorted(range(-TOLERANCE, TOLERANCE + 1), key=abs)


@dataclass(frozen=True)
class Preference:
    same: str
    among: str = "true"
    durations_agree: bool = True


PREFERENCES = (
    Preference("called, calling"),
    Preference("called, calling", among="calling > 0", durations_agree=False),
    Preference("called"),
)


@dataclass(frozen=True)
class Pairing:
    engine: Engine
    ours: Side
    theirs: Side
    clock: Clock
    step: int  # milliseconds: the longer of the two sides' increments

    def run(self, progress: Progress) -> None:
        slot = f"hash(called, calling, second >> {QUIET_BITS}, {only('origin', 'destination')})"
        self.engine.run(f"""
            CREATE VIEW our_slots AS
            SELECT *, second AS written, {slot} AS slot FROM {self.ours.view};

            CREATE VIEW their_slots AS SELECT *, {slot} AS slot FROM (
                SELECT * REPLACE ({self.clock.on_ours("second")} AS second), second AS written
                FROM {self.theirs.view});

            CREATE TABLE shared (slot UBIGINT);
            CREATE TABLE grouped AS {self._group("false")};
            CREATE TABLE pairs (our_id BIGINT, their_id BIGINT)""")
        for slots, side in (("our_slots", self.ours), ("their_slots", self.theirs)):
            keys = f"SELECT slot AS key FROM {slots}"
            list_repeats(self.engine, "shared", keys, side.calls, lambda _: progress(0))
        batches = self.theirs.calls // BATCH + 1
        for batch in range(batches):
            share = f"slot % {batches} = {batch}" if batches > 1 else "true"
            self.engine.run(f"INSERT INTO grouped {self._group(share)}")
            progress(0.2 + 0.4 * (batch + 1) / batches)
        self.engine.run("""
            CREATE TABLE plain AS SELECT * EXCLUDE (slot) FROM grouped WHERE slot IS NULL;

            CREATE TABLE rest AS SELECT * EXCLUDE (slot) FROM (
                SELECT true AS is_ours, * FROM our_slots UNION ALL SELECT false, * FROM their_slots
            ) SEMI JOIN (SELECT slot FROM grouped UNION ALL FROM shared) USING (slot);

            DROP TABLE grouped""")
        self._list_waiting()
        for done, preference in enumerate(PREFERENCES, 1):
            self._pair(preference)
            progress(0.7 + 0.3 * done / len(PREFERENCES))
        self._list_outcomes()

    def _group(self, share: str) -> str:
        """The totals of the plain calls, and a row for each `slot` that holds any others.

        A slot with two calls of one side is `shared`, and kept from the join, which would pair each
        with each. A call near the edge of its quiet time is not plain, as a better match may lie
        beyond it. Their second and duration travel as one number, which makes the join smaller.
        """
        quiet = 2**QUIET_BITS
        slots = f"""(
            SELECT slot, route, coalesce(facts, 0) AS facts, second, ms,
                theirs & {2**MS_BITS - 1} AS their_ms,
                abs(second - (theirs >> {MS_BITS})) <= {TOLERANCE}
                    AND second & {quiet - 1} BETWEEN {2 * TOLERANCE} AND {quiet - 1 - 2 * TOLERANCE}
                    AND abs(ms - their_ms) < {self.step} AS is_plain
            FROM (FROM our_slots WHERE {share}) FULL JOIN (
                SELECT slot, second * {2**MS_BITS} + ms AS theirs
                FROM their_slots ANTI JOIN shared USING (slot) WHERE {share}
            ) USING (slot))"""
        return f"""
            SELECT if(is_plain, NULL, slot) AS slot, second // {DAY} AS day, route, toll_free,
                jurisdiction, count(*) AS calls, sum(ms) AS ms, sum(their_ms) AS their_ms
            FROM ({totals.placed(slots, self.ours.staged)}) GROUP BY ALL"""

    def _list_waiting(self) -> None:
        """Near a jump of their clock, a call of theirs waits once for each offset."""
        spans = ", ".join(f"({s.offset}, {s.earliest}, {s.latest})" for s in self.clock.spans)
        self.engine.run(f"""
            CREATE TABLE our_waiting AS
            SELECT id, second, ms, calling, called FROM rest WHERE is_ours;

            CREATE TABLE their_waiting AS
            SELECT id, written - shift AS second, ms, calling, called
            FROM rest JOIN (VALUES {spans}) AS spans(shift, earliest, latest)
                ON written >= earliest + shift - {TOLERANCE}
                AND written <= latest + shift + {TOLERANCE}
            WHERE NOT is_ours""")

    def _pair(self, preference: Preference) -> None:
        same = preference.same
        [(crowds,)] = self.engine.run(f"""
            CREATE OR REPLACE VIEW our_open AS
            SELECT *, hash({same}) AS looks, second // {CELL} AS cell FROM our_waiting
            ANTI JOIN pairs ON id = our_id WHERE {preference.among};

            CREATE OR REPLACE VIEW their_open AS
            SELECT *, hash({same}) AS looks, second // {CELL} AS cell FROM their_waiting
            ANTI JOIN pairs ON id = their_id WHERE {preference.among};

            CREATE OR REPLACE TABLE crowds AS
            SELECT DISTINCT looks, cell + unnest([-1, 0, 1]) AS cell FROM (
                SELECT looks, cell FROM our_open GROUP BY ALL HAVING count(*) > {CROWD});

            SELECT count(*) FROM crowds""")
        limited = ""
        if crowds:
            self._pair_off(preference)
            limited = f"""QUALIFY row_number() OVER (PARTITION BY looks, cell ORDER BY id)
                <= {MOST_COMPARED}"""
        apart = "abs(o.ms - t.ms)"
        agree = f"{apart} <= {max(self.step - 1, 1000)}" if preference.durations_agree else "true"
        # A hash breaks ties. In order of time, a run of redials would take a round for each.
        self.engine.run(f"""
            CREATE OR REPLACE TABLE candidates AS
            SELECT o.id AS our_id, t.id AS their_id, row_number() OVER (ORDER BY
                {self._steps("o.ms")} <> {self._steps("t.ms")}, abs(o.second - t.second), {apart},
                hash(o.id, t.id)) AS rank
            FROM (FROM our_open {limited}) AS o JOIN (
                SELECT * REPLACE ((second - {TOLERANCE}) // {CELL} AS cell) FROM their_open
                UNION ALL
                SELECT * REPLACE ((second + {TOLERANCE}) // {CELL} AS cell) FROM their_open
                WHERE (second + {TOLERANCE}) // {CELL} <> (second - {TOLERANCE}) // {CELL}
            ) AS t USING (looks, cell)
            WHERE abs(o.second - t.second) <= {TOLERANCE} AND {agree}""")
        while self._take_best():
            pass

    def _take_best(self) -> int:
        """Pair the calls that are each other's first choice. Gives the candidates still left."""
        [(left,)] = self.engine.run("""
            CREATE OR REPLACE TABLE taken AS SELECT our_id, their_id FROM candidates
            WHERE rank IN (SELECT min(rank) FROM candidates GROUP BY our_id)
                AND rank IN (SELECT min(rank) FROM candidates GROUP BY their_id);

            INSERT INTO pairs FROM taken;

            CREATE OR REPLACE TABLE candidates AS
            FROM candidates ANTI JOIN taken USING (our_id) ANTI JOIN taken AS t USING (their_id);

            SELECT count(*) FROM candidates""")
        return left

    def _pair_off(self, preference: Preference) -> None:
        """In a crowd, pair like calls in order, nearest second first, and never each with each."""
        steps = self._steps("ms") if preference.durations_agree else "0"

        def queue(side: str) -> str:
            return f"""(
                SELECT id, looks, second, {steps} AS steps, row_number() OVER (
                    PARTITION BY looks, second, steps ORDER BY ms, id) AS turn
                FROM {side}_crowd ANTI JOIN pairs ON id = {side}_id)"""

        for side in ("our", "their"):
            self.engine.run(f"""
                CREATE OR REPLACE TABLE {side}_crowd AS
                FROM {side}_open SEMI JOIN crowds USING (looks, cell)""")
        for gap in GAPS:
            self.engine.run(f"""
                INSERT INTO pairs
                SELECT min(o.id), t.id FROM {queue("our")} AS o JOIN {queue("their")} AS t
                ON o.looks = t.looks AND o.steps = t.steps AND o.turn = t.turn
                    AND o.second + {gap} = t.second
                GROUP BY t.id""")

    def _steps(self, ms: str) -> str:
        return f"({ms} + {self.step - 1}) // {self.step}"

    def _list_outcomes(self) -> None:
        self.engine.run(f"""
            CREATE TABLE outcomes AS
            WITH placed AS NOT MATERIALIZED ({totals.placed("rest")})
            SELECT coalesce(o.second, t.second) AS second, coalesce(o.called, t.called) AS called,
                o.id, o.ms, o.calling, o.route, o.toll_free, o.jurisdiction,
                t.id AS their_id, t.written AS their_second, t.ms AS their_ms,
                t.calling AS their_calling, t.toll_free AS their_toll_free,
                t.jurisdiction AS their_jurisdiction,
                CASE WHEN t.id IS NULL THEN 'only_ours' WHEN o.id IS NULL THEN 'only_theirs'
                    WHEN abs(o.ms - t.ms) < {self.step} THEN 'rounding'
                    ELSE 'duration_differs' END AS kind,
                CASE WHEN o.id IS NULL OR t.id IS NULL OR o.calling = t.calling THEN ''
                    WHEN 0 IN (o.calling, t.calling) THEN 'calling_missing'
                    ELSE 'calling_differs' END AS caller
            FROM (FROM placed WHERE is_ours) AS o LEFT JOIN pairs ON o.id = our_id
            FULL JOIN (FROM placed WHERE NOT is_ours) AS t ON t.id = pairs.their_id;

            DROP TABLE rest""")
