"""Inviting people, which is the only way in after the first administrator."""

import hashlib
import secrets
from datetime import datetime, timedelta
from typing import NamedTuple

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Q

from cases.models import Case, Company, Customer, Membership, Role, User
from cases.models.invitations import Invitation
from cases.record import access, history, locks, outbox
from cases.record.access import Actor
from cases.workflows import values
from cases.workflows.company import departures, people
from cases.workflows.values import full_stop
from tariffs.calendar import spell
from tariffs.errors import Refusal

LIFETIME = timedelta(days=14)
UNUSABLE = "This invitation has been used, withdrawn or has expired. Ask for a new one."


class Invited(NamedTuple):
    invitation: Invitation
    link: str  # blank if it went by mail alone; it cannot be recovered later


def invite(
    actor: Actor,
    company: Company,
    email: str,
    role: str,
    *,
    customer: Customer | None = None,
    case: Case | None = None,
) -> Invited:
    """Offer a role, in place of any earlier offer of the same kind to the same address.

    Whoever holds the link can choose a new login's password, so staff are given it only where
    no mail can be sent.
    """
    token = secrets.token_urlsafe(32)
    offer = Invitation(
        company=company,
        role=role,
        customer=customer,
        case=case,
        digest=_digest(token),
        mailed_only=bool(actor.user) and settings.MAIL_CONFIGURED,
        invited_by=actor.user,
        invited_at=actor.now,
        expires_at=actor.now + LIFETIME,
    )
    link = outbox.link("people:invitation", token)
    with people.managing(actor, company, role):
        offer.email = people.email_address(email)
        _check_scope(offer)
        _check_room(offer)
        same = company.invitations.filter(email=offer.email, customer=customer, case=case)
        people.withdraw(actor, same)
        offer.save()
        summary = full_stop(f"Invited {offer.email} as {people.describe(offer)}")
        after = people.terms(offer) | {"email": offer.email}
        history.record(actor, company, "person_invited", summary, subject=offer, after=after)
        if settings.MAIL_CONFIGURED:
            subject = f"{company} invites you to AccessAudit"
            outbox.queue_mail(company, [offer.email], subject, _letter(offer, link), secret=True)
    return Invited(offer, "" if offer.mailed_only else link)


def revoke(actor: Actor, invitation: Invitation) -> None:
    with people.managing(actor, invitation.company, invitation.role):
        if not people.withdraw(actor, Invitation.objects.filter(pk=invitation.pk)):
            raise Refusal("This invitation has already been accepted or withdrawn.")


def find(token: str, now: datetime) -> Invitation | None:
    return Invitation.objects.usable(now).filter(digest=_digest(token)).first()


def accept(actor: Actor, invitation: Invitation) -> Membership:
    """Take the role, as the person who was invited and has signed in."""
    user, company = actor.user, invitation.company
    if not user or user.email.lower() != invitation.email:
        raise PermissionDenied(f"This invitation is for {invitation.email}.")
    with transaction.atomic():
        locks.hold(company)
        unused = Invitation.objects.usable(actor.now).filter(pk=invitation.pk)
        if not unused.update(accepted_at=actor.now):
            raise Refusal(UNUSABLE)
        _check_room(invitation)
        departures.end_outlived_tokens(actor, user, company)
        membership = company.memberships.create(
            user=user, role=invitation.role, customer=invitation.customer, case=invitation.case
        )
        summary = full_stop(f"{user.email} joined as {people.describe(membership)}")
        history.record(
            actor,
            company,
            "person_joined",
            summary,
            subject=membership,
            after=people.terms(membership),
        )
    access.forget_memberships(user)
    return membership


def join(actor: Actor, invitation: Invitation, name: str, password: str | None) -> User:
    """Accept with a new login. An existing one is never touched: its owner must sign in."""
    with transaction.atomic():
        user = people.new_login(invitation.email, name, password)
        accept(Actor(user, actor.now), invitation)
    return user


def _check_scope(offer: Invitation) -> None:
    values.choice(offer.role, Role.values, "role")
    if (offer.role == Role.CUSTOMER) != bool(offer.customer):
        raise Refusal("Name a customer for the customer role, and for no other.", field="customer")
    if (offer.role == Role.AUDITOR) != bool(offer.case):
        raise Refusal("Name a case for the auditor role, and for no other.", field="case")
    if offer.customer and offer.customer.company_id != offer.company_id:
        raise Refusal("This customer is another company's.", field="customer")
    if offer.case and offer.case.account.company_id != offer.company_id:
        raise Refusal("This case is another company's.", field="case")
    if offer.case and offer.case.closed_on:
        raise Refusal(f"Case {offer.case} is closed.", field="case")


def _check_room(offer: Invitation) -> None:
    held = offer.company.memberships.filter(user__email__iexact=offer.email)
    if membership := held.filter(customer=offer.customer, case=offer.case).first():
        raise Refusal(
            full_stop(f"{offer.email} is already here as {people.describe(membership)}"),
            field="email",
        )
    if offer.case:
        parties = Q(role__in=access.STAFF) | Q(customer=offer.case.account.customer_id)
        if held.filter(parties).exists():
            reason = f"{offer.email} works for a party to this case, so cannot be its auditor."
            raise Refusal(reason, field="email")


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def _letter(offer: Invitation, link: str) -> str:
    sender = f"{offer.invited_by} at {offer.company}" if offer.invited_by else offer.company
    role = full_stop(people.describe(offer))
    return (
        f"{sender} invites you to AccessAudit, where the company handles jurisdiction factors, "
        f"audits and claims for access billing. You would join as {role}\n\n"
        f"{link}\n\n"
        f"The link works once, until {spell(offer.company.date_at(offer.expires_at))}. "
        "If you did not expect it, you can ignore this message.\n"
    )
