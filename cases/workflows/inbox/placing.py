"""Working out where an email belongs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

from django.db.models import Q
from django.db.models.functions import Upper

from cases.emails.content import Email
from cases.models import Account, Case, Claim, Company, Contact, Customer, Membership, Notice
from cases.models.inbox import IncomingMail
from cases.models.outbox import Mail

Target = Customer | Account | Case | Claim | Notice
FiledBy = IncomingMail.FiledBy
NUMBER = re.compile(r"(?<![\w-])(CL|C|N)[-\u2010-\u2013](\d{5,9})(?![\w-])", re.I)
REFERENCE = re.compile(r"\w[\w./-]{3,38}\w")
MOST_LOOKED_UP = 200


@dataclass(frozen=True)
class Place:
    customer: Customer | None = None
    account: Account | None = None
    case: Case | None = None
    claim: Claim | None = None
    notice: Notice | None = None
    filed_by: str = ""

    @classmethod
    def of(cls, row: Target | IncomingMail, filed_by: str) -> Self:
        if isinstance(row, Customer):
            return cls(row, filed_by=filed_by)
        if isinstance(row, IncomingMail):
            return cls(row.customer, row.account, row.case, row.claim, row.notice, filed_by)
        if isinstance(row, Account):
            return cls(row.customer, row, filed_by=filed_by)
        links: dict[str, Any] = {str(row._meta.model_name): row}
        if isinstance(row, Notice):
            links |= {"case": row.case, "claim": row.claim}
        return cls(row.account.customer, row.account, filed_by=filed_by, **links)

    @property
    def topic(self) -> Account | Case | Claim | None:
        return self.claim or self.case or self.account


def find_place(company: Company, email: Email) -> Place:
    """The strongest clue names the customer. A weaker one may add the case or the claim."""
    found = [place for place in _clues(company, email) if place.customer]
    if not found:
        return Place()
    first = found[0]
    if email.kind == "bounce":
        # A reminder can quote a notice, and the reminder's bounce says nothing about that notice.
        others = company.mails.filter(message_id__in=email.thread[:1], notice=None)
        return replace(first, notice=None) if others.exists() else first
    return next((p for p in found if p.customer == first.customer and (p.case or p.claim)), first)


def chosen_place(company: Company, email: Email, target: Target) -> Place:
    """Where staff put it, with the notice that it answers if that is on the same account."""
    place, found = Place.of(target, FiledBy.STAFF), find_place(company, email)
    if found.notice and found.account == place.account:
        return replace(place, notice=found.notice)
    return place


def customers_of(company: Company, address: str) -> list[Customer]:
    """Those that have this address as a contact's or as a portal user's."""
    if not address:
        return []
    contacts = Contact.objects.filter(email__iexact=address).values("customer")
    users = Membership.objects.filter(user__email__iexact=address).values("customer")
    return list(company.customers.filter(Q(pk__in=contacts) | Q(pk__in=users)))


def _clues(company: Company, email: Email) -> Iterator[Place]:
    emails = [email, *email.enclosed]
    senders = [c for each in emails for c in customers_of(company, each.sender)]
    if email.kind == "bounce":
        failed = email.failed_addresses[:MOST_LOOKED_UP]
        senders = [c for address in failed for c in customers_of(company, address)]
    yield _by_thread(company, email)
    texts = (" ".join(each.subject for each in emails), email.text)
    for text in texts:
        yield _common([Place.of(row, FiledBy.NUMBER) for row in _quoted(company, text, senders)])
    if email.kind != "bounce":
        for text in texts:
            yield _common([Place.of(a, FiledBy.NUMBER) for a in _accounts(company, text, senders)])
    if len(set(senders)) == 1:
        accounts = senders[0].accounts.all()[:2]
        yield Place.of(accounts[0] if len(accounts) == 1 else senders[0], FiledBy.SENDER)


def _by_thread(company: Company, email: Email) -> Place:
    for message_id in email.thread[:MOST_LOOKED_UP]:
        sent = Mail.objects.filter(company=company, message_id=message_id).first()
        if sent and sent.notice:
            return Place.of(sent.notice, FiledBy.REPLY)
        filed = company.incoming_mail.filter(message_id=message_id).exclude(customer=None)
        if earlier := filed.first():
            return Place.of(earlier, FiledBy.REPLY)
    return Place()


def _quoted(company: Company, text: str, senders: list[Customer]) -> Iterator[Target]:
    """The rows whose numbers a text quotes.

    A carrier's own numbers can look like ours, so a known sender's match only its own rows.
    """
    numbers = list(dict.fromkeys(NUMBER.findall(text)))[:MOST_LOOKED_UP]
    theirs = Q(account__customer__in=senders) if senders else Q(account__company=company)
    for prefix, model in (("N", Notice), ("C", Case), ("CL", Claim)):
        ids = [int(number) for letters, number in numbers if letters.upper() == prefix]
        yield from model.objects.filter(theirs, pk__in=ids).select_related("account__customer")
    if senders:
        claims = Claim.objects.alias(upper=Upper("reference")).select_related("account__customer")
        yield from claims.filter(theirs, upper__in=_references(text))


def _accounts(company: Company, text: str, senders: list[Customer]) -> list[Account]:
    """Those whose BANs a text quotes. A few bare digits could as well be a ZIP code."""
    bans = [word for word in _references(text) if len(word) >= 10 or not word.isdigit()]
    accounts = company.accounts.filter(customer__in=senders) if senders else company.accounts.all()
    return list(accounts.alias(upper=Upper("ban")).filter(upper__in=bans))


def _references(text: str) -> list[str]:
    """Short numbers are left out: they are as likely to be years or amounts."""
    words = dict.fromkeys(REFERENCE.findall(text.upper()))
    return [word for word in words if re.search(r"\d", word)][:MOST_LOOKED_UP]


def _common(places: list[Place]) -> Place:
    """What several numbers agree on: two cases of one account give the account."""
    agreed: dict[str, Any] = {}
    for name in ("customer", "account", "case", "claim", "notice"):
        named = {getattr(place, name) for place in places} - {None}
        if len(named) == 1:
            agreed[name] = named.pop()
        elif name in ("customer", "account"):
            break
    if "case" in agreed and "claim" in agreed:
        del agreed["case"], agreed["claim"]
    return Place(**agreed, filed_by=FiledBy.NUMBER)
