"""Signing in. docs/operating/security.md explains the choices."""

import re
from typing import Any

from accessaudit.settings.core import INSTALLED_APPS, MIDDLEWARE
from accessaudit.settings.environment import address, complain, text

INSTALLED_APPS += ["accessaudit.people"]
MIDDLEWARE += [
    "accessaudit.people.hygiene.Hygiene",
    "accessaudit.people.two_factor.RequireTwoFactor",
]

AUTH_USER_MODEL = "cases.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
LOGIN_URL = ACCOUNT_LOGOUT_REDIRECT_URL = "account_login"
LOGIN_REDIRECT_URL = "home"
SESSION_COOKIE_AGE = 7 * 24 * 3600

PASSWORD_MIN_LENGTH = 12
PASSWORD_RESET_TIMEOUT = 4 * 3600
_validators = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": f"{_validators}.MinimumLengthValidator",
        "OPTIONS": {"min_length": PASSWORD_MIN_LENGTH},
    },
    {
        "NAME": f"{_validators}.UserAttributeSimilarityValidator",
        "OPTIONS": {"user_attributes": ["email", "name"]},
    },
    {"NAME": f"{_validators}.CommonPasswordValidator"},
    {"NAME": f"{_validators}.NumericPasswordValidator"},
]

# Rate limits count in the database: every process shares it, and sign-in outlives a lost Redis.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "accessaudit_cache",
        "OPTIONS": {"MAX_ENTRIES": 20_000},
    },
    # For results whose keys change with their facts, so that processes need not agree.
    "local": {
        "BACKEND": "django.core.cache.backends.locmem.LocMemCache",
        "TIMEOUT": 24 * 60 * 60,
        "OPTIONS": {"MAX_ENTRIES": 5000},
    },
}
ACCOUNT_RATE_LIMITS = {
    "login": "60/m/ip",  # a whole office may share one address
    "login_failed": "10/m/ip,5/5m/key",
    "reset_password": "20/m/ip,5/h/key",
}

_forms = "accessaudit.people.forms"
ACCOUNT_ADAPTER = "accessaudit.people.adapter.AccountAdapter"
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_EMAIL_VERIFICATION = "none"  # addresses come from invitations
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_SESSION_REMEMBER = True
ACCOUNT_REAUTHENTICATION_METHODS = ["password", "mfa"]
ACCOUNT_FORMS = {
    "login": f"{_forms}.SignInForm",
    "reset_password": f"{_forms}.ResetForm",
    "reset_password_from_key": f"{_forms}.ResetKeyForm",
    "change_password": f"{_forms}.ChangePasswordForm",
    "set_password": f"{_forms}.SetPasswordForm",
    "reauthenticate": f"{_forms}.ConfirmPasswordForm",
}

MFA_SUPPORTED_TYPES = ["totp", "recovery_codes"]
MFA_ALLOW_UNVERIFIED_EMAIL = True  # an installation may have no mail
MFA_TOTP_ISSUER = "AccessAudit"
MFA_TOTP_TOLERANCE = 1
MFA_FORMS = {
    "authenticate": f"{_forms}.CodeForm",
    "reauthenticate": f"{_forms}.ConfirmCodeForm",
    "activate_totp": f"{_forms}.FirstCodeForm",
}


def provider_settings(url: str, name: str) -> dict[str, Any]:
    app = {
        "provider_id": "sso",
        "name": name,
        "client_id": text("OIDC_CLIENT_ID"),
        "secret": text("OIDC_CLIENT_SECRET"),
        "settings": {
            "server_url": url,
            "oauth_pkce_enabled": True,
            "trusted_domains": text("OIDC_TRUSTED_DOMAINS").lower().replace(",", " ").split(),
        },
    }
    provider = "accessaudit.people.identity.Provider"
    return {"openid_connect": {"provider_class": provider, "APPS": [app] if url else []}}


OIDC_URL = address("OIDC_URL", ("https", "http"), "https://id.example.com").rstrip("/")
OIDC_NAME = text("OIDC_NAME", "single sign-on")
if OIDC_URL and not text("OIDC_CLIENT_ID"):
    complain("OIDC_CLIENT_ID must be set, since OIDC_URL is.")
if re.search(r"//login\.microsoftonline\.\w+/(common|organizations)\b", OIDC_URL):
    complain("OIDC_URL must name your own tenant: https://login.microsoftonline.com/TENANT/v2.0.")
SOCIALACCOUNT_PROVIDERS = provider_settings(OIDC_URL, OIDC_NAME)
SOCIALACCOUNT_ADAPTER = "accessaudit.people.single_sign_on.ProviderAdapter"
SOCIALACCOUNT_EMAIL_AUTHENTICATION = SOCIALACCOUNT_EMAIL_AUTHENTICATION_AUTO_CONNECT = True
