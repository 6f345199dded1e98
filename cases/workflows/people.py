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

from cases import access, history
from cases.access import Actor, Roles
from cases.models import Case, Claim, Company, Membership, Role, Task, User
from cases.models.invitations import Invitation
from cases.workflows import setup, values
from cases.workflows.sentences import full_stop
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


def change_role(actor: Actor, seat: Membership, role: str, successor: User | None = None) -> None:
    """Move a member of staff to another staff role. `successor` takes work they cannot keep."""
    with managing(actor, seat.company, Role.ADMINISTRATOR):
        seat = _current(seat)
        if seat.role not in access.STAFF:
            raise Refusal("Only staff change roles. Send an invitation for the new role instead.")
        if values.choice(role, sorted(access.STAFF), "role") == seat.role:
            return
        _step_down(actor, seat, role, successor)
        before, was, seat.role = terms(seat), describe(seat), role
        seat.save(update_fields=["role"])
        summary = full_stop(f"Changed {seat.user.email} from {was} to {describe(seat)}")
        change: dict[str, Any] = {"subject": seat, "before": before, "after": terms(seat)}
        history.record(actor, seat.company, "role_changed", summary, **change)


def remove(actor: Actor, seat: Membership, successor: User | None = None) -> None:
    """Take a role away. The login stays, since the history refers to it."""
    with managing(actor, seat.company, seat.role):
        seat = _current(seat)
        if seat.role in access.STAFF:
            _step_down(actor, seat, "", successor)
        summary = full_stop(f"Removed {seat.user.email} as {describe(seat)}")
        history.record(
            actor, seat.company, "person_removed", summary, subject=seat, before=terms(seat)
        )
        seat.delete()


def work_of(seat: Membership) -> dict[str, QuerySet[Any]]:
    """What a member of staff owns that still needs an owner."""
    mine = {"owner": seat.user_id, "account__company": seat.company_id}
    return {
        "accounts": seat.company.accounts.filter(owner=seat.user_id),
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
        lock(company)
        if actor.user:
            access.forget_memberships(actor.user)
        access.require(actor, managers_of(role), company)
        yield
    if actor.user:
        access.forget_memberships(actor.user)


def lock(company: Company) -> None:
    list(Company.objects.filter(pk=company.pk).select_for_update(no_key=True).values_list("pk"))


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


def describe(seat: Membership | Invitation) -> str:
    if seat.customer:
        return f"a user for {seat.customer}"
    if seat.case:
        return f"the auditor of case {seat.case}"
    if seat.role == Role.READ_ONLY:
        return "read-only staff"
    return f"{'a' if seat.role == Role.MANAGER else 'an'} {seat.role}"


def terms(seat: Membership | Invitation) -> dict[str, Any]:
    given = {"role": seat.role, "customer": seat.customer, "case": seat.case}
    return {name: value for name, value in given.items() if value}


def _current(seat: Membership) -> Membership:
    if found := Membership.objects.filter(pk=seat.pk).first():
        return found
    raise Refusal(f"{seat.user} has already been removed.")


def _step_down(actor: Actor, seat: Membership, role: str, successor: User | None) -> None:
    """Give up whatever the new role, or none, does not carry."""
    others = seat.company.memberships.filter(user__is_active=True).exclude(pk=seat.pk)
    if seat.role == Role.ADMINISTRATOR and not others.filter(role=seat.role).exists():
        raise Refusal(f"{seat.user} is the last administrator. Appoint another first.")
    beyond = [offered for offered in Role.values if role not in managers_of(offered)]
    withdraw(actor, seat.company.invitations.filter(invited_by=seat.user, role__in=beyond))
    if role in access.WORKERS:
        return
    work = work_of(seat)
    owned = {kind: list(rows.values_list("pk", flat=True)) for kind, rows in work.items()}
    if not any(owned.values()):
        return
    if not (successor and others.filter(user=successor, role__in=access.WORKERS).exists()):
        reason = f"Choose an analyst, manager or administrator to take over {seat.user}'s work."
        raise Refusal(reason, field="successor")
    # Accounts first and in one order, as every step locks them.
    touched = {*owned["accounts"]}.union(
        *(work[kind].values_list("account", flat=True) for kind in ("cases", "claims", "tasks"))
    )
    accounts = seat.company.accounts.filter(pk__in=touched).order_by("pk")
    list(accounts.select_for_update(no_key=True).values_list("pk"))
    for rows in work.values():
        rows.update(owner=successor)
    history.record(
        actor,
        seat.company,
        "work_handed_over",
        f"Handed {seat.user}'s work to {successor}.",
        subject=seat,
        before={"owner": seat.user.email},
        after={"owner": successor.email} | {kind: ids for kind, ids in owned.items() if ids},
    )
