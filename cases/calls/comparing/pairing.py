"""Matching the unsettled calls one to one, in order of preference, and listing the `outcomes`."""

from dataclasses import dataclass

from cases.calls import totals
from cases.calls.comparing.offsets import TOLERANCE, Clock
from cases.calls.comparing.sides import Side
from cases.calls.engine import Engine, Progress

BATCH = 400_000  # calls of ours that are matched at once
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
        """Only calls to the same number can match, so a batch is some of the called numbers."""
        [(batches,)] = self.engine.run(f"SELECT count(*) // {BATCH} + 1 FROM our_unsettled")
        for batch in range(batches):
            self._load(f"hash(called) % {batches} = {batch}")
            for preference in PREFERENCES:
                self._pair(preference)
                progress(batch / batches)
            self._list_outcomes()
        self.engine.run("DROP TABLE our_unsettled; DROP TABLE their_unsettled")

    def _load(self, share: str) -> None:
        """Near a jump of their clock, a call of theirs waits once for each offset."""
        spans = ", ".join(f"({s.offset}, {s.earliest}, {s.latest})" for s in self.clock.spans)
        for whose, side in (("our", self.ours), ("their", self.theirs)):
            self.engine.run(f"""
                CREATE OR REPLACE TABLE {whose}_calls AS SELECT * EXCLUDE (facts)
                FROM ({totals.placed(f"{whose}_unsettled", side.staged)}) WHERE {share}""")
        self.engine.run(f"""
            CREATE OR REPLACE TABLE pairs (our_id BIGINT, their_id BIGINT);

            CREATE OR REPLACE VIEW our_waiting AS
            SELECT id, second, ms, calling, called FROM our_calls;

            CREATE OR REPLACE TABLE their_waiting AS
            SELECT id, written - shift AS second, ms, calling, called
            FROM their_calls JOIN (VALUES {spans}) AS spans(shift, earliest, latest)
                ON written >= earliest + shift - {TOLERANCE}
                AND written <= latest + shift + {TOLERANCE}""")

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
        outcomes = f"""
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
            FROM our_calls AS o LEFT JOIN pairs ON o.id = our_id
            FULL JOIN their_calls AS t ON t.id = pairs.their_id"""
        self.engine.add_rows("outcomes", outcomes)
