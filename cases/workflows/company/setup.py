"""Companies, customers, contacts, end offices, accounts and facilities."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Model, Q, QuerySet
from django.forms.models import model_to_dict

from cases.models import (
    Account,
    Adjustment,
    Company,
    Contact,
    Customer,
    EndOffice,
    Facility,
    LedgerCode,
    Role,
)
from cases.record import access, history
from cases.record.access import Actor
from cases.workflows import values
from cases.workflows.step import step
from cases.workflows.values import full_stop
from tariffs.errors import Refusal
from tariffs.terms import BUCKETS

Record = TypeVar("Record", Company, Customer, Contact, EndOffice, Account, Facility)


def create_company(actor: Actor, company: Company) -> Company:
    """Whoever creates a company is its first administrator."""
    with transaction.atomic():
        _validate(company)
        company.save()
        if actor.user:
            company.memberships.create(user=actor.user, role=Role.ADMINISTRATOR)
            access.forget_memberships(actor.user)
        history.record(
            actor,
            company,
            "company_created",
            full_stop(f"Created {company}"),
            after=_fields(company),
        )
    return company


def save(actor: Actor, record: Record) -> Record:
    """Create or change a record, with its before and after in the history."""
    company = record if isinstance(record, Company) else record.company
    access.require(actor, access.ADMINISTRATORS if record is company else access.WORKERS, company)
    with transaction.atomic():
        stored = type(record).objects.filter(pk=record.pk).first()
        if stored and not isinstance(stored, Company) and stored.company != company:
            raise Refusal("A record cannot move to another company.", field="company")
        if isinstance(record, Account) and isinstance(stored, Account):
            _check_settled_terms(stored, record)
        _validate(record)
        before, after = _fields(stored) if stored else {}, _fields(record)
        changed = [name for name in after if not stored or before[name] != after[name]]
        if not changed:
            return record
        record.save(update_fields=changed if stored else None)
        verb, noun = "changed" if stored else "added", record._meta.verbose_name
        entry: dict[str, Any] = {
            "action": f"{record._meta.model_name}_{verb}",
            "summary": full_stop(f"{verb.capitalize()} {noun} {record}"),
            "subject": record,
            "before": {name: before[name] for name in changed if stored},
            "after": {name: after[name] for name in changed},
            "internal": True,
        }
        if isinstance(record, Account | Facility):
            account = record if isinstance(record, Account) else record.account
            with step(actor, account, access.WORKERS) as change:
                change.log(**entry)
                change.needs_rerating = bool(stored) or account is not record
        else:
            history.record(actor, company, **entry)
            _follow_up(actor, record, changed if stored else [])
    return record


def set_ledger_codes(actor: Actor, company: Company, codes: Mapping[tuple[str, str], str]) -> None:
    """The journal's codes, by kind and jurisdiction. A blank one is removed."""
    access.require(actor, access.APPROVERS, company)
    with transaction.atomic():
        for (kind, jurisdiction), code in codes.items():
            values.choice(kind, [LedgerCode.RECEIVABLE, *Adjustment.Kind.values], "kind")
            values.choice(jurisdiction, ("", *BUCKETS), "jurisdiction")
            company.ledger_codes.filter(kind=kind, jurisdiction=jurisdiction).delete()
            if code.strip():
                code = values.words(code, "code", 60)
                company.ledger_codes.create(kind=kind, jurisdiction=jurisdiction, code=code)
        after = {" ".join(key).strip(): code for key, code in codes.items() if code}
        history.record(actor, company, "ledger_codes_changed", "Set the ledger codes.", after=after)


def ask_for_rerating(actor: Actor, accounts: QuerySet[Account]) -> None:
    """Leave many accounts for the workers to re-rate. Any step on one of them does it first."""
    ids = accounts.order_by().values("pk")
    locked = Account.objects.filter(pk__in=ids).order_by("pk").select_for_update(no_key=True)
    list(locked.values_list("pk"))  # in one order, so that two of these cannot deadlock
    Account.objects.filter(pk__in=ids).update(rerate_due=True, rerate_asked_by=actor.user)


def _follow_up(actor: Actor, record: Model, changed: list[str]) -> None:
    if isinstance(record, EndOffice) and changed:
        served = Q(pk__in=record.usage.values("account")) | Q(
            pk__in=record.facilities.values("account")
        )
        ask_for_rerating(actor, Account.objects.filter(served))
    if isinstance(record, Company) and "limitation_months" in changed:
        ask_for_rerating(actor, record.accounts.all())
        record.accounts.update(rules_revised=True)  # so that their clocks are looked at too
    if isinstance(record, Company) and {"late_method", "late_percent"} & set(changed):
        waiting = record.accounts.filter(
            adjustments__state="draft", adjustments__invoice__isnull=False
        )
        for account in waiting.distinct().order_by("pk"):
            with step(actor, account, access.WORKERS) as change:
                invoices = account.invoices.filter(adjustments__state="draft")
                change.invoices |= set(invoices.values_list("pk", flat=True))


def _check_settled_terms(stored: Account, changed: Account) -> None:
    """Refuse to change the terms from which periods, filings and letters were worked out."""
    related = (stored.filings, stored.usage, stored.invoices, stored.cases, stored.determinations)
    for name in ("bill_day", "tariff", "customer"):
        if getattr(stored, name) != getattr(changed, name) and any(r.exists() for r in related):
            reason = "This cannot change once an account has facts on it. Open a new account."
            raise Refusal(reason, field=name)


def _validate(record: Model) -> None:
    try:
        record.full_clean()
    except ValidationError as error:
        field, messages = next(iter(error.message_dict.items()))
        raise Refusal(" ".join(messages), field="" if field == "__all__" else field) from None


def _fields(record: Model) -> dict[str, Any]:
    return model_to_dict(record, exclude=["id"])


def remove_contact(actor: Actor, contact: Contact) -> None:
    """Notices already issued keep their own copy of whom they went to."""
    access.require(actor, access.WORKERS, contact.company)
    with transaction.atomic():
        history.record(
            actor,
            contact.company,
            "contact_removed",
            full_stop(f"Removed contact {contact} of {contact.customer}"),
            subject=contact,
            before=model_to_dict(contact, exclude=["id"]),
        )
        contact.delete()


def add_offices(actor: Actor, company: Company, names: Iterable[str]) -> dict[str, EndOffice]:
    """The end offices of these names. One that is new is created, with no miles yet."""
    wanted = set(names)
    found = {office.clli: office for office in company.end_offices.filter(clli__in=wanted)}
    for name in sorted(wanted - set(found)):
        found[name] = save(actor, EndOffice(company=company, clli=name))
    return found
