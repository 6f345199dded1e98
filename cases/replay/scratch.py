"""Replaying a case file on a company of its own, and leaving nothing behind."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any
from uuid import uuid4

from django.db import transaction

from cases.models import Account, Company, Customer, EndOffice, Role, User
from cases.record.access import Actor
from cases.replay import outcome
from cases.replay.casefile import CaseFile
from cases.replay.player import Player
from cases.workflows.company import setup, tariffs
from tariffs.editing import schedule
from tariffs.errors import Refusal
from tariffs.idle import idle_parts
from tariffs.pack import Pack
from tariffs.rates import Rate


@dataclass(frozen=True)
class Replay:
    timeline: list[str]
    observed: dict[str, Any]
    differences: list[str]


def replay(case: CaseFile) -> Replay:
    with transaction.atomic():
        player = open_account(case)
        player.play(case.story)
        observed = outcome.observe(player, case.story)
        timeline = [*idle_parts(case.pack), *outcome.timeline(player)]
        result = Replay(timeline, observed, outcome.compare(observed, case.story.expect))
        transaction.set_rollback(True)
    return result


def flat_rate_pack(jurisdiction: str, rate: Decimal, clause: str = "Given") -> Pack:
    """A schedule with one per-minute rate for all traffic."""
    row = Rate("flat_rate", "Flat rate", "minute", jurisdiction, rate, clause)
    return schedule(f"flat-{jurisdiction}", f"Flat {jurisdiction} rate", jurisdiction, [row])


def open_account(case: CaseFile) -> Player:
    """Set up the company, the people and the account that a story needs."""
    story, terms = case.story, case.story.account
    company = Company(name="Replay Telephone")
    actor = Actor(None, company.start_of(story.first_day()))
    setup.create_company(actor, company)
    people = []
    for role in (Role.ANALYST, Role.MANAGER):
        people.append(
            User.objects.create_user(f"{uuid4().hex}@replay.example", name=str(role.label))
        )
        company.memberships.create(user=people[-1], role=role)
    other = None
    if terms.other_rate is not None:
        jurisdiction = (
            "intrastate" if case.pack.rules.jurisdiction == "interstate" else "interstate"
        )
        other = tariffs.add_tariff(actor, company, flat_rate_pack(jurisdiction, terms.other_rate))
    directions = {row.direction for row in story.usage} | {k.direction for k in story.factor_keys()}
    office = EndOffice(
        company=company, clli="REPLAY", miles=terms.miles, terminations=terms.terminations
    )
    account = Account(
        company=company,
        customer=setup.save(actor, Customer(company=company, name="Replay Carrier")),
        ban="REPLAY",
        tariff=tariffs.add_tariff(actor, company, case.pack),
        other_tariff=other,
        territory=terms.territory,
        bill_day=terms.bill_day,
        pvu_method=terms.pvu_method,
        wireless=terms.wireless,
        only_direction=directions.pop() if len(directions) == 1 else "",
    )
    try:
        return Player(setup.save(actor, account), setup.save(actor, office), people[0], people[1])
    except Refusal as refusal:
        raise case.source.error(("account", refusal.field), str(refusal)) from None
