"""Giving a company a tariff, and revising it."""

import hashlib
from datetime import date

from django.db import transaction
from django.db.models import Q

from cases import access, history
from cases.access import Actor
from cases.models import Company, Tariff, TariffRevision
from cases.workflows.setup import ask_for_rerating
from tariffs.calendar import spell
from tariffs.errors import Refusal
from tariffs.pack import Pack
from tariffs.ratesheet import write_rates


def add_tariff(actor: Actor, company: Company, pack: Pack, note: str = "") -> Tariff:
    """Copy a pack into the database, where upgrades of the product never change it."""
    access.require(actor, access.ADMINISTRATORS, company)
    rules = pack.rules
    with transaction.atomic():
        tariff, is_new = company.tariffs.get_or_create(
            slug=rules.id, defaults={"name": rules.name, "jurisdiction": rules.jurisdiction}
        )
        if not is_new:
            raise Refusal(f"There is already a tariff with the id {rules.id}.", field="id")
        _append(actor, tariff, pack, 1, None, note)
        history.record(actor, company, "tariff_added", f"Added {tariff}.", subject=tariff)
    return tariff


def revise_tariff(
    actor: Actor, tariff: Tariff, pack: Pack, effective_on: date | None, note: str = ""
) -> TariffRevision:
    """Append a revision. Its rules govern from `effective_on`, or from the beginning if None."""
    access.require(actor, access.ADMINISTRATORS, tariff.company)
    if (pack.rules.id, pack.rules.jurisdiction) != (tariff.slug, tariff.jurisdiction):
        raise Refusal(f"A revision keeps the id {tariff.slug} and its jurisdiction.", field="rules")
    with transaction.atomic():
        latest = Tariff.objects.select_for_update(no_key=True).get(pk=tariff.pk).latest
        revision = _append(actor, tariff, pack, latest.number + 1, effective_on, note)
        if (revision.digest, effective_on) == (latest.digest, latest.effective_on):
            raise Refusal("Nothing differs from the latest revision.")
        tariff.name = pack.rules.name
        tariff.save(update_fields=["name"])
        when = f", effective {spell(effective_on)}" if effective_on else ""
        history.record(
            actor,
            tariff.company,
            "tariff_revised",
            f"{revision} of {tariff}{when}. {note}".strip(),
            subject=revision,
            before={"digest": latest.digest},
            after={"digest": revision.digest},
        )
        users = tariff.company.accounts.filter(Q(tariff=tariff) | Q(other_tariff=tariff))
        ask_for_rerating(actor, users)
    return revision


def _append(
    actor: Actor, tariff: Tariff, pack: Pack, number: int, effective_on: date | None, note: str
) -> TariffRevision:
    rates = write_rates(pack.rates.rows) if pack.rates.rows else ""
    vars(tariff).pop("history", None)
    return tariff.revisions.create(
        number=number,
        effective_on=effective_on,
        rules=pack.rules_text,
        rates=rates,
        digest=hashlib.sha256(f"{pack.rules_text}\0{rates}".encode()).hexdigest(),
        note=note,
        known_at=actor.now,
        entered_by=actor.user,
    )
