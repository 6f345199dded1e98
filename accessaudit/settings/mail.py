"""The mail server. docs/operating/mail.md shows how to set it."""

from email.utils import parseaddr
from typing import Any
from urllib.parse import urlsplit

import environ

from accessaudit.hosts import is_loopback
from accessaudit.settings.environment import address, complain, text
from accessaudit.settings.security import SITE_URL

_SMTP = ("smtp", "smtps", "smtp+tls", "smtp+ssl")
_STARTTLS_PORTS = (25, 587, 2525)
_TLS_PORT = 465
_MICROSOFT_365_SCOPE = "https://outlook.office365.com/.default"  # for SMTP and IMAP alike


def oauth_client(prefix: str) -> dict[str, str]:
    """The arguments of `cases.background.oauth.Client`, or none if no variable of it is set."""
    client = {
        part: text(f"{prefix}_{part.upper()}")
        for part in ("token_url", "client_id", "client_secret")
    }
    if not any(client.values()):
        return {}
    for part, value in client.items():
        if not value:
            complain(f"{prefix}_{part.upper()} must be set, like the other {prefix} settings.")
    url = address(f"{prefix}_TOKEN_URL", ("https", "http"), "https://id.example.com/token")
    if url.startswith("http:") and not is_loopback(urlsplit(url).hostname or ""):
        complain(f"{prefix}_TOKEN_URL must start with https://, since a secret is sent to it.")
    return client | {"token_url": url, "scope": text(f"{prefix}_SCOPE", _MICROSOFT_365_SCOPE)}


def _server(url: str) -> dict[str, Any]:
    server = {"EMAIL_USE_TLS": False, "EMAIL_USE_SSL": False} | environ.Env.email_url_config(url)
    scheme, host, port = urlsplit(url).scheme, server["EMAIL_HOST"], server["EMAIL_PORT"]
    if scheme not in _SMTP:
        return server
    server["EMAIL_BACKEND"] = "cases.background.smtp.Backend"
    if scheme == "smtps" and port not in _STARTTLS_PORTS:
        server |= {"EMAIL_USE_TLS": False, "EMAIL_USE_SSL": True}
    is_encrypted = server["EMAIL_USE_TLS"] or server["EMAIL_USE_SSL"]
    if not host:
        complain("EMAIL_URL must name a host.")
    elif server["EMAIL_USE_SSL"] and server["EMAIL_USE_TLS"]:
        complain("EMAIL_URL asks for two kinds of TLS. Remove what follows its question mark.")
    elif port == _TLS_PORT and not server["EMAIL_USE_SSL"]:
        complain(f"EMAIL_URL must start with smtps:// for port {_TLS_PORT}.")
    elif EMAIL_OAUTH and not server["EMAIL_HOST_USER"]:
        complain("EMAIL_URL must name the mailbox for OAuth: smtp+tls://MAILBOX@HOST:587.")
    elif EMAIL_OAUTH and not (is_encrypted or is_loopback(host)):
        complain("EMAIL_URL would send the OAuth token unencrypted. Start it with smtp+tls://.")
    return server


EMAIL_OAUTH = oauth_client("EMAIL_OAUTH")
_url = address(
    "EMAIL_URL",
    tuple(environ.Env.EMAIL_SCHEMES),
    "smtp+tls://user:password@mail.example.com:587",
)
MAIL_CONFIGURED = bool(_url)
vars().update(_server(_url or "consolemail://"))

DEFAULT_FROM_EMAIL = text("EMAIL_FROM", f"accessaudit@{urlsplit(SITE_URL).hostname}")
if text("EMAIL_FROM") and "@" not in parseaddr(DEFAULT_FROM_EMAIL)[1]:
    complain("EMAIL_FROM must be an email address, such as billing@example.com.")

INBOX_OAUTH = oauth_client("INBOX_OAUTH")
INBOX_URL = address("INBOX_URL", ("imaps", "imap"), "imaps://user:password@mail.example.com/INBOX")
if INBOX_URL and not (urlsplit(INBOX_URL).username and urlsplit(INBOX_URL).hostname):
    complain("INBOX_URL must name a user and a host, as in imaps://user:password@host.")
