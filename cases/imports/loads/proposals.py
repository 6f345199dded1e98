"""The records that a load's files name and that are not on file, as tables to import."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import QuerySet

from cases.imports.accounts import was_withdrawn
from cases.imports.directory import Directory
from cases.imports.loads.survey import NamedAccount, Survey
from cases.ledger import receivable
from cases.models import Company, Invoice
from cases.workflows.imports.load_answers import Answers
from sheets.codes import folded, id_key
from tariffs.errors import Refusal

Rows = list[dict[str, object]]
STATED = "Stated as paid"


@dataclass(frozen=True)
class NewAccount:
    """`customer` is blank while the files name none, or several, and nobody has said which."""

    named: NamedAccount
    customer: str
    is_asked: bool


def new_accounts(company: Company, survey: Survey, answers: Answers) -> list[NewAccount]:
    directory, found = Directory(company), []
    told = {id_key(ban): name for ban, name in answers.customers.items() if name}
    for named in survey.accounts:
        on_file = [directory.accounts[pk] for pk in directory.bans.matches(named.ban)]
        if all(map(was_withdrawn, on_file)):
            names = {_customer_name(directory, name) for name in named.customers.values()}
            in_files = names.pop() if len(names) == 1 else ""
            said = "" if named.is_listed else told.get(id_key(named.ban), "")
            is_asked = not named.is_listed and bool(said or not in_files)
            found.append(NewAccount(named, _customer_name(directory, said) or in_files, is_asked))
    return found


def customers(company: Company, accounts: list[NewAccount]) -> Rows:
    held = company.customers.values_list("name", "acna")
    known = {folded(key) for keys in held for key in keys}
    names = {folded(name): name for name in map(_owner, reversed(accounts)) if name}
    return [{"customer": name} for key, name in sorted(names.items()) if key not in known]


def accounts(new: list[NewAccount], answers: Answers) -> Rows:
    return [
        {
            "account": account.named.ban,
            "customer": _owner(account),
            "cics": " ".join(sorted(account.named.cics)),
            "bill_day": answers.bill_day or account.named.bill_day,
        }
        for account in new
        if not account.named.is_listed
    ]


def offices(company: Company, names: Iterable[str], answers: Answers) -> Rows:
    """The new ones, and any that is on file and of which something was said."""
    directory, named = Directory(company), set()
    for name in filter(None, names):
        with suppress(Refusal):  # its rows are rejected for the same reason
            named.add(directory.office_name(name))
    said = {clli: {n: v for n, v in cells.items() if v} for clli, cells in answers.offices.items()}
    wanted = named - directory.offices.keys()
    wanted |= {clli for clli in directory.offices if said.get(clli)}
    return [{"end_office": clli, **said.get(clli, {})} for clli in sorted(wanted)]


def payments(invoices: QuerySet[Invoice], through: date, today: date) -> Rows:
    """What is unpaid of each invoice that fell due by a day, as if it had come on time."""
    return [
        {
            "account": invoice.account.ban,
            "invoice": invoice.number,
            "received": min(invoice.due, today),
            "amount": receivable.exact(invoice.balance),
            "reference": STATED,
        }
        for invoice in unpaid(invoices, through).select_related("account").order_by("pk")
    ]


def unpaid(invoices: QuerySet[Invoice], due_by: date) -> QuerySet[Any]:
    return receivable.with_balance(invoices).filter(balance__gt=0, due__lte=due_by)


def _owner(account: NewAccount) -> str:
    """Until its customer is known, its BAN stands in, so that the rest can be previewed."""
    return account.customer or ("" if account.named.is_listed else account.named.ban)


def _customer_name(directory: Directory, name: str) -> str:
    """As it is on file, where a file gives the ACNA or another case."""
    with suppress(Refusal):
        return directory.customer(name).name if name else ""
    return name
