"""The secret key, hosts, browser policies and limits. See docs/operating/security.md."""

import os
import secrets
from contextlib import suppress
from tempfile import NamedTemporaryFile
from urllib.parse import urlsplit

from accessaudit.settings.environment import (
    DATA_DIR,
    address,
    complain,
    data_subfolder,
    number,
    stop_for_data_folder,
    text,
)

# Beside the stored files, so that keeping an upload is a rename and a small /tmp does not fill.
FILE_UPLOAD_TEMP_DIR = data_subfolder("incoming")
FILE_UPLOAD_PERMISSIONS = 0o600
FILE_UPLOAD_HANDLERS = [
    "django.core.files.uploadhandler.MemoryFileUploadHandler",
    "accessaudit.web.receiving.SpoolToDisk",
]


def _secret_key() -> str:
    """Made on first use. Linking a finished file lets processes that start together agree."""
    path = DATA_DIR / "secret-key"
    try:
        if not path.exists():
            with NamedTemporaryFile("w", dir=DATA_DIR) as draft, suppress(FileExistsError):
                draft.write(secrets.token_urlsafe(50))
                draft.flush()
                os.link(draft.name, path)
        return path.read_text()
    except OSError as error:
        stop_for_data_folder(error)


SECRET_KEY = text("SECRET_KEY") or _secret_key()

_example = "https://access.example.com"
SITE_URL = address("ACCESSAUDIT_URL", ("https", "http"), _example) or "http://127.0.0.1:8000"
SITE_URL = SITE_URL.rstrip("/")
_site = urlsplit(SITE_URL)
if not _site.hostname or _site.path or _site.query or _site.fragment:
    complain(f"ACCESSAUDIT_URL must be an address with no path, such as {_example}.")
ALLOWED_HOSTS = [_site.hostname, "127.0.0.1", "localhost", "[::1]"]
CSRF_TRUSTED_ORIGINS = [SITE_URL]

# An https address means production, behind a proxy that ends TLS and sets the forwarding headers.
if _site.scheme == "https":
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_SSL_HOST = _site.netloc
    SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
ALLAUTH_TRUSTED_PROXY_COUNT = number("ACCESSAUDIT_PROXIES", int(_site.scheme == "https"), least=0)

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

# A filing form has a field for every factor of every account, and records come in many files.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 50_000
DATA_UPLOAD_MAX_NUMBER_FILES = 1000
DATA_UPLOAD_MAX_MEMORY_SIZE = 10 * 2**20  # of a request apart from its files
