import time
from io import StringIO

import pytest
from allauth.mfa.models import Authenticator
from allauth.mfa.totp.internal import auth as totp
from django.core.cache import cache
from django.core.management import CommandError, call_command
from django.db import connection
from django.test import Client
from django.urls import reverse

from accessaudit.people.events import SIGNED_IN_AT
from cases.models.api import ApiToken
from cases.models.outbox import Mail
from tests.world import PASSWORD

EMAIL, NEW = "analyst@example.example", "seven tall ladders"


def log_in(client, password=PASSWORD, email=EMAIL, **extra):
    return client.post(reverse("account_login"), {"login": email, "password": password}, **extra)


def is_in(client):
    return client.get(reverse("people:profile")).status_code == 200


def choose_password(client, link):
    form = client.get(link, follow=True)
    chosen = {"password1": NEW, "password2": NEW}
    return client.post(form.request["PATH_INFO"], chosen)


def code(secret):
    return totp.format_hotp_value(totp.hotp_value(secret, int(time.time()) // 30))


def enroll(client):
    secret = client.get(reverse("mfa_activate_totp")).context["form"].secret
    answer = client.post(reverse("mfa_activate_totp"), {"code": code(secret)}, follow=True)
    return secret, answer.context["unused_codes"]


def actions(world):
    return list(world.company.history.values_list("action", flat=True))[1:]


def test_sign_in_ignores_case_and_returns_only_to_our_own_pages(world, client):
    assert "do not match" in log_in(client, "wrong").text
    assert log_in(client, email=EMAIL.upper(), QUERY_STRING="next=/profile/").url == "/profile/"
    client.post(reverse("account_logout"))
    assert not is_in(client)
    assert log_in(client, QUERY_STRING="next=https://elsewhere.example/").url == "/"


@pytest.mark.parametrize("path", ["signup/", "email/", "3rdparty/", "3rdparty/signup/"])
def test_no_one_signs_up_or_changes_their_own_address(sign_in, path):
    assert sign_in("analyst").get(f"/auth/{path}").status_code == 404


def test_five_wrong_passwords_lock_the_login_from_every_address_and_host(world):
    for n in range(5):
        log_in(Client(), "wrong", REMOTE_ADDR=f"192.0.2.{n}", HTTP_HOST=f"localhost:{8000 + n}")
    assert "Too many wrong attempts" in log_in(Client()).text
    assert log_in(Client(), email="manager@example.example").status_code == 302
    with connection.cursor() as cursor:  # the count is in the database, not in this process
        cursor.execute("DELETE FROM accessaudit_cache")
    assert log_in(Client()).status_code == 302


def test_one_address_cannot_try_many_logins(world, settings):
    settings.ALLAUTH_TRUSTED_PROXY_COUNT = 1
    for n in range(10):
        forged = f"198.51.100.{n}, 192.0.2.1"
        log_in(Client(), "wrong", f"guess{n}@example.example", HTTP_X_FORWARDED_FOR=forged)
    assert "Too many" in log_in(Client(), HTTP_X_FORWARDED_FOR="192.0.2.1").text
    assert log_in(Client(), HTTP_X_FORWARDED_FOR="192.0.2.2").status_code == 302


def test_a_reset_link_works_once_and_ends_sessions_and_tokens(world, sign_in, client, mailed_link):
    elsewhere = sign_in("analyst")
    ApiToken.objects.create(world.users["analyst"])
    answers = [
        client.post(reverse("account_reset_password"), {"email": email}, HTTP_HOST="localhost:1")
        for email in (EMAIL, "nobody@example.example")
    ]
    assert answers[0].url == answers[1].url
    assert Mail.objects.get().to == EMAIL
    link = mailed_link(EMAIL)
    assert link.startswith("http://127.0.0.1:8000/")

    choose_password(client, link)
    assert not is_in(elsewhere)
    assert not ApiToken.objects.exists()
    assert "no longer works" in client.get(link, follow=True).text
    assert log_in(client, NEW).status_code == 302
    assert actions(world) == ["password_reset", "tokens_revoked"]


def test_without_mail_a_command_prints_the_link(world, client):
    assert "./run recover" in client.get(reverse("account_reset_password")).text
    client.post(reverse("account_reset_password"), {"email": EMAIL})
    assert not Mail.objects.exists()
    totp.TOTP.activate(world.users["analyst"], totp.generate_totp_secret())

    call_command("recover", EMAIL, stdout=(printed := StringIO()))
    choose_password(client, printed.getvalue().strip())
    assert log_in(client, NEW).url == reverse("mfa_authenticate")
    call_command("recover", EMAIL, "--two-factor", stdout=StringIO())
    assert log_in(Client(), NEW).url == "/"
    assert "two_factor_off" in actions(world)
    with pytest.raises(CommandError, match="has no login"):
        call_command("recover", "nobody@example.example")


def test_changing_a_password_needs_the_old_one_and_a_good_new_one(world, sign_in):
    here, elsewhere = sign_in("analyst"), sign_in("analyst")

    def change(old, new):
        given = {"oldpassword": old, "password1": new, "password2": new}
        return here.post(reverse("account_change_password"), given)

    assert list(change("wrong", NEW).context["form"].errors) == ["oldpassword"]
    assert list(change(PASSWORD, "short").context["form"].errors) == ["password1"]
    assert change(PASSWORD, NEW).url == reverse("people:profile")
    assert is_in(here) and not is_in(elsewhere)
    assert actions(world) == ["password_changed"]


def test_renaming_oneself_is_recorded(world, sign_in):
    sign_in("customer").post(reverse("people:profile"), {"name": "Sam Roe"})
    entry = world.company.history.last()
    assert (entry.before, entry.after) == ({"name": "Customer"}, {"name": "Sam Roe"})


def test_two_factor_takes_each_code_once(world, client, django_capture_on_commit_callbacks):
    log_in(client)
    with django_capture_on_commit_callbacks(execute=True):
        secret, recovery_codes = enroll(client)
    cache.clear()
    for given in (code(secret), recovery_codes[0]):
        for admitted in (True, False):
            visitor = Client()
            second_step = log_in(visitor).url
            assert not is_in(visitor)
            visitor.post(second_step, {"code": given})
            assert is_in(visitor) == admitted
    assert actions(world) == ["two_factor_on"]


def test_guessing_codes_is_limited(world, client):
    secret = totp.generate_totp_secret()
    totp.TOTP.activate(world.users["analyst"], secret)
    second_step = log_in(client).url
    assert client.post(second_step, {}).status_code == 200
    for _ in range(5):
        client.post(second_step, {"code": "0"})
    assert "Too many" in client.post(second_step, {"code": code(secret)}).text


def test_a_required_second_factor_comes_before_anything_else(world, client):
    world.company.require_two_factor = True
    world.company.save()
    log_in(client)
    assert client.get(reverse("staff:history")).url == reverse("mfa_activate_totp")
    enroll(client)
    assert client.get(reverse("staff:history")).status_code == 200
    client.post(reverse("mfa_deactivate_totp"))
    assert client.get(reverse("staff:history")).url == reverse("mfa_activate_totp")


def test_an_old_session_must_confirm_before_it_turns_two_factor_off(world, client):
    log_in(client)
    enroll(client)
    session = client.session
    session[SIGNED_IN_AT] -= 600
    session.save()
    asked = client.post(reverse("mfa_deactivate_totp")).url
    assert asked.startswith(reverse("account_reauthenticate"))
    assert Authenticator.objects.exists()
    client.post(asked, {"password": PASSWORD})
    assert not Authenticator.objects.exists()
