"""Appending to the history."""

import json
from typing import Any

from django.db import transaction
from django.db.models import Model

from cases.access import Actor
from cases.models import Account, Case, Company, HistoryEntry

SYSTEM = "AccessAudit"


def record(
    actor: Actor,
    place: Company | Account,
    action: str,
    summary: str,
    *,
    case: Case | None = None,
    subject: Model | None = None,
    clause: str = "",
    before: dict[str, Any] | None = None,
    after: dict[str, Any] | None = None,
    internal: bool = False,
    locked: bool = False,
) -> HistoryEntry:
    """Add an entry to an account's or a company's chain. `locked`: its row is already held."""
    account = place if isinstance(place, Account) else None
    chain = _label(place)
    with transaction.atomic(savepoint=False):
        if not locked:
            rows = type(place)._default_manager.filter(pk=place.pk)
            list(rows.select_for_update(no_key=True).values_list("pk"))
        links = HistoryEntry.objects.filter(chain=chain).order_by("-position")
        position, previous = links.values_list("position", "digest").first() or (0, "")
        entry = HistoryEntry(
            company_id=account.company_id if account else place.pk,
            account=account,
            case=case,
            chain=chain,
            position=position + 1,
            at=actor.now,
            user=actor.user,
            who=str(actor.user or SYSTEM),
            action=action,
            summary=summary,
            clause=clause[:200],
            subject=_label(subject) if subject else "",
            before=_as_json(before),
            after=_as_json(after),
            internal=internal or account is None,
            previous=previous,
        )
        entry.digest = entry.compute_digest()
        entry.save()
    return entry


def _label(row: Model) -> str:
    return f"{row._meta.model_name}:{row.pk}"


def _as_json(values: dict[str, Any] | None) -> dict[str, Any]:
    """Values exactly as the database will give them back, so that the digest still holds."""
    return json.loads(json.dumps(values or {}, default=str))
