"""What a company has set up so far, and what it still needs."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.contrib.humanize.templatetags.humanize import intcomma
from django.urls import reverse

from accessaudit.staff.setup.forms import US_ZONES
from cases.models import Adjustment, Company, Contact, Tariff, Task, Usage
from cases.record import access
from cases.record.access import Roles
from cases.reports.bill_findings import unmapped_names
from cases.reports.office_gaps import office_gaps
from cases.workflows.values import full_stop
from tariffs.clauses import is_borrowed
from tariffs.terms import counted

MOST_NAMED = 3


@dataclass(frozen=True)
class Item:
    title: str
    done: bool
    detail: str
    links: list[tuple[str, str, Roles]]  # label, address, and the roles that it is offered to


def checklist(company: Company) -> list[Item]:
    governing = [tariff for tariff in company.tariffs.all() if tariff.latest.pack.rules.can_govern]
    return [
        _letterhead(company),
        _tariff(governing),
        _other_rates(company, governing),
        _procedures(company, governing),
        _end_offices(company),
        _customers(company),
        _accounts(company),
        _people(company),
        _usage(company),
    ]


def _link(label: str, route: str, roles: Roles, *args: object) -> tuple[str, str, Roles]:
    return label, reverse(f"staff:{route}", args=args), roles


def _to_field(
    label: str, route: str, roles: Roles, field: str, *args: object
) -> tuple[str, str, Roles]:
    """A link that opens a form with the cursor in one field."""
    return label, f"{reverse(f'staff:{route}', args=args)}#id_{field}", roles


def _letterhead(company: Company) -> Item:
    done = bool(company.address and company.signatory)
    detail = "Give the address at the head of your letters, and who signs them."
    if done:
        detail = full_stop(f"Letters are signed by {company.signatory}")
    links = [
        _link("Edit the company", "company_edit", access.ADMINISTRATORS),
        _link("See a sample letter", "sample_letter", access.STAFF),
    ]
    if company.address and not company.signatory:
        signer = _to_field("Say who signs", "company_edit", access.ADMINISTRATORS, "signatory")
        links.insert(0, signer)
    zone = f"Time zone: {US_ZONES.get(company.time_zone, company.time_zone)}."
    return Item("Company and letterhead", done, f"{detail} {zone}", links)


def _tariff(governing: list[Tariff]) -> Item:
    detail = "Choose a tariff that comes with AccessAudit, copy one, or upload your own."
    links = [_link("Add a tariff", "tariff_add", access.ADMINISTRATORS)]
    if governing:
        detail = f"{full_stop('; '.join(map(str, governing)))} Check the readings of each."
        links.append(_link("Tariffs", "tariffs", access.STAFF))
    if copy := next((tariff for tariff in governing if is_borrowed(tariff.latest.pack)), None):
        detail = f"{copy} is a copy, and its letters would cite the original's clause numbers."
        links.insert(
            0, _link("Check the clauses", "tariff_clauses", access.ADMINISTRATORS, copy.pk)
        )
    return Item("Tariff", bool(governing and not copy), detail, links)


def _other_rates(company: Company, governing: list[Tariff]) -> Item:
    one_sided = [
        tariff
        for tariff in governing
        if {"interstate", "intrastate"} - {row.bucket for row in tariff.latest.pack.rates.rows}
    ]
    loaded = set(company.tariffs.values_list("jurisdiction", flat=True))
    lacking = company.accounts.filter(tariff__in=one_sided, other_tariff=None).count()
    links = [_link("Add a rate schedule", "schedule_new", access.ADMINISTRATORS)]
    done, detail = False, "A tariff prices one jurisdiction. Load your rates for the other."
    if governing and (len(loaded) > 1 or not one_sided):
        done, detail = not lacking, "Both interstate and intrastate rates are loaded."
        if lacking:
            detail = f"They are loaded, but not yet attached to {counted(lacking, 'account')}."
            attach = f"{reverse('staff:schedule_attach')}?from=setup"
            links.insert(0, ("Attach them", attach, access.WORKERS))
    return Item("The other jurisdiction's rates", done, detail, links)


def _procedures(company: Company, governing: list[Tariff]) -> Item:
    rateless = [
        tariff
        for tariff in governing
        if (billing := tariff.latest.pack.rules.billing) and not billing.late_charge.method
    ]
    days = ", ".join(map(str, company.reminder_days))
    parts = [
        f"{'A second person approves' if company.second_approver else 'One person may post'} "
        "adjustments.",
        f"Two-factor sign-in is {'required' if company.require_two_factor else 'optional'}.",
        f"Reminders go out {days} days ahead." if days else "No reminders go out.",
    ]
    needs_rate = bool(rateless and not company.late_percent)
    links = [_link("Edit the procedures", "procedures", access.ADMINISTRATORS)]
    if needs_rate:
        parts.insert(0, f"Enter your late-payment rate: {rateless[0]} does not give one.")
        links.insert(
            0, _to_field("Enter the rate", "procedures", access.ADMINISTRATORS, "late_percent")
        )
    return Item("Approvals, reminders and late charges", not needs_rate, " ".join(parts), links)


def _end_offices(company: Company) -> Item:
    offices = company.end_offices.count()
    gaps = office_gaps(company)
    detail = "Transport is priced from each end office's miles to its tandem."
    links = [
        _link("Add an end office", "end_office_new", access.WORKERS),
        _link("Import end offices", "import_new", access.WORKERS, "end_offices"),
    ]
    if offices:
        detail = f"{counted(offices, 'end office')}."
        links.insert(0, _link("End offices", "end_offices", access.STAFF))
    for figure in dict.fromkeys(gap.figure for gap in gaps):
        lacking = _named([gap.office for gap in gaps if gap.figure == figure])
        detail += f" Traffic at {lacking} cannot be priced without the number of {figure}."
    links[:0] = [
        _to_field(f"Enter {office}'s {figure}", "end_office_edit", access.WORKERS, field, office.pk)
        for office, field, figure in gaps[:MOST_NAMED]
    ]
    return Item("End offices", bool(offices and not gaps), detail, links)


def _customers(company: Company) -> Item:
    customers = company.customers.count()
    reached = Contact.objects.filter(gets_notices=True).exclude(email="").values("customer")
    unreached = company.customers.exclude(pk__in=reached)
    count = unreached.count()
    detail = "The carriers that you bill for access, and who receives their notices."
    links = [
        _link("Add a customer", "customer_new", access.WORKERS),
        _link("Import customers", "import_new", access.WORKERS, "customers"),
    ]
    if customers:
        detail = counted(customers, "customer")
        detail += f", {intcomma(count)} with no email for notices." if count else "."
        links.insert(0, _link("Customers", "customers", access.STAFF))
    links[:0] = [
        _link(f"Add a contact for {customer}", "contact_new", access.WORKERS, customer.pk)
        for customer in unreached[:MOST_NAMED]
    ]
    return Item("Customers and contacts", bool(customers and not count), detail, links)


def _accounts(company: Company) -> Item:
    accounts = company.accounts.count()
    detail = "One for each BAN. Monthly facilities are added on an account's page."
    if accounts:
        detail = f"{counted(accounts, 'account')}. Monthly facilities are added on each one's page."
    links = [
        _link("Add an account", "account_new", access.WORKERS),
        _link("Import accounts", "import_new", access.WORKERS, "accounts"),
    ]
    return Item("Accounts and facilities", bool(accounts), detail, links)


def _people(company: Company) -> Item:
    workers = company.memberships.filter(role__in=access.WORKERS, user__is_active=True).count()
    done = workers > 1 or not company.second_approver
    detail = f"{counted(workers, 'staff member')} can work on accounts."
    links = [_link("Invite people", "people", access.ADMINISTRATORS)]
    if not done:
        detail = "Invite a colleague to approve adjustments, or turn the second approver off."
        links.append(
            _to_field("Turn it off", "procedures", access.ADMINISTRATORS, "second_approver")
        )
    return Item("People", done, detail, links)


def _usage(company: Company) -> Item:
    title = "Usage and factors"
    links = [
        _link("Load exports", "load_new", access.WORKERS),
        _link("Imports", "imports", access.STAFF),
    ]
    if not Usage.objects.filter(account__company=company).exists():
        detail = "Import call records or monthly minutes, the factors on file, and open invoices."
        return Item(title, False, detail, links)
    tasks = Task.objects.filter(kind=Task.Kind.FIND_FACTOR, state=Task.State.OPEN)
    lacking = list(company.accounts.filter(pk__in=tasks.values("account")))
    if not lacking:
        return _unpriced(company, title, links) or Item(
            title, True, "Usage has been loaded.", links
        )
    detail = (
        f"There is usage but no PIU on {_named(lacking)}. A past period takes its PIU from an "
        "earlier filing: import the factor history, or record the filing with the day that it "
        "really came. If there was none, develop a factor for the periods to come, and decline "
        "the task on Today."
    )
    links[:0] = [
        _link("Import factor history", "import_new", access.WORKERS, "factors"),
        _link("Record a factor", "filing_new", access.WORKERS, lacking[0].pk),
    ]
    return Item(title, False, detail, links)


def _unpriced(company: Company, title: str, links: list[tuple[str, str, Roles]]) -> Item | None:
    """What else stops a price or a check. A missing rate shows as a blocked re-rating."""
    if office_gaps(company):
        detail = "Usage has been loaded, but cannot all be priced until the end offices are done."
        return Item(title, False, detail, links)
    if names := unmapped_names(company):
        detail = f"Bill lines named {_named(names)} are not checked yet."
        say = _link("Say what they mean", "element_names", access.WORKERS)
        return Item(title, False, detail, [say, *links])
    drafts = Adjustment.objects.filter(account__company=company, state=Adjustment.State.DRAFT)
    if not (blocked := drafts.filter(kind=Adjustment.Kind.RERATE, amount=None).count()):
        return None
    detail = f"Usage has been loaded, but {counted(blocked, 'draft')} cannot be priced yet."
    why = ("See what is missing", f"{reverse('staff:adjustments')}?state=blocked", access.STAFF)
    return Item(title, False, detail, [why, *links])


def _named(rows: Sequence[object]) -> str:
    names = ", ".join(map(str, rows[:MOST_NAMED]))
    more = len(rows) - MOST_NAMED
    return f"{names} and {intcomma(more)} more" if more > 0 else names
