"""A rate sheet in a load, which becomes the rates of the other jurisdiction."""

from typing import Any

from cases.imports.loads.exports import Export
from cases.models import Tariff
from cases.record.access import Actor
from cases.workflows.company import tariffs
from cases.workflows.imports.load_answers import administers
from tariffs import editing
from tariffs.errors import Refusal
from tariffs.ratesheet import read_rates


def add_schedule(actor: Actor, export: Export, governing: Tariff) -> dict[str, Any]:
    """Returns what an import's result would say. Rates that are on file are never changed here."""
    company, warnings = governing.company, list[str]()
    other = "intrastate" if governing.jurisdiction == "interstate" else "interstate"
    rates = read_rates(export.read(), export.upload.name, other, warnings)
    if not rates:
        raise Refusal("The file has a header and no rows.")
    if all(rate.bucket != other for rate in rates):
        raise Refusal(f"It has no {other} rate. Import it on the page of {governing}.")
    name = f"{company} {other} rates"[-200:]
    pack = editing.schedule(f"{other}-rates", name, other, rates)
    if held := list(company.tariffs.filter(jurisdiction=other)):
        if any(t.latest.pack.rates_text == pack.rates_text for t in held):
            return {"known": len(rates)}
        raise Refusal(f"{held[0]} already has {other} rates. Import it on that tariff's page.")
    if not administers(actor, company):
        raise Refusal("Only an administrator can add rates.")
    schedule = tariffs.add_tariff(actor, company, pack, f"Imported {export.upload.name}.")
    if governing.accounts.filter(other_tariff=None).exists():
        tariffs.attach_schedule(actor, schedule, governing)
    return {"taken": len(rates), "warnings": [f"These become your {other} rates.", *warnings]}
