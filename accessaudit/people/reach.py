"""Whether the links that this installation makes can be opened from another computer."""

from urllib.parse import urlsplit

from django.conf import settings

from accessaudit.hosts import is_loopback


def local_links_warning() -> str:
    """Empty if links lead somewhere that other people can reach."""
    if not is_loopback(urlsplit(settings.SITE_URL).hostname or ""):
        return ""
    return (
        f"Links start with {settings.SITE_URL}, which opens only on the computer that runs "
        "AccessAudit. For anyone elsewhere, whoever runs it must set ACCESSAUDIT_URL to an address "
        "that they can reach, and restart it with --host 0.0.0.0 or behind a proxy "
        "(see docs/operating/running.md). Invite them after that."
    )
