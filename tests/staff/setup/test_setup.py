import io
from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from pypdf import PdfReader

from cases.models import Company, Contact, EndOffice, HistoryEntry
from cases.record.access import Actor
from cases.workflows.billing import usage
from cases.workflows.company import setup
from cases.workflows.factors import filings
from tests.world import PIU, D, P, World

COMPANY = {"name": "Pine Telephone", "time_zone": "America/Chicago", "address": "2 Elm Street"}


def url(name, *args):
    return reverse(f"staff:{name}", args=args)


def post(client, address, /, **data):
    response = client.post(address, data)
    assert response.status_code == 302, response.context["form"].errors
    return response


def errors(client, address, **data):
    return client.post(address, data).context["form"].errors


def account_data(world, tariff, **more):
    required = {"customer": world.customer.pk, "ban": "N-1", "bill_day": 1, "pvu_method": "factor"}
    return required | {"tariff": tariff.pk} | more


def test_the_checklist_leads_from_an_empty_company_to_its_first_account(sign_in):
    client = sign_in("administrator")

    def next_step():
        return client.get(url("setup")).context["next"].title

    post(client, url("company_new"), **COMPANY)
    company = Company.objects.get(name="Pine Telephone")
    assert next_step() == "Company and letterhead"
    assert "1 of 9 steps is done" in client.get(url("setup")).text
    assert "needs a governing tariff" in client.get(url("account_new")).text
    post(client, url("company_edit"), **COMPANY, signatory="Lee Roe")
    assert next_step() == "Tariff"
    post(client, url("tariff_add"), pack="blue-ridge-ga")
    assert next_step() == "The other jurisdiction's rates"
    flat = {"name": "Ours", "jurisdiction": "interstate", "rate": "$0.005", "clause": "1"}
    post(client, url("schedule_flat"), **flat, store="")
    assert next_step() == "Approvals, reminders and late charges"
    post(client, url("procedures"), second_approver="on", late_percent="1%", late_method="monthly")
    assert next_step() == "End offices"
    post(client, url("end_office_new"), clli="pinevaxa", miles=9, billing_percent="100")
    assert next_step() == "Customers and contacts"
    post(client, url("customer_new"), name="Zenith", acna="zen")
    customer = company.customers.get(acna="ZEN")
    assert next_step() == "Customers and contacts"
    post(client, url("contact_new", customer.pk), name="Al", email="a@z.example", gets_notices="on")
    assert next_step() == "Accounts and facilities"
    form = client.get(url("account_new"), {"customer": customer.pk}).context["form"]
    offered = {field.name: field.value() for field in form if field.value()}
    post(client, url("account_new"), **offered, ban="Z-1")
    account = company.accounts.get()
    assert (account.tariff.slug, account.other_tariff.slug) == ("blue-ridge-ga", "ours")
    assert account.active and account.customer == customer
    assert next_step() == "People"


def test_procedures_are_typed_as_people_write_them(world, sign_in):
    client = sign_in("administrator")
    typed = {"reminder_days": "1, 14 and 5 days", "late_percent": "0.059%"}
    post(client, url("procedures"), **typed, late_method="daily_compound", limitation_months=18)
    company = Company.objects.get(pk=world.company.pk)
    assert (company.reminder_days, company.late_rate) == ([14, 5, 1], Decimal("0.00059"))
    assert (company.second_approver, company.limitation_months) == (False, 18)
    assert HistoryEntry.objects.get(action="company_changed").before["reminder_days"] == [10, 3, 1]
    assert 'value="14, 5, 1"' in client.get(url("procedures")).text


@pytest.mark.parametrize(
    "typed, says",
    [
        ({"reminder_days": "10, soon"}, "“soon” is not a number of days"),
        ({"reminder_days": "-3"}, "“-3” is not a number of days"),
        ({"late_percent": "1.5"}, "both the late rate and its method"),
        ({"late_percent": "150", "late_method": "monthly"}, "a percentage such as 1.5"),
    ],
)
def test_bad_procedures_are_explained(sign_in, typed, says):
    assert says in str(errors(sign_in("administrator"), url("procedures"), **typed))
    assert not HistoryEntry.objects.filter(action="company_changed")


def test_the_sample_letter_shows_what_was_typed_without_saving_it(world, sign_in):
    typed = COMPANY | {"signatory": "Lee <b>Roe", "sample": ""}
    response = sign_in("administrator").post(url("company_edit"), typed)
    text = PdfReader(io.BytesIO(response.content)).pages[0].extract_text()
    assert "2 Elm Street" in text and "Lee <b>Roe" in text
    assert Company.objects.get(pk=world.company.pk).name == "Example Telephone"


def test_an_end_office_shows_its_airline_miles(world, sign_in):
    client = sign_in("analyst")
    typed = {"clli": "far", "v": 4997, "h": 1406, "tandem_v": 5986, "billing_percent": "37.5%"}
    assert "both the office and the tandem" in str(errors(client, url("end_office_new"), **typed))
    post(client, url("end_office_new"), **typed, tandem_h=3426)
    office = world.company.end_offices.get(clli="FAR")
    assert office.billing_percent == Decimal("37.5")
    assert "712 airline miles" in client.get(url("end_office_edit", office.pk)).text
    assert "FAR,,Direct,712," in client.get(url("end_offices"), {"export": "csv"}).text
    again = errors(client, url("end_office_new"), clli="Far", billing_percent="100")
    assert "already an end office" in str(again)


def test_an_account_needs_a_territory_where_rates_go_by_territory(world, sign_in):
    client, data = sign_in("analyst"), account_data(world, world.tariff("earthlink-fcc"))
    assert (
        "prices minutes by territory" in errors(client, url("account_new"), **data)["territory"][0]
    )
    post(client, url("account_new"), **data, territory="att-fl", cics="288, 732")
    account = world.company.accounts.get()
    assert (account.territory, account.cics) == ("att-fl", "0288 0732")
    assert client.get(url("account_new")).context["form"]["territory"].value() == "att-fl"
    assert "already an account" in str(
        errors(client, url("account_new"), **data, territory="att-fl")
    )


def test_settled_terms_of_an_account_stay(world, sign_in):
    account = world.account()
    world.usage(account, "2025-01", intrastate=10)
    data = account_data(world, account.tariff, bill_day=15)
    assert "bill_day" in errors(sign_in("analyst"), url("account_edit", account.pk), **data)


def test_a_facility_is_charged_until_its_last_day(world, sign_in):
    account, client = world.account(), sign_in("analyst")
    data = {"element": "fga_originating", "end_office": world.office.pk, "quantity": 2}
    data |= {"direction": "originating", "starts": "2/1/2025"}
    post(client, url("facility_new", account.pk), **data)
    edit = url("facility_edit", account.facilities.get().pk)
    assert "cannot end before it starts" in str(errors(client, edit, **data, ends="1/1/2025"))
    post(client, edit, **data, ends="3/31/2025")
    assert account.facilities.get().ends == date(2025, 3, 31)
    assert world.ledger(account, "2025-06-01").periods() == [P("2025-02"), P("2025-03")]


def test_a_customers_page_and_removing_its_contact(world, sign_in):
    account, client = world.account(), sign_in("administrator")
    address = url("customer", world.customer.pk)
    page = client.get(address).text
    for expected in ("pat@acme.example", account.ban, "customer@example.example"):
        assert expected in page
    assert f"{url('invite')}?customer={world.customer.pk}" in page
    post(client, url("contact_remove", Contact.objects.get().pk))
    assert "No contact here receives notices" in client.get(address).text
    assert HistoryEntry.objects.get(action="contact_removed").before["email"] == "pat@acme.example"
    world.add_customer("Zenith")
    for wanted, name in (("no", "Acme Long Distance"), ("yes", "Zenith")):
        found = client.get(url("customers"), {"reachable": wanted}).context["page"]
        assert [customer.name for customer in found] == [name]


def test_roles_and_companies_are_kept_apart(world, sign_in):
    other = World("Other Telephone")
    theirs, analyst = other.account(), sign_in("analyst")
    for name in ("company_edit", "procedures", "company_new"):
        assert analyst.post(url(name), COMPANY).status_code == 403
    assert sign_in("read_only").post(url("customer_new"), {"name": "X"}).status_code == 403
    assert url("customer_new") not in sign_in("read_only").get(url("setup")).text
    for name, row in (("customer", other.customer), ("account_edit", theirs)):
        assert analyst.get(url(name, row.pk)).status_code == 404
    world.tariff("lumos-va")
    foreign = errors(analyst, url("account_new"), **account_data(other, theirs.tariff))
    assert set(foreign) == {"customer", "tariff"}


def test_queries_do_not_grow_with_the_rows(world, sign_in):
    client = sign_in("analyst")
    pages = [url(name) for name in ("setup", "customers", "end_offices", "account_new", "tariffs")]
    pages.append(url("customer", world.customer.pk))

    def counts():
        found = []
        for address in pages * 2:
            with CaptureQueriesContext(connection) as queries:
                assert client.get(address).status_code == 200
            found.append(len(queries))
        return found[len(pages) :]

    world.account()
    before = counts()
    for number in range(4):
        world.account()
        world.add_customer(f"Carrier {number}")
        setup.save(Actor(None), EndOffice(company=world.company, clli=f"EO{number}"))
    assert counts() == before


@pytest.mark.parametrize(("role", "offered"), [("analyst", True), ("read_only", False)])
def test_whoever_may_invite_a_customers_user_is_offered_the_link(world, sign_in, role, offered):
    page = sign_in(role).get(url("customer", world.customer.pk))
    assert (f"{url('invite')}?customer={world.customer.pk}" in page.text) is offered


def test_a_new_account_takes_the_only_schedule_when_none_is_chosen(world, sign_in):
    first = world.account("blue-ridge-ga")
    post(sign_in("analyst"), url("account_new"), **account_data(world, first.tariff))
    assert world.company.accounts.get(ban="N-1").other_tariff == first.other_tariff


def test_attaching_offers_only_the_other_jurisdiction_and_returns_to_set_up(world, sign_in):
    bare, client = world.account(other_rate=None), sign_in("analyst")
    schedule = world.account().other_tariff
    address = dict(client.get(url("setup")).context["items"][2][1])["Attach them"]
    assert list(client.get(address).context["form"].fields["schedule"].queryset) == [schedule]
    assert post(client, address, governing=bare.tariff_id, schedule=schedule.pk).url == url("setup")


def test_usage_is_not_done_until_it_has_a_piu(world, sign_in):
    def step():
        return sign_in("analyst").get(url("setup")).context["items"][-1][0]

    defaulted = world.account("fusion-ok")
    world.usage(defaulted, "2025-04", direction="terminating", unknown=100)
    account = world.account("blue-ridge-ga")
    assert step().done
    world.usage(account, "2025-04", "2025-05-02", unknown=100)
    assert not step().done and "usage but no PIU on BAN-2." in step().detail
    filings.file_factor(world.actor("2025-07-10"), account, PIU, 70)
    assert not step().done and "with the day that it really came" in step().detail
    filings.file_factor(world.actor("2025-07-11"), account, PIU, 80, on=D("2025-01-10"))
    assert not step().done and "1 draft cannot be priced yet" in step().detail
    usage.record_billed(world.actor("2025-07-11"), account, P("2025-04"), {PIU: Decimal(80)})
    assert step().done and step().detail == "Usage has been loaded."
    assert world.factor(account, PIU, "2025-04", "2025-07-12") == 80


def test_a_figure_that_the_tariff_prices_by_is_not_optional(world, sign_in):
    world.tariff("lumos-va")
    client, page = sign_in("analyst"), url("end_office_new")
    assert 'for="id_terminations">Terminations</label>' in client.get(page).text
    typed = {"clli": "FAR", "billing_percent": "100"}
    assert set(errors(client, page, **typed, tandem_routed="on")) == {"miles", "terminations"}
    post(client, page, **typed)  # with direct trunks, no rate uses either
