"""Recording an invoice's lines, and what the billing system's element names mean."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import transaction

from cases.models import Company, ElementName, Invoice, InvoiceLine, Upload
from cases.record import access, history
from cases.record.access import Actor
from cases.workflows import values
from cases.workflows.billing import findings, invoices
from cases.workflows.change import AccountChange, logging_together
from cases.workflows.company.setup import ask_for_rerating
from cases.workflows.step import bring_up_to_date, step
from sheets.codes import folded
from tariffs.bill_audit import NOT_IN_TARIFF, UNCHECKED
from tariffs.errors import Refusal
from tariffs.terms import BUCKETS, DIRECTIONS, counted, dollars, plain

WHILE_YOU_WAIT = 10  # accounts
LARGEST_QUANTITY, MOST_MILES, HIGHEST_RATE = 10**11, 10**5, 10**7


class Line(NamedTuple):
    element: str
    quantity: Decimal
    rate: Decimal
    amount: Decimal
    end_office: str = ""
    direction: str = ""
    jurisdiction: str = ""
    miles: Decimal | None = None

    def checked(self) -> "Line":
        """As it is stored."""
        for name, number, limit in (
            ("quantity", self.quantity, LARGEST_QUANTITY),
            ("rate", self.rate, HIGHEST_RATE),
            ("miles", self.miles or Decimal(0), MOST_MILES),
        ):
            if not abs(number) < limit or (number < 0 and name != "quantity"):
                raise Refusal(f"The {name} cannot be {number}.", field=name)
        return Line(
            values.words(" ".join(self.element.split()), "element", 120),
            round(self.quantity, 4),
            round(self.rate, 12),
            values.signed_money(self.amount, zero=True),
            self.end_office.strip() and values.words(self.end_office, "end_office", 40).upper(),
            self.direction and values.choice(self.direction, DIRECTIONS, "direction"),
            self.jurisdiction and values.choice(self.jurisdiction, BUCKETS, "jurisdiction"),
            None if self.miles is None else round(self.miles, 2),
        )


class Itemized(NamedTuple):
    """An invoice, its new lines once `checked`, and those that it has now."""

    invoice: Invoice
    lines: list[Line]
    on_file: list[Line]

    @property
    def is_new(self) -> bool:
        return Counter(self.lines) != Counter(self.on_file)


def record_lines(actor: Actor, invoice: Invoice, lines: Sequence[Line]) -> None:
    with step(actor, invoice.account, access.WORKERS) as change:
        set_lines(change, invoices.touch(change, invoice), lines)


def set_lines(change: AccountChange, invoice: Invoice, lines: Sequence[Line]) -> None:
    """Give an invoice these lines in place of any that it had, unless it has them already."""
    checked = [line.checked() for line in lines]
    itemized = Itemized(invoice, checked, lines_on_file([invoice])[invoice.pk])
    if itemized.is_new:
        replace_lines(change, [itemized], source=None)


def lines_on_file(invoices: Iterable[Invoice]) -> dict[int, list[Line]]:
    found = defaultdict(list)
    live = InvoiceLine.objects.live().filter(invoice__in=invoices)
    for invoice, *row in live.values_list("invoice", *Line._fields):
        line = Line(*row)
        found[invoice].append(line._replace(rate=Decimal(line.rate)))
    return found


def replace_lines(change: AccountChange, bills: Sequence[Itemized], source: Upload | None) -> None:
    if not bills:
        return
    replaced = [bill.invoice for bill in bills if bill.on_file]
    InvoiceLine.objects.live().filter(invoice__in=replaced).update(voided_at=change.now)
    shared: dict[str, Any] = {"source": source, **change.stamp}
    InvoiceLine.objects.bulk_create(
        (
            InvoiceLine(invoice=invoice, **line._asdict() | {"rate": plain(line.rate)}, **shared)
            for invoice, lines, _ in bills
            for line in lines
        ),
        1000,
    )
    names = {line.element for bill in bills for line in bill.lines}
    findings.note_elements(change.account, {*change.account.billed_elements, *names})
    change.needs_rerating = True  # which also drops the names that no line has now
    with logging_together(change):
        for bill in bills:
            summary = (
                f"Invoice {bill.invoice} has {counted(len(bill.lines), 'line')}, "
                f"which come to {dollars(total_of(bill.lines))}."
            )
            before = {"lines": len(bill.on_file)}
            change.log("lines_recorded", summary, subject=bill.invoice, before=before)


def total_of(lines: Iterable[Line]) -> Decimal:
    return sum((line.amount for line in lines), Decimal(0))


def element_choices(company: Company) -> dict[str, str]:
    """What a name can mean: each element of the company's tariffs, or something else."""
    choices: dict[str, str] = {}
    for tariff in company.tariffs.all():
        choices |= {row.element: row.name for row in tariff.latest.pack.rates.rows}
    return dict(sorted(choices.items(), key=lambda choice: choice[1])) | {
        NOT_IN_TARIFF: "A charge that the tariff does not allow",
        UNCHECKED: "Something else: leave it unchecked",
    }


def name_elements(actor: Actor, company: Company, meanings: Mapping[str, Sequence[str]]) -> None:
    """Say which elements each of these names stands for. With none, the name is forgotten."""
    access.require(actor, access.WORKERS, company)
    choices = element_choices(company)
    with transaction.atomic():
        known = {folded(row.name): row for row in company.element_names.all()}
        before, after = {}, {}
        for name, elements in meanings.items():
            name = values.words(name, "name", 120)
            if unknown := [element for element in elements if element not in choices]:
                raise Refusal(f"No tariff has the element {unknown[0]!r}.", field="elements")
            row = known.setdefault(folded(name), ElementName(company=company, name=name))
            if row.elements != list(elements):
                before[name], after[name] = row.elements, list(elements)
                row.elements = list(elements)
                if elements:
                    row.save()
                else:
                    row.delete()
        if after:
            summary = f"Mapped {counted(len(after), 'element name')} of the billing system."
            history.record(actor, company, "elements_named", summary, before=before, after=after)
            with_lines = InvoiceLine.objects.live().values("invoice__account")
            ask_for_rerating(actor, company.accounts.filter(pk__in=with_lines))
    waiting = company.accounts.filter(rerate_due=True).order_by("pk")
    for account in waiting[:WHILE_YOU_WAIT]:  # the workers check the rest
        bring_up_to_date(actor, account)
