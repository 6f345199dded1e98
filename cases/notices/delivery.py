"""How far each notice has got."""

from typing import Any

from django.db.models import Case, Exists, OuterRef, Q, QuerySet, Value, When

from cases.models import Notice
from cases.models.outbox import Mail


def _stages() -> dict[str, When]:
    """The first that fits is the one shown."""
    copies = Mail.objects.filter(notice=OuterRef("pk"), kind=Mail.Kind.NOTICE)
    tests = {
        "Draft": Q(state=Notice.State.DRAFT),
        "Canceled": Q(state=Notice.State.CANCELLED),
        "Acknowledged": Q(acknowledged_at__isnull=False),
        "Emailed": Exists(copies.filter(state=Mail.State.SENT)),
        "Received": Q(received_on__isnull=False),
        "Not sent yet": Exists(copies.filter(state__in=Mail.PENDING)),
        "Kept here": Exists(copies.filter(state=Mail.State.HELD)),
        "Not sent": Exists(copies),
        "In the portal": Q(method="portal"),
        "Recorded": Q(method="email"),  # emailed some other way, and entered afterwards
        "Awaiting receipt": Q(state=Notice.State.ISSUED),
    }
    return {name: When(test, then=Value(name)) for name, test in tests.items()}


def stages() -> list[str]:
    return list(_stages())


def with_delivery(notices: QuerySet[Notice]) -> QuerySet[Any]:
    """Adds `delivery`, one of `stages()`."""
    return notices.annotate(delivery=Case(*_stages().values()))
