"""An account's filings: listing, recording, accepting a late one and voiding a wrong one."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.template.defaultfilters import capfirst
from django.urls import reverse
from django.views.decorators.http import require_safe

from accessaudit.staff.accounts.forms import FactorsForm, account_form_page
from accessaudit.staff.accounts.overview import fetch_account
from accessaudit.web.fields import DayField, ParagraphField, PercentField
from accessaudit.web.forms import ReasonForm, bind
from accessaudit.web.lists import Column, list_page
from accessaudit.web.pages import Request, fetch, form_view, page
from cases import access
from cases.access import Actor
from cases.models import Account, Filing
from cases.workflows import company_share, filings
from cases.workflows.work import Work
from tariffs.errors import Refusal
from tariffs.pack import Pack
from tariffs.terms import TRAFFIC_CLASSES, FactorKey


class FilingForm(FactorsForm):
    traffic_class = forms.ChoiceField(
        label="Applies to",
        choices=[("", "All traffic"), *((k, f"{v} only") for k, v in TRAFFIC_CLASSES.items())],
        required=False,
        help_text="A factor for one class of traffic outranks the general one.",
    )
    basis = forms.ChoiceField(
        label="Came as",
        choices=[("quarterly", "A report"), ("order", "Part of a service order")],
        initial="quarterly",
        widget=forms.RadioSelect,
    )
    on = DayField(label="Received on", required=False, help_text="Leave blank for today.")
    note = ParagraphField(required=False)


class CompanyShareForm(forms.Form):
    factors = forms.MultipleChoiceField(label="Part of", widget=forms.CheckboxSelectMultiple)
    value = PercentField()
    on = DayField(
        label="Set on",
        required=False,
        help_text="Leave blank for today. It takes effect as a customer's report would.",
    )
    everywhere = forms.BooleanField(
        label="Set it on every active account under this tariff", required=False
    )

    def __init__(self, *args: Any, keys: list[FactorKey], name: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["factors"].choices = [(str(k), capfirst(k.label)) for k in keys]  # type: ignore[attr-defined]
        self.fields["value"].label = name
        self.initial["factors"] = [str(keys[0])]


@page(access.STAFF)
@require_safe
def filing_list(request: Request, pk: int) -> HttpResponse:
    account = fetch_account(request, pk)
    work = Work(request.actor, account, request.actor.now)
    pack = work.pack
    columns = [
        Column("Received", "received_on", "received_on", "date"),
        Column("Factor", lambda filing: _name(filing, pack), "factor_kind"),
        Column("Value", lambda filing: pack.state(filing.key, filing.value)),
        Column("Came as", "get_basis_display", "basis"),
        Column("Governs from", "first_period.label", "first_period", "code"),
        Column("Status", _status, kind="badge"),
        Column("Clause", "clause", kind="code"),
        Column("Note", "note"),
    ]
    if "export" not in request.GET and access.may(request.user, access.WORKERS, account):
        late = account.filings.live().filter(late=True)
        acceptable = {filing.pk for filing in late if _acceptable(work, filing)}
        if acceptable:
            columns.append(
                _action("If late", "Accept", "filing_accept", lambda f: f.pk in acceptable)
            )
        columns.append(_action("If wrong", "Void", "filing_void", lambda f: not f.voided_at))
    return list_page(
        request,
        account.filings.reverse(),
        columns,
        title=f"Filings of {account}",
        empty="Nothing is on file. Record the customer's factor, or let it file in its portal.",
        template="staff/accounts/filings.html",
        account=account,
        tab="filings",
        share_name=_shared(pack)[1],
        determinations=account.determinations.live().select_related("case").reverse(),
        pack=pack,
    )


@page(access.WORKERS)
@form_view
def record(request: Request, pk: int) -> HttpResponse:
    account = fetch_account(request, pk)
    pack = account.tariff.revision_on(request.today).pack
    keys = [key for key in pack.factor_keys() if pack.require_factor(key).reports]
    hints = {key: _effect(request.actor, account, key) for key in keys}

    def act(form: FilingForm) -> str:
        given = form.cleaned_data
        factors = {
            replace(key, traffic_class=given["traffic_class"]) if key.direction else key: value
            for key, value in form.factors().items()
        }
        options = {name: given[name] for name in ("basis", "on", "note")}
        for filing in filings.file_factors(request.actor, account, factors, **options):
            _announce(request, filing, pack)
        return _back(account)

    return account_form_page(
        request,
        account,
        bind(request, FilingForm, pack=pack, hints=hints),
        act,
        title="Record the customer's factors",
        button="Record the filing",
        back=_back(account),
        lead="For factors that came by letter, by email or with an order. Fill in those that "
        "came; the customer gets one dated receipt.",
    )


@page(access.WORKERS)
@form_view
def set_company_share(request: Request, pk: int) -> HttpResponse:
    account = fetch_account(request, pk)
    pack = account.tariff.revision_on(request.today).pack
    keys, name = _shared(pack)
    if not keys:
        raise Http404("Under this tariff the company has no share in any factor.")

    def act(form: CompanyShareForm) -> str:
        given = form.cleaned_data
        chosen = [FactorKey.parse(key) for key in given["factors"]]
        for filing in company_share.set_share(
            request.actor,
            account,
            chosen,
            given["value"],
            on=given["on"],
            everywhere=given["everywhere"],
        ):
            _announce(request, filing, pack)
        if given["everywhere"]:
            messages.success(request, "The other accounts follow in the background; see Status.")
        return _back(account)

    return account_form_page(
        request,
        account,
        bind(request, CompanyShareForm, keys=keys, name=name),
        act,
        title=f"Set the company's {name}",
        button=f"Set the {name}",
        back=_back(account),
        lead="The share of the company's own lines that is VoIP. It is combined with the "
        "customer's factor, and is zero until it is set.",
    )


@page(access.WORKERS)
@form_view
def accept_late(request: Request, pk: int) -> HttpResponse:
    filing = fetch(request, Filing, pk, "account__customer", "account__company")
    work = Work(request.actor, filing.account, request.actor.now)
    try:
        first = filings.check_accept_late(work, filing)
        waits = filing.first_period.label
        lead = f"The {filing} waits until {waits}. Accepted, it governs from {first.label}."
    except Refusal as refusal:
        lead = str(refusal)

    def act(form: ReasonForm) -> str:
        accepted = filings.accept_late(request.actor, filing, form.cleaned_data["reason"])
        _announce(request, accepted, work.pack)
        return _back(filing.account)

    return account_form_page(
        request,
        filing.account,
        bind(request, ReasonForm),
        act,
        title="Accept a late report",
        button="Accept the report",
        back=_back(filing.account),
        lead=lead,
    )


@page(access.WORKERS)
@form_view
def void(request: Request, pk: int) -> HttpResponse:
    filing = fetch(request, Filing, pk, "account__customer")

    def act(form: ReasonForm) -> str:
        filings.void_filing(request.actor, filing, form.cleaned_data["reason"])
        return _back(filing.account)

    return account_form_page(
        request,
        filing.account,
        bind(request, ReasonForm),
        act,
        title="Void a filing",
        button="Void the filing",
        back=_back(filing.account),
        done="The filing is void.",
        lead=f"The {filing} stays on record but stops counting. Adjustments are drafted for any "
        "period that was billed with it.",
    )


def _back(account: Account) -> str:
    return reverse("staff:account_filings", args=[account.pk])


def _shared(pack: Pack) -> tuple[list[FactorKey], str]:
    """The factors in which the company has a share, and the tariff's name for it."""
    shares = {key: s for key in pack.factor_keys() if (s := pack.require_factor(key).company_share)}
    return list(shares), next((share.name for share in shares.values()), "")


def _name(filing: Filing, pack: Pack) -> str:
    if filing.party == "company":
        return f"Company's {filing.direction} {_shared(pack)[1] or 'share'}"
    return capfirst(filing.key.label)


def _action(heading: str, verb: str, route: str, applies: Callable[[Filing], bool]) -> Column:
    return Column(
        heading,
        lambda filing: verb if applies(filing) else "",
        kind="code",
        link=lambda f: reverse(f"staff:{route}", args=[f.pk]) if applies(f) else None,
    )


def _status(filing: Filing) -> str:
    return "Voided" if filing.voided_at else "Late" if filing.late else "Filed"


def _acceptable(work: Work, filing: Filing) -> bool:
    try:
        filings.check_accept_late(work, filing)
    except Refusal:
        return False
    return True


def _effect(actor: Actor, account: Account, key: FactorKey) -> str:
    try:
        effect = filings.effect_of_filing(actor, account, key)
    except Refusal as refusal:
        return str(refusal)
    late = "is late, and " if effect.late else ""
    return f"A report received today {late}governs from {effect.first_period.label}."


def _announce(request: Request, filing: Filing, pack: Pack) -> None:
    say = messages.warning if filing.late else messages.success
    value, late = pack.state(filing.key, filing.value), " It came late." * filing.late
    say(request, f"{_name(filing, pack)}: {value} from {filing.first_period.label}.{late}")
