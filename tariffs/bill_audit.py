"""Checking a bill's lines against the tariff, and splitting the difference by cause."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from operator import attrgetter
from typing import NamedTuple

from tariffs.bill import Line, Rating
from tariffs.metering import Terms
from tariffs.payments import ZERO
from tariffs.rates import MINUTE_UNITS, Rate, namesakes
from tariffs.terms import cents, plain

CAUSES = {
    "rate": "Wrong rate",
    "quantity": "Wrong quantity",
    "mileage": "Wrong mileage",
    "factor": "Wrong factor",
    "not_in_tariff": "Not in the tariff",
    "not_billed": "Not billed",
    "billed_twice": "Billed twice",
    "arithmetic": "Arithmetic",
    "total": "Total differs",
}
# What a billing system's name can stand for, besides one of the tariff's elements.
UNMAPPED, NOT_IN_TARIFF, UNCHECKED = "", "(not in the tariff)", "(unchecked)"
CENT = Fraction(1, 100)


class BilledLine(NamedTuple):
    """A line of an invoice. `name` is the billing system's, and `element` the tariff's."""

    office: str
    direction: str
    bucket: str
    element: str
    name: str
    quantity: Decimal
    miles: Decimal | None
    rate: Decimal
    amount: Decimal


class Place(NamedTuple):
    """Lines are compared in these groups. A part is blank where the bill does not give it."""

    office: str
    direction: str
    bucket: str
    element: str


class Variance(NamedTuple):
    """One cause in one place. `amount` is above zero where too much was billed."""

    cause: str
    amount: Decimal
    place: Place = Place("", "", "", "")
    name: str = ""
    billed: str = ""
    right: str = ""
    clause: str = ""

    def trace(self) -> dict[str, str]:
        figures = {"name": self.name, "billed": self.billed, "right": self.right}
        cause = {"cause": self.cause, "label": CAUSES[self.cause], "clause": self.clause}
        return cause | self.place._asdict() | figures | {"amount": str(self.amount)}


class Audit(NamedTuple):
    variances: list[Variance]
    unchecked: list[BilledLine]  # those whose quantity nothing on file can confirm

    @property
    def overbilled(self) -> Decimal:
        return sum((variance.amount for variance in self.variances), ZERO)


@dataclass
class _Group:
    billed: list[BilledLine] = field(default_factory=list)
    rated: list[Line] = field(default_factory=list)

    @property
    def quantity(self) -> Fraction:
        return sum((line.quantity for line in self.rated), Fraction(0))


def audit_lines(
    lines: Sequence[BilledLine], rating: Rating, terms: Terms, complete: bool = True
) -> Audit:
    """`complete`: these lines are the whole bill, so a charge that is absent was not billed."""
    return _Auditor(lines, rating, terms, complete).run()


class _Auditor:
    def __init__(
        self, lines: Sequence[BilledLine], rating: Rating, terms: Terms, complete: bool
    ) -> None:
        self.rating, self.terms = rating, terms
        self._namesakes = namesakes(*(pack.rates for pack in terms.schedules))
        # A line that nobody has named may be the very charge that seems to be absent.
        self.complete = complete and all(line.element != UNMAPPED for line in lines)
        self.unchecked = [line for line in lines if line.element in (UNMAPPED, UNCHECKED)]
        checked = [line for line in lines if line.element not in (UNMAPPED, UNCHECKED)]
        self._by_office = all(line.office for line in checked if self._is_usage(line.element))
        self._by_direction = all(line.direction for line in checked if self._is_usage(line.element))
        self._by_bucket = all(line.bucket for line in checked if self._is_usage(line.element))
        self._names_voip = any(line.bucket == "voip" for line in checked)
        self.groups: dict[Place, _Group] = defaultdict(_Group)
        for line in checked:
            self.groups[self._place(*line[:4])].billed.append(line)
        self.rated_minutes: dict[Place, Fraction] = defaultdict(Fraction)
        for section in rating.sections:
            office, direction, _ = section.group
            for rated in section.lines:
                element = rated.price.rate.element
                self.groups[
                    self._place(office, direction, rated.price.bucket, element)
                ].rated.append(rated)
            for bucket, minutes in section.split.buckets.items() if section.split else ():
                self.rated_minutes[self._place(office, direction, bucket, "")] += minutes

    def run(self) -> Audit:
        moved = self._minutes_moved() if not self.rating.missing else {}
        variances = []
        for place, group in sorted(self.groups.items()):
            share = moved.get(place._replace(element=""), Fraction(0))
            if group.rated and group.billed:
                variances += self._compare(place, group, share)
            elif group.billed:
                variances += self._only_billed(place, group.billed, share)
            elif self.complete and not self.rating.missing:
                variances += self._only_rated(place, group, share)
        return Audit([variance for variance in variances if variance.amount], self.unchecked)

    def _rows(self, element: str) -> list[Rate]:
        ids = [element, *(other for other, own in self._namesakes.items() if own == element)]
        tables = [pack.rates for pack in self.terms.schedules]
        return [row for table in tables for each in ids for row in table.of_element(each)]

    def _is_usage(self, element: str) -> bool:
        return any(row.unit in (*MINUTE_UNITS, "query") for row in self._rows(element))

    def _place(self, office: str, direction: str, bucket: str, element: str) -> Place:
        if bucket == "voip" and not self._names_voip:
            bucket = "interstate"  # such minutes are billed at interstate rates, and so labeled
        if element and not self._is_usage(element):  # a circuit has no direction on a bill
            office = direction = ""
        return Place(
            office if self._by_office else "",
            direction if self._by_direction else "",
            bucket if self._by_bucket else "",
            self._namesakes.get(element, element),
        )

    def _minutes_moved(self) -> dict[Place, Fraction]:
        """The minutes that a bucket gained or lost to another, as a share of all its difference.

        What one jurisdiction gains and another loses was split by a wrong factor. The rest is a
        wrong count.
        """
        ratios: dict[Place, list[Fraction]] = defaultdict(list)
        strays: dict[Place, list[Fraction]] = defaultdict(list)
        for place, group in self.groups.items():
            if group.billed and any(row.unit == "minute" for row in self._rows(place.element)):
                billed = Fraction(sum(line.quantity for line in set(group.billed)))
                if group.quantity:
                    ratios[place._replace(element="")].append(billed / group.quantity)
                else:
                    strays[place._replace(element="")].append(billed)
        excess: dict[tuple[str, str], dict[Place, Fraction]] = defaultdict(dict)
        for place in {*self.rated_minutes, *strays}:
            rated = self.rated_minutes.get(place, Fraction(0))
            if place.bucket != "local" or ratios[place]:
                billed = rated * _commonest(ratios[place]) if rated else _commonest(strays[place])
                excess[place.office, place.direction][place] = billed - rated
        shares = {}
        for buckets in excess.values():
            gained = sum(minutes for minutes in buckets.values() if minutes > 0)
            lost = -sum(minutes for minutes in buckets.values() if minutes < 0)
            for place, minutes in buckets.items():
                if minutes:
                    shares[place] = Fraction(min(gained, lost)) / (gained if minutes > 0 else lost)
        return shares

    def _compare(self, place: Place, group: _Group, moved: Fraction) -> list[Variance]:
        rate, rated_quantity = group.rated[0].price.rate, group.quantity
        total = _amount(group.billed) - Decimal(sum(line.cents for line in group.rated)).scaleb(-2)
        if not total:
            return []
        # Averages, since a group may span a change of rate or several offices.
        units = sum(line.quantity * _times(line) for line in group.rated)
        charge = sum(
            line.quantity * _times(line) * Fraction(*line.price.dollars) for line in group.rated
        )
        times = units / rated_quantity
        right_rate = charge / units if units else Fraction(*group.rated[0].price.dollars)
        right_miles = (
            sum(line.quantity * (line.multiplier.miles or 0) for line in group.rated)
            / rated_quantity
        )
        by_mile = group.rated[0].multiplier.miles is not None
        others = times / right_miles if right_miles else Fraction(1)
        lines, repeats = _without_repeats(group.billed, rated_quantity)
        parts: dict[str, Fraction] = defaultdict(Fraction, billed_twice=Fraction(_amount(repeats)))
        billed_quantity = Fraction(0)
        for line in lines:
            miles = Fraction(1)
            if by_mile:
                miles = Fraction(right_miles if line.miles is None else line.miles)
            per_unit = miles * others if by_mile else times
            quantity = _quantity(line, per_unit, miles if line.miles is not None else Fraction(1))
            billed_quantity += quantity
            parts["arithmetic"] += Fraction(line.amount) - quantity * per_unit * Fraction(line.rate)
            parts["rate"] += quantity * per_unit * (Fraction(line.rate) - right_rate)
            parts["mileage"] += quantity * (per_unit - times) * right_rate
        if self.rating.missing:  # the tariff's own quantities are incomplete
            self.unchecked += lines
            total = cents(sum(parts.values(), Fraction(0)))
        else:
            miscounted = (billed_quantity - rated_quantity) * times * right_rate
            parts["factor"] = miscounted * moved
            parts["quantity"] = miscounted - parts["factor"]
        quantities = (_figure(billed_quantity), _figure(rated_quantity))
        figures = {
            "rate": _rates_that_differ(
                [line.rate for line in lines], [Decimal(x.price.rate.rate) for x in group.rated]
            ),
            "mileage": (_listed(line.miles for line in lines), _figure(right_miles)),
            "quantity": quantities,
            "factor": quantities,
        }
        rounding = CENT * (len(lines) + len(group.rated)) / 2
        return [
            Variance(cause, amount, place, rate.name, *figures.get(cause, ("", "")), rate.clause)
            for cause, amount in _to_the_cent(parts, total, rounding).items()
        ]

    def _only_billed(
        self, place: Place, lines: list[BilledLine], moved: Fraction
    ) -> Iterator[Variance]:
        if place.element == NOT_IN_TARIFF:
            for line in lines:
                yield Variance("not_in_tariff", line.amount, place, line.name)
            return
        on_file = any(known[:2] == place[:2] for known in self.rated_minutes)
        rows = self._rows(place.element)
        if self.rating.missing or not (on_file and self._is_usage(place.element)):
            self.unchecked += lines
            yield from self._price_alone(place, lines, rows)
            return
        amount, name, clause = _amount(lines), rows[0].name, rows[0].clause
        if self.rated_minutes.get(place._replace(element="")):
            yield Variance("not_in_tariff", amount, place, name, clause=clause)
            return
        figures = (_figure(sum(Fraction(line.quantity) for line in lines)), "0")
        by_factor = cents(Fraction(amount) * moved)
        yield Variance("factor", by_factor, place, name, *figures, clause)
        yield Variance("quantity", amount - by_factor, place, name, *figures, clause)

    def _price_alone(
        self, place: Place, lines: list[BilledLine], rows: list[Rate]
    ) -> Iterator[Variance]:
        """With no count on file, only the rate can be checked.

        Where several rates could apply, a line is surely wrong only by what it is over the highest.
        """
        first, last = (
            self.rating.period.start(self.terms.bill_day),
            self.rating.period.end(self.terms.bill_day),
        )
        for line in lines:
            fitting = [
                row
                for row in rows
                if line.bucket in ("", row.bucket)
                and (row.direction == "" or line.direction in ("", row.direction))
                and (not row.territories or self.terms.territory in row.territories)
                and (row.starts or last) <= last
                and (row.ends or first) >= first
            ]
            fitting = [row for row in fitting if not _superseded(row, fitting, first, last)]
            priced = {row.rate: row for row in reversed(fitting) if isinstance(row.rate, Decimal)}
            if not (priced and line.rate) or any(row.rate not in priced for row in fitting):
                continue
            right = max(priced)
            row = priced[right]
            # A bill may show a blend of several rates, or its jurisdiction's share of one.
            may_be_less = len(priced) > 1 or row.role == "split_by_piu"
            if line.rate > right or (line.rate < right and not may_be_less):
                amount = cents(Fraction(line.amount) * (1 - Fraction(right) / Fraction(line.rate)))
                figures = (_rates([line.rate]), _rates([right]))
                yield Variance("rate", amount, place, row.name, *figures, row.clause)

    def _only_rated(self, place: Place, group: _Group, moved: Fraction) -> Iterator[Variance]:
        rate = group.rated[0].price.rate
        amount = -Decimal(sum(line.cents for line in group.rated)).scaleb(-2)
        bucket_billed = any(other[:3] == place[:3] and g.billed for other, g in self.groups.items())
        by_factor = ZERO if bucket_billed else cents(Fraction(amount) * moved)
        figures = ("0", _figure(group.quantity))
        yield Variance("factor", by_factor, place, rate.name, *figures, rate.clause)
        yield Variance("not_billed", amount - by_factor, place, rate.name, *figures, rate.clause)


def _superseded(row: Rate, rows: list[Rate], first: date, last: date) -> bool:
    """Whether a later row for the same traffic is in force for the whole period."""
    traffic = attrgetter("bucket", "direction", "traffic_class", "when")
    return any(
        traffic(other) == traffic(row)
        and (row.starts or date.min) < (other.starts or date.min) <= first
        and (other.ends or last) >= last
        for other in rows
    )


def _times(line: Line) -> Fraction:
    return Fraction(line.multiplier.top, line.multiplier.bottom)


def _amount(lines: Sequence[BilledLine]) -> Decimal:
    return sum((line.amount for line in lines), ZERO)


def _commonest(values: list[Fraction]) -> Fraction:
    return Counter(values).most_common(1)[0][0] if values else Fraction(0)


def _without_repeats(
    lines: list[BilledLine], right_quantity: Fraction
) -> tuple[list[BilledLine], list[BilledLine]]:
    """Two equal lines can both be right, so a repeat counts only if there is too much with it."""
    kept: list[BilledLine] = []
    repeats = []
    excess = sum(Fraction(line.quantity) for line in lines) - right_quantity
    for line in lines:
        if line in kept and abs(excess - Fraction(line.quantity)) < abs(excess):
            repeats.append(line)
            excess -= Fraction(line.quantity)
        else:
            kept.append(line)
    return kept, repeats


def _quantity(line: BilledLine, per_unit: Fraction, shown: Fraction) -> Fraction:
    """A line's minutes. Some systems print them already multiplied, as by the terminations."""
    quantity, rate, amount = map(Fraction, (line.quantity, line.rate, line.amount))
    multiplied_out = abs(quantity * shown * rate - amount) < abs(
        quantity * per_unit * rate - amount
    )
    return quantity * shown / per_unit if multiplied_out and per_unit else quantity


def _to_the_cent(
    parts: dict[str, Fraction], total: Decimal, rounding: Fraction
) -> dict[str, Decimal]:
    """Parts that are only the rounding of lines join the largest, so that the sum is exact."""
    largest = max(parts, key=lambda cause: abs(parts[cause]))
    found = {cause: cents(part) for cause, part in parts.items() if abs(part) > rounding}
    found[largest] = found.get(largest, ZERO) + total - sum(found.values())
    return found


def _figure(number: Fraction | Decimal | float) -> str:
    return f"{Decimal(plain(round(Fraction(number), 2))):,f}"


def _listed(numbers: Iterable[Decimal | None]) -> str:
    return ", ".join(dict.fromkeys(_figure(number) for number in numbers if number is not None))


def _rates(rates: Iterable[Decimal | str]) -> str:
    return ", ".join(dict.fromkeys(f"${plain(Decimal(rate))}" for rate in rates))


def _rates_that_differ(billed: list[Decimal], right: list[Decimal]) -> tuple[str, str]:
    """Lines that were billed at their right rate, such as toll-free ones, are no part of it."""
    wrong = [rate for rate in billed if rate not in right] or billed
    return _rates(wrong), _rates([rate for rate in right if rate not in billed] or right)
