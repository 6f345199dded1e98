"""What the warnings at the top of every staff page need to know."""

from typing import Any

from django import template
from django.conf import settings
from django.db.models import Q, QuerySet
from django.utils import timezone

from cases.background.health import Pulse
from cases.models import Company, Notice
from cases.models.outbox import Mail, MailPause
from cases.record import disk
from cases.workflows.letters import by_hand, pdf

register = template.Library()
MOST_COUNTED = 99  # every staff page asks, so a long backlog is not read to its end
MOST_COPIES = 2000  # a notice has one for each contact


@register.simple_tag
def vital_signs(company: Company) -> dict[str, Any]:
    unsent = settings.MAIL_CONFIGURED and _failed(company).values("notice").distinct().count()
    lasting_pause = MailPause.objects.filter(failures__gt=1)
    return {
        "pulse": Pulse(timezone.now()),
        "mail_configured": settings.MAIL_CONFIGURED,
        "mail_paused": settings.MAIL_CONFIGURED and lasting_pause.exists(),
        "space": disk.space(),
        "pango_advice": pdf.missing_pango_advice(),
        "unsent": unsent,
        "unknown": unsent and _failed(company).filter(state=Mail.State.UNKNOWN).exists(),
        "by_hand": len(set(by_hand.waiting(company)[:MOST_COPIES])),
        "most_counted": MOST_COUNTED,
        "broken": company.sweep_failures.count(),
    }


def _failed(company: Company) -> QuerySet[Mail]:
    return Mail.objects.filter(
        Q(state__in=(Mail.State.FAILED, Mail.State.UNKNOWN))
        | Q(state=Mail.State.RETRYING, attempts__gt=3),
        company=company,
        kind=Mail.Kind.NOTICE,
        notice__received_on=None,
        notice__acknowledged_at=None,
    ).exclude(notice__kind=Notice.Kind.FILING_RECEIPT)
