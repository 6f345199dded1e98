"""One month of made-up calls, as the company's switch and the carrier each recorded them."""

from datetime import datetime, time, timedelta
from math import ceil
from random import Random
from typing import NamedTuple

from django.core.files.base import ContentFile

from sheets import write_csv
from tariffs.periods import Period

MEAN_SECONDS = 600
HOME = "706"
IN_STATE = ("404", "478", "912")
OUT_OF_STATE = ("205", "212", "312", "415", "615", "904")
INTERSTATE_SHARE = 0.56
UNPLACED_SHARE = 0.45  # of calls, which carry no calling number and so are split by the PIU
THEIR_CLOCK = timedelta(hours=-1)
THEIR_INCREMENT = 6
LOST_DAYS = range(9, 16)  # when the carrier recorded nothing from one end office


class Call(NamedTuple):
    start: datetime
    calling: str
    called: str
    seconds: int
    end_office: str


def month_of_calls(period: Period, offices: list[str], count: int) -> list[Call]:
    chance, days = Random(str(period)), period.end().day
    midnight = datetime.combine(period.start(), time())

    def number(area: str) -> str:
        return f"{area}55501{chance.randrange(100):02}"  # set aside for fiction

    def call() -> Call:
        # By day only, so that no call falls in an hour that the clocks skip or repeat.
        start = midnight + timedelta(chance.randrange(days), chance.randrange(7 * 3600, 22 * 3600))
        calling = "" if chance.random() < UNPLACED_SHARE else number(HOME)
        areas = OUT_OF_STATE if chance.random() < INTERSTATE_SHARE else IN_STATE
        seconds = ceil(chance.expovariate(1 / MEAN_SECONDS))
        return Call(start, calling, number(chance.choice(areas)), seconds, chance.choice(offices))

    return sorted(call() for _ in range(count))


def switch_file(calls: list[Call], period: Period, cic: str) -> ContentFile:
    header = ("start", "calling", "called", "seconds", "end_office", "direction", "cic")
    rows = [(str(call.start), *call[1:], "originating", cic) for call in calls]
    return ContentFile(write_csv(header, rows), f"switch calls {period}.csv")


def carrier_file(calls: list[Call], period: Period, lost_office: str) -> ContentFile:
    """In another time zone, rounded up, and with a week missing from one end office."""
    rows = [
        (
            str(call.start + THEIR_CLOCK),
            call.calling,
            call.called,
            ceil(call.seconds / THEIR_INCREMENT) * THEIR_INCREMENT,
        )
        for call in calls
        if not (call.end_office == lost_office and call.start.day in LOST_DAYS)
    ]
    header = ("Start Time", "ANI", "DNIS", "Billsec")
    return ContentFile(write_csv(header, rows), f"carrier calls {period}.csv")
