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
    locked: bool = False,
    **details: Any,
) -> HistoryEntry:
    """Add an entry to an account's or a company's chain. `details` are those of `compose`."""
    entry = compose(actor, place, action, summary, **details)
    append(place, [entry], locked=locked)
    return entry


def compose(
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
) -> HistoryEntry:
    """An entry that is not yet in its chain."""
    account = place if isinstance(place, Account) else None
    return HistoryEntry(
        company_id=account.company_id if account else place.pk,
        account=account,
        case=case,
        chain=_label(place),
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
    )


def append(place: Company | Account, entries: list[HistoryEntry], *, locked: bool = False) -> None:
    """Seal and store entries, in order. `locked`: the row of `place` is already held."""
    with transaction.atomic(savepoint=False):
        if not locked:
            rows = type(place)._default_manager.filter(pk=place.pk)
            list(rows.select_for_update(no_key=True).values_list("pk"))
        links = HistoryEntry.objects.filter(chain=_label(place)).order_by("-position")
        last, previous = links.values_list("position", "digest").first() or (0, "")
        for position, entry in enumerate(entries, last + 1):
            entry.position, entry.previous = position, previous
            entry.digest = previous = entry.compute_digest()
        HistoryEntry.objects.bulk_create(entries, batch_size=500)


def _label(row: Model) -> str:
    return f"{row._meta.model_name}:{row.pk}"


def _as_json(values: dict[str, Any] | None) -> dict[str, Any]:
    """Values exactly as the database will give them back, so that the digest still holds."""
    return json.loads(json.dumps(values, default=str)) if values else {}
