"""Finding the other party's clock and billing increment from the calls themselves.

A sample of our calls is paired with every call of theirs that looks the same within a day. Each
pair votes for the gap between its two times. True pairs agree, and the rest scatter.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from statistics import median_low

from cases.calls.comparing.sides import Side
from cases.calls.engine import Engine

TOLERANCE = 5  # seconds between two starts of the same call
DAY, HOUR = 86_400, 3600
MOST_VOTES = 2_000_000
WINDOW = 40  # sampled calls that vote together
GAPS_KEPT = 30  # of each window
FEWEST_VOTES = 3
SAME_CLOCK = 2  # offsets this close are one
INCREMENTS = (60, 30, 20, 15, 12, 10, 6, 5, 4, 3, 2)
FOREVER = 2**40
# What makes two calls look the same, surest first. Rounding up never changes a call's last minute.
MINUTES = "(ms + 59999) // 60000"
LIKENESSES = (f"called, calling, {MINUTES}", f"called, {MINUTES}", "called, calling")


@dataclass(frozen=True)
class Span:
    """Their clock is `offset` seconds ahead from about `start`, on ours.

    Just when it jumped is not known, so the offset is tried from `earliest` to `latest`.
    """

    offset: int
    start: int = -FOREVER
    earliest: int = -FOREVER
    latest: int = FOREVER


@dataclass(frozen=True)
class Clock:
    commonest: int
    spans: list[Span]
    found: bool = True

    @classmethod
    def fixed(cls, offset: int, found: bool = True) -> "Clock":
        return cls(offset, [Span(offset)], found)

    def on_ours(self, second: str) -> str:
        """SQL for one of their times on our clock."""

        def tree(spans: list[Span]) -> str:
            if len(spans) == 1:
                return str(spans[0].offset)
            half = len(spans) // 2
            turn = spans[half].start + spans[half].offset
            return f"if({second} < {turn}, {tree(spans[:half])}, {tree(spans[half:])})"

        return f"({second} - ({tree(self.spans)}))"


@dataclass(frozen=True)
class Peak:
    """The votes that agree in one window, by gap."""

    window: int
    first: int
    last: int
    votes: Counter[int]

    @property
    def gap(self) -> int:
        return median_low(self.votes.elements())


def find_increment(engine: Engine, side: Side) -> int:
    """The longest step of which nine durations in ten are a multiple."""
    shares = ", ".join(f"avg((ms % {step * 1000} = 0)::INTEGER)" for step in INCREMENTS)
    [(calls, *fits)] = engine.run(
        f"SELECT count(*), {shares} FROM {side.view} WHERE ms > 0 AND {side.sampled}"
    )
    for step, fit in zip(INCREMENTS, fits, strict=True):
        # A few calls can all be even by chance.
        if calls and fit >= 0.9 and step ** min(calls, 10) >= 1000:
            return step
    return 1


def find_clock(engine: Engine, ours: Side, theirs: Side) -> Clock:
    [(sampled,)] = engine.run(f"""
        CREATE TABLE sampled AS FROM {ours.view} WHERE {ours.sampled};
        SELECT count(*) FROM sampled""")
    best: list[Peak] = []
    for likeness in LIKENESSES:
        best = max(best, _peaks(engine, theirs, likeness), key=_support)
        if _support(best) * 2 >= sampled:
            break
    if not best or _support(best) < min(FEWEST_VOTES, ours.calls, theirs.calls):
        return Clock.fixed(0, found=False)
    return _follow(best)


def _support(peaks: list[Peak]) -> int:
    return sum(peak.votes.total() for peak in peaks)


def _peaks(engine: Engine, theirs: Side, likeness: str) -> list[Peak]:
    """The calls with the fewest lookalikes vote first, so a busy number cannot swamp the count."""
    rows = engine.run(f"""
        CREATE OR REPLACE TABLE asking AS
        SELECT id, second, hash({likeness}) AS looks, second // {DAY} + unnest([-1, 0, 1]) AS day
        FROM sampled;

        CREATE OR REPLACE TABLE alike AS
        SELECT second, hash({likeness}) AS looks, second // {DAY} AS day FROM {theirs.view}
        WHERE looks IN (SELECT looks FROM asking);

        CREATE OR REPLACE TABLE voters AS
        WITH counted AS (
            SELECT id, second, sum(calls) AS lookalikes FROM asking
            JOIN (SELECT looks, day, count(*) AS calls FROM alike GROUP BY ALL) USING (looks, day)
            GROUP BY ALL
        ), chosen AS (
            FROM counted
            QUALIFY sum(lookalikes) OVER (ORDER BY lookalikes, hash(id)) - lookalikes < {MOST_VOTES}
        )
        SELECT id, second, (row_number() OVER (ORDER BY second, id) - 1)
            * greatest(count(*) OVER () // {WINDOW}, 1) // count(*) OVER () AS part
        FROM chosen;

        WITH votes AS (
            SELECT part, alike.second - asking.second AS gap, count(DISTINCT id) AS votes
            FROM voters JOIN asking USING (id) JOIN alike USING (looks, day)
            WHERE abs(gap) <= {DAY} GROUP BY ALL
        ), ranked AS (
            SELECT *, sum(votes) OVER (PARTITION BY gap) AS overall FROM votes
        ), windows AS (
            SELECT part, min(second), max(second), count(*) FROM voters GROUP BY ALL
        )
        SELECT windows.*, gap, votes, overall FROM ranked JOIN windows USING (part)
        QUALIFY least(
            row_number() OVER (PARTITION BY part ORDER BY votes DESC, overall DESC, abs(gap), gap),
            row_number() OVER (PARTITION BY part ORDER BY overall DESC, abs(gap), gap)
        ) <= {GAPS_KEPT}
        ORDER BY part, gap""")
    windows: dict[tuple[int, int, int, int], Counter[int]] = defaultdict(Counter)
    overall: Counter[int] = Counter()
    for number, first, last, voters, gap, votes, in_all in rows:
        windows[number, first, last, voters][gap] = votes
        overall[gap] = in_all
    strength = {gap: _strength(overall, gap) for gap in overall}
    peaks = []
    for (number, first, last, voters), votes in windows.items():
        gap = _winner(votes, strength)
        agreeing = _near(votes, gap)
        if agreeing.total() < max(voters / 4, min(FEWEST_VOTES, len(windows))):
            continue
        peaks.append(Peak(number, first, last, agreeing))
        # Daylight saving may change in the first or last window, where no other would show it.
        if number in (rows[0][0], rows[-1][0]):
            for other in (_near(votes, gap - HOUR), _near(votes, gap + HOUR)):
                if FEWEST_VOTES <= other.total() <= voters - agreeing.total():
                    peaks.append(Peak(number, first, last, other))
    return peaks


def _winner(votes: Counter[int], overall: dict[int, int]) -> int:
    """Of the gaps that do nearly best in a window, the one that does best in the whole file."""
    here = {gap: _strength(votes, gap) for gap in votes}
    enough = 0.6 * max(here.values())
    return max((gap for gap in here if here[gap] >= enough), key=lambda g: (overall[g], -abs(g)))


def _strength(votes: Counter[int], gap: int) -> int:
    return sum(n * (TOLERANCE + 1 - abs(near - gap)) for near, n in _near(votes, gap).items())


def _near(votes: Counter[int], gap: int) -> Counter[int]:
    around = range(gap - TOLERANCE, gap + TOLERANCE + 1)
    return Counter({near: votes[near] for near in around if near in votes})


def _follow(peaks: list[Peak]) -> Clock:
    offsets, support = _pool(peaks)
    chosen: dict[int, Peak] = {}
    spare = []
    for peak in peaks:
        if chosen.setdefault(peak.window, peak) is not peak:
            spare.append(peak)
    windows = list(chosen.values())
    spans: list[Span] = []
    for at, peak in enumerate(windows):
        offset = offsets[peak.gap]
        latest = windows[at + 1].last if at + 1 < len(windows) else FOREVER
        if not spans:
            spans.append(Span(offset, latest=latest))
        elif spans[-1].offset == offset:
            spans[-1] = Span(offset, spans[-1].start, spans[-1].earliest, latest)
        else:
            spans.append(Span(offset, peak.first, windows[at - 1].first, latest))
    for peak in spare:
        offset = offsets[peak.gap]
        if peak.window == windows[-1].window:
            spans.append(Span(offset, peak.last, peak.first))
        else:
            first = spans[0]
            spans[:1] = [
                Span(offset, latest=peak.last),
                Span(first.offset, peak.first, first.earliest, first.latest),
            ]
    return Clock(support.most_common(1)[0][0], spans)


def _pool(peaks: list[Peak]) -> tuple[dict[int, int], Counter[int]]:
    """The offset that each window's gap stands for, and the votes for each offset."""
    offsets: dict[int, int] = {}
    support: Counter[int] = Counter()
    while left := [peak for peak in peaks if peak.gap not in offsets]:
        [(commonest, _)] = Counter(peak.gap for peak in left).most_common(1)
        alike = [peak for peak in left if abs(peak.gap - commonest) <= SAME_CLOCK]
        votes = sum((peak.votes for peak in alike), Counter[int]())
        offset = median_low(votes.elements())
        offsets |= {peak.gap: offset for peak in alike}
        support[offset] += votes.total()
    return offsets, support
