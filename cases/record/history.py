"""Appending to the history."""

import json
from typing import Any

from django.db import transaction
from django.db.models import Model

from cases.models import Account, Case, Company, HistoryEntry
from cases.record import locks
from cases.record.access import Actor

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
    """Add an entry to an account's or a company's chain. `details` are those of `compose`.

    `locked`: the row of `place` is already held.
    """
    entry = compose(actor, place, action, summary, **details)
    with transaction.atomic(savepoint=False):
        if not locked:
            locks.hold(place)
        append([entry])
    return entry


def compose(
    actor: Actor,
    place: Company | Account,
    action: str,
    summary: str,
    *,
    case: Case | int | None = None,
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
        case_id=case.pk if isinstance(case, Case) else case,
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


def append(entries: list[HistoryEntry]) -> None:
    """Seal and store entries, in order. The row that owns each one's chain must be held."""
    ends: dict[str, tuple[int, str]] = {}
    for entry in entries:
        last, entry.previous = ends.get(entry.chain) or _end_of(entry.chain)
        entry.position = last + 1
        entry.digest = entry.compute_digest()
        ends[entry.chain] = entry.position, entry.digest
    HistoryEntry.objects.bulk_create(entries, batch_size=500)


def _end_of(chain: str) -> tuple[int, str]:
    links = HistoryEntry.objects.filter(chain=chain).order_by("-position")
    return links.values_list("position", "digest").first() or (0, "")


def _label(row: Model) -> str:
    return f"{row._meta.model_name}:{row.pk}"


def _as_json(values: dict[str, Any] | None) -> dict[str, Any]:
    """Values exactly as the database will give them back, so that the digest still holds."""
    return json.loads(json.dumps(values, default=str)) if values else {}
