"""Remittances: finding one, recording one with its advice, and applying what is left."""

from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import F, Q, QuerySet
from django.db.models.functions import Round
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe
from django_filters import CharFilter, ChoiceFilter, FilterSet

from accessaudit.staff.billing.forms import PaymentForm, choose_customer
from accessaudit.staff.common import address, address_of, one_of_mine
from accessaudit.web.forms import ReasonForm, bind, form_page
from accessaudit.web.lists import Column, list_page
from accessaudit.web.pages import Request, chosen, fetch, form_view, page, rows
from cases.forms.base import InputForm
from cases.forms.fields import MoneyField
from cases.ledger import receivable
from cases.models import Adjustment, ChargePayment, Customer, Invoice, Payment, Remittance
from cases.record import access
from cases.reports import search
from cases.workflows.billing import remittances
from cases.workflows.billing.remittances import Advice
from tariffs.errors import Refusal
from tariffs.payments import ZERO
from tariffs.terms import dollars

MOST_ADVISED = 200  # lines on the page; more go by import or by the API


class RemittanceFilters(FilterSet):
    q = CharFilter(label="Customer, check or number", method="matching", max_length=100)
    show = ChoiceFilter(
        label="Show",
        choices=[("unapplied", "With unapplied cash")],
        method="unapplied",
        empty_label="All",
    )
    customer = one_of_mine(Customer)

    def matching(self, found: QuerySet, name: str, text: str) -> QuerySet:
        named = Q(reference__icontains=text) | Q(customer__name__icontains=text)
        return found.filter(named | search.numbered("R", text, bare=False))

    def unapplied(self, found: QuerySet, name: str, value: str) -> QuerySet:
        return found.filter(unapplied__gt=0)


class AdviceForm(InputForm):
    """A box for each unpaid invoice and charge. With all of them blank, the oldest are paid."""

    def __init__(
        self, *args: Any, payable: dict[Invoice | Adjustment, Decimal], **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self.payable = {
            f"{row._meta.model_name}_{row.pk}": (row, owed) for row, owed in payable.items()
        }
        for name, (row, _) in self.payable.items():
            self.fields[name] = MoneyField(label=f"Amount for {row}", required=False)
            self.fields[name].widget.attrs["placeholder"] = ""

    def lines(self) -> list[tuple[Invoice | Adjustment, Decimal, forms.BoundField]]:
        return [(row, owed, self[name]) for name, (row, owed) in self.payable.items()]

    def own_fields(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if field.name not in self.payable]

    def given(self, *leave_out: str) -> dict[str, Any]:
        typed = {
            name: value
            for name, value in self.data.items()
            if name.startswith(("invoice_", "adjustment_"))
        }
        if any(value.strip() and name not in self.payable for name, value in typed.items()):
            raise Refusal("Something that you chose has been paid in the meantime. Look again.")
        amounts = self.cleaned_data
        advice = [
            Advice(row, amounts[name]) for name, (row, _) in self.payable.items() if amounts[name]
        ]
        return super().given(*self.payable, *leave_out) | {"advice": advice}


class RemittanceForm(AdviceForm, PaymentForm):
    pass


@page(access.STAFF)
@require_safe
def remittance_list(request: Request) -> HttpResponse:
    columns = (
        Column("Remittance", "number", "pk", "code", address),
        Column("Customer", "customer.name", "customer__name", link=address_of("customer")),
        Column("Check or transfer", "reference", "reference", "code"),
        Column("Received", "received_on", "received_on", "date"),
        Column("Amount", "amount", "amount", "money"),
        Column(
            "Unapplied", lambda row: receivable.exact(row.unapplied) or None, "unapplied", "money"
        ),
        Column("State", lambda row: "Void" if row.voided_at else "Received", kind="badge"),
    )
    return list_page(
        request,
        receivable.with_unapplied(rows(request, Remittance)).select_related("customer"),
        columns,
        title="Remittances",
        lead="A remittance is one check or transfer. It can pay any of a customer's invoices.",
        empty="No remittances yet. Record one, or import a list from your bank or billing system.",
        filters=RemittanceFilters,
        template="staff/billing/remittances.html",
    )


@page(access.STAFF)
@require_safe
def remittance_page(request: Request, pk: int) -> HttpResponse:
    remittance = fetch(request, Remittance, pk, "customer", "entered_by", "source")
    context = {
        "title": f"Remittance {remittance}",
        "remittance": remittance,
        "unapplied": ZERO if remittance.voided_at else receivable.unapplied(remittance),
        "payments": remittance.payments.select_related("invoice__account"),
        "charge_payments": remittance.charge_payments.select_related("adjustment__account"),
    }
    return render(request, "staff/billing/remittance.html", context)


@page(access.WORKERS)
@form_view
def record(request: Request) -> HttpResponse:
    back = reverse("staff:remittances")
    if not (customer := chosen(request, Customer, "customer")):
        return choose_customer(request, "Record a remittance", back)
    payable = _payable(request, customer)
    initial: dict[str, Any] = {"on": request.today}
    if (charge := chosen(request, Adjustment, "charge")) and charge in payable:
        initial |= dict.fromkeys(("amount", f"adjustment_{charge.pk}"), payable[charge])

    def act(form: RemittanceForm) -> str:
        lone = rows(request, Payment).filter(invoice__account__customer=customer, remittance=None)
        form.check_for_repeat(customer.remittances.all(), lone)
        return address(remittances.record_remittance(request.actor, customer, **form.given()))

    return form_page(
        request,
        bind(request, RemittanceForm, payable=payable, initial=initial),
        act,
        title=f"Record a remittance from {customer}",
        button="Record the remittance",
        back=back,
        done="The remittance is recorded.",
        template="staff/billing/advice.html",
    )


@page(access.WORKERS)
@form_view
def apply_cash(request: Request, pk: int) -> HttpResponse:
    remittance = fetch(request, Remittance, pk, "customer__company")
    return form_page(
        request,
        bind(request, AdviceForm, payable=_payable(request, remittance.customer)),
        lambda form: address(remittances.apply_cash(request.actor, remittance, **form.given())),
        title=f"Apply {dollars(receivable.unapplied(remittance))} from remittance {remittance}",
        button="Apply the cash",
        back=address(remittance),
        done="The cash is applied.",
        template="staff/billing/advice.html",
    )


@page(access.WORKERS)
@form_view
def void(request: Request, pk: int) -> HttpResponse:
    remittance = fetch(request, Remittance, pk, "customer__company")

    def act(form: ReasonForm) -> str:
        remittances.void_remittance(request.actor, remittance, form.cleaned_data["reason"])
        return address(remittance)

    return form_page(
        request,
        bind(request, ReasonForm),
        act,
        title=f"Void remittance {remittance}",
        lead="For a mistake, or a check that bounced. What it paid is owed again.",
        button="Void",
        back=address(remittance),
        done="The remittance is void.",
    )


def _payable(request: Request, customer: Customer) -> dict[Any, Any]:
    """Unpaid invoices, oldest first, and then posted charges that nothing has been directed to."""
    invoices = receivable.with_balance(rows(request, Invoice).filter(account__customer=customer))
    unpaid = invoices.filter(balance__gt=0).select_related("account").order_by("due", "pk")
    charges = rows(request, Adjustment).filter(
        account__customer=customer, amount__gt=0, applied_to=None
    )
    charges = charges.exclude(effective_on=None).select_related("account", "invoice").defer("trace")
    paid = receivable.sum_of(ChargePayment.objects.live(), "adjustment")
    owed = (
        charges.annotate(balance=Round(F("amount") - paid, 2)).filter(balance__gt=0).order_by("-pk")
    )
    return {
        row: receivable.exact(row.balance) for row in (*unpaid[:MOST_ADVISED], *owed[:MOST_ADVISED])
    }
