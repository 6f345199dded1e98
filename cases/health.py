"""Whether the scheduler and the workers are alive."""

from datetime import datetime, timedelta

from django.utils import timezone

from cases.models.jobs import Heartbeat

SILENT_AFTER = timedelta(minutes=5)
FORGOTTEN_AFTER = timedelta(days=1)


def beat(part: str, name: str = "") -> None:
    now = timezone.now()
    Heartbeat.objects.bulk_create(
        [Heartbeat(part=part, name=name[:255], seen_at=now)],
        update_conflicts=True,
        unique_fields=["part", "name"],
        update_fields=["seen_at"],
    )
    Heartbeat.objects.filter(part=part, seen_at__lt=now - FORGOTTEN_AFTER).delete()


def last_sweep() -> datetime | None:
    swept = Heartbeat.objects.filter(part=Heartbeat.Part.SWEEP)
    return swept.values_list("seen_at", flat=True).first()


def is_silent(seen_at: datetime | None, now: datetime) -> bool:
    return seen_at is None or now - seen_at > SILENT_AFTER
