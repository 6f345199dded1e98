"""The bill audit: findings ranked by dollars, drafting their corrections, and element names."""

from hashlib import sha256
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe
from django_filters import ChoiceFilter

from accessaudit.staff.casework.links import period_address, read_period
from accessaudit.staff.common import ACCOUNT_COLUMNS, AccountRows, address
from accessaudit.web.forms import bind, form_page
from accessaudit.web.lists import EXPORTS, Column, export, table
from accessaudit.web.pages import Request, chosen, fetch, form_view, page, rows
from cases.forms.base import InputForm
from cases.ledger import receivable
from cases.ledger.account import Ledger
from cases.ledger.balance import PeriodBalance
from cases.models import Account, Adjustment, BillFinding, Invoice
from cases.record import access
from cases.reports import bill_findings
from cases.workflows.billing import bill_lines, corrections
from tariffs.bill_audit import CAUSES
from tariffs.errors import Refusal
from tariffs.payments import ZERO
from tariffs.periods import span_label
from tariffs.terms import counted, dollars

PAGE_SIZE = 50


class FindingFilters(AccountRows):
    cause = ChoiceFilter(choices=list(CAUSES.items()), empty_label="Any")


class CorrectionForm(InputForm):
    confirm_usage = forms.BooleanField(
        label="Where a bill has only a total, it is all usage",
        required=False,
        help_text="If one holds other charges or earlier adjustments, say so on its invoice first.",
    )


class ElementsForm(forms.Form):
    """A choice for each of the billing system's names, and a second if the tariffs differ."""

    def __init__(
        self, *args: Any, meanings: dict[str, list[str]], choices: dict[str, str], **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        options = [("", "Not said yet"), *choices.items()]
        self.keys = {name: sha256(name.encode()).hexdigest()[:12] for name in meanings}
        for name, elements in meanings.items():
            first, second, *_ = [*elements, "", ""]
            key = self.keys[name]
            self.fields[key] = forms.ChoiceField(
                label=name, choices=options, required=False, initial=first
            )
            self.fields[f"{key}_other"] = forms.ChoiceField(
                label=f"{name}, in another tariff",
                choices=[("", "The same"), *options[1:]],
                required=False,
                initial=second,
            )

    def pairs(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[key], self[f"{key}_other"]) for key in self.keys.values()]

    def meanings(self) -> dict[str, list[str]]:
        given = self.cleaned_data
        return {
            name: list(dict.fromkeys(filter(None, (given[key], given[f"{key}_other"]))))
            for name, key in self.keys.items()
            if key in self.data  # a name that came in since the page was shown is left alone
        }


@page(access.STAFF)
@require_safe
def finding_list(request: Request) -> HttpResponse:
    filters = FindingFilters(request.GET, rows(request, BillFinding), request=request)
    found = filters.qs
    if (form := request.GET.get("export", "")) in EXPORTS:
        columns = (
            *ACCOUNT_COLUMNS,
            Column("Period", "period"),
            Column("Cause", "get_cause_display"),
            Column("Finding", "title"),
            Column("Clause", "clause"),
            Column("Overbilled", "amount"),
            Column("Last day to bill", "last_day"),
        )
        return export("Bill audit", found.select_related("account__customer"), columns, form)
    groups = Paginator(bill_findings.ranked(found), PAGE_SIZE).get_page(request.GET.get("page"))
    for group in groups:
        group["total"], group["label"] = receivable.exact(group["total"]), CAUSES[group["cause"]]
        group["span"] = span_label(group["first"], group["last"])
    drafts = rows(request, Adjustment).filter(kind=Adjustment.Kind.CORRECTION, state="draft")
    context = {
        "title": "Bill audit",
        "page": groups,
        "filters": filters.form,
        "filtered": any(request.GET.get(name) for name in filters.form.fields),
        "over": receivable.total_of(found.filter(amount__gt=0)),
        "under": ZERO - receivable.total_of(found.filter(amount__lt=0)),
        "drafts": drafts.count(),
        "unmapped": bill_findings.unmapped_names(request.company),
        "checking": rows(request, Account).filter(rerate_due=True).count(),
        "has_invoices": rows(request, Invoice).exists(),
        "today": request.today,
    }
    return render(request, "staff/billing/bill_audit.html", context)


@page(access.STAFF)
@form_view
def finding_page(request: Request, group: str) -> HttpResponse:
    if request.method == "POST":
        access.require(request.actor, access.WORKERS, request.company)
    found = rows(request, BillFinding).filter(group=group).select_related("account__customer")
    if account := chosen(request, Account, "account"):
        found = found.filter(account=account)
    bills = list(found)
    if not bills:
        messages.info(request, "That finding has been drafted or corrected.")
        return redirect("staff:bill_audit")
    columns = [
        *ACCOUNT_COLUMNS,
        Column(
            "Period",
            "period.label",
            link=lambda f: f"{period_address(f.account, f.period)}#balance",
        ),
        Column("Billed too much", "amount", kind="money"),
    ]
    if any(finding.last_day for finding in bills):
        columns.append(Column("Last day to bill", "last_day", kind="date"))
    billed = {(finding.account_id, finding.period) for finding in bills}
    others = (
        rows(request, BillFinding).filter(account__in=found.values("account")).exclude(group=group)
    )
    form = bind(request, CorrectionForm)
    if bills[0].cause != "total":  # it was found in the bill's lines
        form.drop("confirm_usage")
    return form_page(
        request,
        form,
        lambda form: _drafted(
            request, corrections.draft_for_findings(request.actor, bills, **form.given())
        ),
        title=CAUSES[bills[0].cause],
        button=f"Draft {counted(len(bills), 'correction')}",
        back=reverse("staff:bill_audit"),
        template="staff/billing/finding.html",
        finding=bills[0],
        total=sum(finding.amount for finding in bills),
        table=table(bills, columns),
        late=sum(1 for finding in bills if finding.last_day and finding.last_day < request.today),
        others={other.title for other in others if (other.account_id, other.period) in billed},
    )


@page(access.WORKERS)
@form_view
def correct_period(request: Request, pk: int, period: str) -> HttpResponse:
    account, month = fetch(request, Account, pk, "customer", "company"), read_period(period)
    balance = PeriodBalance(Ledger(account, request.actor.now), month)
    form = bind(request, CorrectionForm)
    if balance.confirmed:
        form.drop("confirm_usage")
    return form_page(
        request,
        form,
        lambda form: _drafted(
            request, corrections.draft_corrections(request.actor, account, [month], **form.given())
        ),
        title=f"Correct the bill for {month.label}",
        lead=f"{account.customer} · {account}. It comes to {dollars(balance.correction_due)}.",
        button="Draft the correction",
        back=period_address(account, month),
    )


@page(access.WORKERS)
@form_view
def elements(request: Request) -> HttpResponse:
    company = request.company
    meanings: dict[str, list[str]] = {name: [] for name in bill_findings.unmapped_names(company)}
    meanings |= {row.name: row.elements for row in company.element_names.all()}

    def save(form: ElementsForm) -> str:
        bill_lines.name_elements(request.actor, company, form.meanings())
        return reverse("staff:bill_audit")

    return form_page(
        request,
        bind(request, ElementsForm, meanings=meanings, choices=bill_lines.element_choices(company)),
        save,
        title="Your billing system's element names",
        lead="Say once which of the tariff's elements each name means. A name that the tariff "
        "itself uses is understood already.",
        button="Save and check the bills",
        back=reverse("staff:bill_audit"),
        done="The names are saved.",
        template="staff/billing/elements.html",
    )


def _drafted(request: Request, drafts: list[Adjustment]) -> str:
    if not drafts:
        raise Refusal("There is nothing to correct.")
    total = dollars(sum((draft.amount or ZERO for draft in drafts), ZERO))
    messages.success(request, f"Drafted {counted(len(drafts), 'correction')}, net {total}.")
    if len(drafts) == 1:
        return address(drafts[0])
    return f"{reverse('staff:adjustments')}?state=draft&kind=correction"
