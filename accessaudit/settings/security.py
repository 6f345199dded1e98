"""The secret key, hosts and browser policies."""

import os
import secrets
from contextlib import suppress
from tempfile import NamedTemporaryFile
from urllib.parse import urlsplit

from accessaudit.settings.environment import DATA_DIR, env


def _secret_key() -> str:
    """Made on first use. Linking a finished file lets processes that start together agree."""
    path = DATA_DIR / "secret-key"
    if not path.exists():
        with NamedTemporaryFile("w", dir=DATA_DIR) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.link(draft.name, path)
    return path.read_text()


SECRET_KEY = env.str("SECRET_KEY", "") or _secret_key()
SITE_URL = env.str("ACCESSAUDIT_URL", "http://127.0.0.1:8000").rstrip("/")
ALLOWED_HOSTS = [urlsplit(SITE_URL).hostname, "127.0.0.1", "localhost"]
CSRF_TRUSTED_ORIGINS = [SITE_URL]

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "frame-ancestors": ["'none'"],
    }
}
