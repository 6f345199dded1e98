"""Acting once on a write that is sent twice."""

import hashlib
import json
import re
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.core.files import File
from django.db import transaction
from django.http import QueryDict
from django.utils import timezone
from rest_framework.exceptions import ValidationError
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from accessaudit.api.errors import KeyReused
from cases.models import User
from cases.models.api import IdempotencyKey

HEADER = "Idempotency-Key"
PATTERN = "^[!-~]{1,255}$"
LIFETIME = timedelta(hours=24)


def once(user: User, request: Request, act: Callable[[], Response]) -> Response:
    """A failure rolls the key back with everything else, so it can be used to try again."""
    if (key := request.headers.get(HEADER)) is None:
        return act()
    if not re.fullmatch(PATTERN, key):
        raise ValidationError({HEADER: "Give up to 255 visible ASCII characters, such as a UUID."})
    fingerprint, now = _fingerprint(request), timezone.now()
    IdempotencyKey.objects.filter(created_at__lt=now - LIFETIME).delete()
    with transaction.atomic():
        # A twin that arrives meanwhile waits here, on the unique index, for this one to end.
        kept, is_new = IdempotencyKey.objects.get_or_create(
            user=user, key=key, defaults={"fingerprint": fingerprint, "created_at": now}
        )
        if is_new:
            response = act()
            kept.status = response.status_code
            kept.answer = JSONRenderer().render(response.data).decode()
            kept.save()
            return response
    if kept.fingerprint != fingerprint:
        raise KeyReused
    answer = json.loads(kept.answer or "null")
    return Response(answer, kept.status, headers={"Idempotent-Replayed": "true"})


def _fingerprint(request: Request) -> str:
    """Of what was sent, not of how: spacing, order and a multipart boundary may all differ."""
    body = dict(request.data.lists()) if isinstance(request.data, QueryDict) else request.data
    sent = json.dumps([request.method, request.path, body], sort_keys=True, default=_plain)
    return hashlib.sha256(sent.encode()).hexdigest()


def _plain(value: Any) -> str:
    if not isinstance(value, File):
        return str(value)
    digest = hashlib.sha256()
    for chunk in value.chunks(2**20):
        digest.update(chunk)
    value.seek(0)
    return f"{value.name} {digest.hexdigest()}"
