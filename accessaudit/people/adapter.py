"""Fitting allauth to the product: no open sign-up, and mail through the outbox."""

import time
from typing import Any

from allauth.account import app_settings
from allauth.account.adapter import DefaultAccountAdapter
from django.http import HttpRequest
from django.urls import reverse

from accessaudit.people import recovery
from accessaudit.people.events import SIGNED_IN_AT
from cases.models import User


class AccountAdapter(DefaultAccountAdapter):
    error_messages = DefaultAccountAdapter.error_messages | {
        "email_password_mismatch": "That email and password do not match.",
        "too_many_login_attempts": "Too many wrong attempts. Wait five minutes and try again.",
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def is_ajax(self, request: HttpRequest) -> bool:
        return False

    def get_password_change_redirect_url(self, request: HttpRequest) -> str:
        return reverse("people:profile")

    def send_password_reset_mail(self, user: User, email: str, context: dict[str, Any]) -> None:
        recovery.mail_link(user)

    def is_reauthentication_required(self, **_: Any) -> bool:
        """Not of someone who has only just signed in, or who has nothing to be asked for."""
        waited = time.time() - self.request.session.get(SIGNED_IN_AT, 0)
        can_be_asked = bool(self.get_reauthentication_methods(self.request.user))
        return can_be_asked and waited > app_settings.REAUTHENTICATION_TIMEOUT

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        # allauth's key includes the Host header, whose port a guesser could vary at will.
        return credentials.get("email", "").lower()
