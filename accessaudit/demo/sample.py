"""Reading sample.yaml, with its dates made relative to a given day."""

import re
from datetime import date, timedelta
from pathlib import Path
from random import Random
from typing import Any

from cases.replay.casefile import Story
from tariffs.periods import Period
from tariffs.yamlfile import YamlFile

SAMPLE = Path(__file__).with_name("sample.yaml")
FEWEST_QUARTERS, MOST_QUARTERS = 2, 5  # of an account's usage, before the current one


def read_sample(today: date) -> dict[str, Any]:
    quarter = Period.of_month(today).quarter

    def resolve(match: re.Match[str]) -> str:
        if match["ago"]:
            return str(today - timedelta(int(match["ago"])))
        period = quarter - 3 * int(match["back"])
        return str(period.start(int(match["day"])) if match["day"] else period)

    pattern = r"<(?:ago (?P<ago>\d+)|q-(?P<back>\d)(?: (?P<day>\d+))?)>"
    return YamlFile(re.sub(pattern, resolve, SAMPLE.read_text()), SAMPLE.name).data


def story_of(account: dict[str, Any], today: date) -> Story:
    """An account's story through yesterday, with usage that varies a little from month to month."""
    current, until = Period.of_month(today), today - timedelta(1)
    direction = account.get("direction", "originating")
    reports = account.get("reports", [])
    quarters = max(len(reports) - 1, FEWEST_QUARTERS)
    wobble = Random(account["ban"])
    usage = [
        {"periods": str(period), "direction": direction}
        | {name: n * wobble.randint(92, 108) // 100 for name, n in account["minutes"].items()}
        for period in (current.quarter - 3 * quarters).through(current - 1)
    ]
    events = [
        {"date": day, "do": "file_factor", "factor": f"piu.{direction}", "value": value}
        for back, value in enumerate(reversed(reports))
        if value is not None and (day := (current.quarter - 3 * back).start(8)) <= until
    ]
    events = sorted(events + account.get("events", []), key=lambda event: event["date"])
    return Story.model_validate(
        {"account": {"tariff": account["tariff"]}, "until": until, "usage": usage, "events": events}
    )
