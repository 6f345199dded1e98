"""Making, using, revoking and guessing at tokens."""

import time
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from accessaudit.people.events import SIGNED_IN_AT
from cases.models import Company, User
from cases.models.api import ApiToken
from tests.api.helpers import Api, failure

PAGE = "/api/v1/tokens/"


def me(header, **options):
    return Api().get("me/", headers={"Authorization": header}, **options)


def test_a_token_is_shown_once_kept_hashed_recorded_and_revoked(world, sign_in):
    browser = sign_in("customer")
    session = browser.session
    session[SIGNED_IN_AT] = time.time()
    session.save()
    made = browser.post(PAGE, {"name": "Nightly filing", "days": "30"})
    secret, token = made.context["secret"], ApiToken.objects.get()
    assert secret in made.text and "no-store" in made["Cache-Control"]
    assert secret not in browser.get(PAGE).text
    assert secret not in str([*ApiToken.objects.values(), *world.company.history.values()])
    assert (token.expiry - timezone.now()).days == 29
    for scheme in ("Token", "Bearer", "bearer"):
        assert me(f"{scheme} {secret}").json()["roles"][0]["customer"] == world.customer.pk
    assert ApiToken.objects.get().last_used_at

    revoke = reverse("api:token_revoke", args=[token.token_key])
    assert sign_in("administrator").post(revoke).status_code == 404
    browser.post(revoke)
    failure(me(f"Bearer {secret}"), 401)
    entries = world.company.history.filter(action__startswith="token")
    assert [entry.action for entry in entries] == ["token_made", "token_revoked"]


def test_neither_a_session_opens_the_api_nor_a_token_the_pages(sign_in, analyst):
    refused = sign_in("analyst").get("/api/v1/accounts/")
    assert (failure(refused, 401)["code"], refused["WWW-Authenticate"]) == (
        "unauthenticated",
        "Bearer",
    )
    assert analyst.post(PAGE, {"name": "Another"}).status_code == 302
    assert ApiToken.objects.count() == 1


def test_an_old_session_must_confirm_its_password_first(sign_in):
    answer = sign_in("analyst").post(PAGE, {"name": "Borrowed"})
    assert answer["Location"].startswith(reverse("account_reauthenticate"))
    assert not ApiToken.objects.exists()


def test_none_is_made_while_a_required_second_factor_is_off(sign_in):
    Company.objects.update(require_two_factor=True)
    answer = sign_in("analyst").post(PAGE, {"name": "Way round"})
    assert answer["Location"] == reverse("mfa_activate_totp")
    assert not ApiToken.objects.exists()


def test_a_token_ends_with_its_life_its_role_or_its_login(world, analyst, manager, customer):
    world.users["analyst"].api_tokens.update(expiry=timezone.now() - timedelta(seconds=1))
    failure(analyst.get("accounts/"), 401)
    world.users["manager"].memberships.all().delete()
    failure(manager.get("accounts/"), 403)
    User.objects.filter(pk=world.users["customer"].pk).update(is_active=False)
    failure(customer.get("accounts/"), 401)


@pytest.mark.parametrize(
    "header", ["Bearer", "Basic YTpi", "Bearer a b", "Bearer \xff", "Token \0"]
)
def test_a_malformed_header_is_a_401(db, header):
    failure(me(header), 401)


def test_each_person_is_limited(analyst, manager, settings):
    settings.API_REQUESTS_A_MINUTE = 3
    assert [analyst.get("me/").status_code for _ in range(4)] == [200, 200, 200, 429]
    assert 0 < int(analyst.get("me/")["Retry-After"]) <= 60
    assert manager.get("me/").status_code == 200


def test_wrong_tokens_are_limited_by_address_and_shut_out_no_live_one(analyst, settings):
    settings.API_FAILURES_A_MINUTE = 3
    guesses = [me("Bearer aa_1", HTTP_X_FORWARDED_FOR=f"192.0.2.{n}") for n in range(4)]
    assert [guess.status_code for guess in guesses] == [401, 401, 401, 429]
    failure(me("Bearer aa_1", REMOTE_ADDR="192.0.2.9"), 401)
    assert analyst.get("me/").status_code == 200
