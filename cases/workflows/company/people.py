"""Logins and roles."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.contrib.contenttypes.models import ContentType
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import IntegrityError, transaction
from django.db.models import QuerySet

from cases.models import Case, Claim, Company, Membership, Role, Task, User
from cases.models.invitations import Invitation
from cases.record import access, history, locks
from cases.record.access import Actor, Roles
from cases.workflows import values
from cases.workflows.company import departures, setup
from cases.workflows.values import full_stop
from tariffs.errors import Refusal


def is_first_run() -> bool:
    return not (User.objects.exists() or Company.objects.exists())


def begin(actor: Actor, company: Company, email: str, name: str, password: str) -> User:
    """Give an empty installation its first company and administrator."""
    with transaction.atomic():
        # With no row of our own to lock yet, two people at once queue on one of Django's.
        list(ContentType.objects.select_for_update().filter(app_label="cases", model="user"))
        if not is_first_run():
            raise Refusal("This installation has already been set up. Sign in instead.")
        user = new_login(email, name, password)
        setup.create_company(Actor(user, actor.now), company)
    return user


def new_login(email: str, name: str, password: str | None) -> User:
    """With no password, the login works through single sign-on only."""
    email, name = email_address(email), values.words(name, "name", 150)
    try:
        if password is not None:
            validate_password(password, User(email=email, name=name))
        with transaction.atomic():
            return User.objects.create_user(email, password, name)
    except ValidationError as error:
        raise Refusal(" ".join(error.messages), field="password") from None
    except IntegrityError:
        raise Refusal(f"{email} already has a login. Sign in with it.", field="email") from None


def rename(actor: Actor, name: str) -> None:
    user = actor.user
    assert user  # people name only themselves
    before, user.name = user.name, values.words(name, "name", 150)
    if user.name != before:
        with transaction.atomic():
            user.save(update_fields=["name"])
            change = {"before": {"name": before}, "after": {"name": user.name}}
            log_login(actor, user, "person_renamed", f"Renamed {user.email}.", **change)


def log_login(actor: Actor, user: User, action: str, summary: str, **details: Any) -> None:
    """A login belongs to no one company, so a change to it goes in the history of each."""
    for company in Company.objects.filter(memberships__user=user).distinct().order_by("pk"):
        history.record(actor, company, action, summary, subject=user, **details)


def change_role(
    actor: Actor, membership: Membership, role: str, successor: User | None = None
) -> None:
    """Move a member of staff to another staff role. `successor` takes work they cannot keep."""
    with managing(actor, membership.company, Role.ADMINISTRATOR):
        membership = _current(membership)
        if membership.role not in access.STAFF:
            raise Refusal("Only staff change roles. Send an invitation for the new role instead.")
        if values.choice(role, sorted(access.STAFF), "role") == membership.role:
            return
        _step_down(actor, membership, role, successor)
        before, was, membership.role = terms(membership), describe(membership), role
        membership.save(update_fields=["role"])
        summary = full_stop(f"Changed {membership.user.email} from {was} to {describe(membership)}")
        change: dict[str, Any] = {
            "subject": membership,
            "before": before,
            "after": terms(membership),
        }
        history.record(actor, membership.company, "role_changed", summary, **change)


def remove(actor: Actor, membership: Membership, successor: User | None = None) -> None:
    """Take a role away. The login stays, since the history refers to it."""
    with managing(actor, membership.company, membership.role):
        membership = _current(membership)
        if membership.role in access.STAFF:
            _step_down(actor, membership, "", successor)
        summary = full_stop(f"Removed {membership.user.email} as {describe(membership)}")
        history.record(
            actor,
            membership.company,
            "person_removed",
            summary,
            subject=membership,
            before=terms(membership),
        )
        membership.delete()
        departures.end_access(actor, membership.user, membership.company)


def work_of(membership: Membership) -> dict[str, QuerySet[Any]]:
    """What a member of staff owns that still needs an owner."""
    mine = {"owner": membership.user_id, "account__company": membership.company_id}
    return {
        "accounts": membership.company.accounts.filter(owner=membership.user_id),
        "cases": Case.objects.filter(closed_on=None, **mine),
        "claims": Claim.objects.filter(state=Claim.State.OPEN, **mine),
        "tasks": Task.objects.filter(state=Task.State.OPEN, **mine),
    }


def managers_of(role: str) -> Roles:
    """Who may give this role, or take it away."""
    return access.ADMINISTRATORS if role in access.STAFF else access.WORKERS


@contextmanager
def managing(actor: Actor, company: Company, role: str) -> Iterator[None]:
    """The actor's own role is read under the lock, so two people cannot remove each other."""
    with transaction.atomic():
        locks.hold(company)
        if actor.user:
            access.forget_memberships(actor.user)
        access.require(actor, managers_of(role), company)
        yield
    if actor.user:
        access.forget_memberships(actor.user)


def withdraw(actor: Actor, offers: QuerySet[Invitation]) -> int:
    waiting = list(offers.filter(accepted_at=None, revoked_at=None))
    for offer in waiting:
        offer.revoked_at = actor.now
        offer.save(update_fields=["revoked_at"])
        summary = full_stop(f"Withdrew the invitation to {offer.email} as {describe(offer)}")
        history.record(actor, offer.company, "invitation_withdrawn", summary, subject=offer)
    return len(waiting)


def email_address(text: str) -> str:
    email = values.words(text, "email", 254).lower()
    try:
        validate_email(email)
    except ValidationError:
        raise Refusal(f"{text!r} is not an email address.", field="email") from None
    return email


def describe(membership: Membership | Invitation) -> str:
    if membership.customer:
        return f"a user for {membership.customer}"
    if membership.case:
        return f"the auditor of case {membership.case}"
    if membership.role == Role.READ_ONLY:
        return "read-only staff"
    return f"{'a' if membership.role == Role.MANAGER else 'an'} {membership.role}"


def terms(membership: Membership | Invitation) -> dict[str, Any]:
    given = {"role": membership.role, "customer": membership.customer, "case": membership.case}
    return {name: value for name, value in given.items() if value}


def _current(membership: Membership) -> Membership:
    if found := Membership.objects.filter(pk=membership.pk).first():
        return found
    raise Refusal(f"{membership.user} has already been removed.")


def _step_down(actor: Actor, membership: Membership, role: str, successor: User | None) -> None:
    """Withdraw the invitations, and hand over the work, that the new role cannot hold."""
    others = membership.company.memberships.filter(user__is_active=True).exclude(pk=membership.pk)
    if membership.role == Role.ADMINISTRATOR and not others.filter(role=membership.role).exists():
        raise Refusal(f"{membership.user} is the last administrator. Appoint another first.")
    beyond = [offered for offered in Role.values if role not in managers_of(offered)]
    withdraw(
        actor, membership.company.invitations.filter(invited_by=membership.user, role__in=beyond)
    )
    if role in access.WORKERS:
        return
    owned_rows = work_of(membership)
    owned = {kind: list(rows.values_list("pk", flat=True)) for kind, rows in owned_rows.items()}
    if not any(owned.values()):
        return
    if not (successor and others.filter(user=successor, role__in=access.WORKERS).exists()):
        reason = (
            f"Choose an analyst, manager or administrator to take over {membership.user}'s work."
        )
        raise Refusal(reason, field="successor")
    # Accounts first and in one order, as every step locks them.
    touched = {*owned["accounts"]}.union(
        *(
            owned_rows[kind].values_list("account", flat=True)
            for kind in ("cases", "claims", "tasks")
        )
    )
    accounts = membership.company.accounts.filter(pk__in=touched).order_by("pk")
    list(accounts.select_for_update(no_key=True).values_list("pk"))
    for rows in owned_rows.values():
        rows.update(owner=successor)
    history.record(
        actor,
        membership.company,
        "work_handed_over",
        f"Handed {membership.user}'s work to {successor}.",
        subject=membership,
        before={"owner": membership.user.email},
        after={"owner": successor.email} | {kind: ids for kind, ids in owned.items() if ids},
    )
