"""Decisions that wait for approval, remittances, settlements, write-offs and time limits."""

from decimal import Decimal

import pytest

from cases.background import reminders
from cases.ledger import receivable
from cases.models import Case, Deadline, Task
from cases.models.outbox import Mail
from cases.record import access
from cases.reports.customer_balances import balance_of
from cases.reports.month_end import MonthEnd
from cases.workflows.billing import (
    adjustments,
    claim_decisions,
    claims,
    corrections,
    invoices,
    manual,
    remittances,
    settlements,
    usage,
)
from cases.workflows.billing.remittances import Advice
from cases.workflows.company import setup
from cases.workflows.factors import data_requests
from cases.workflows.letters import correspondence
from tariffs.errors import Refusal
from tests.workflows.billing.bills import balance, bill, open_account
from tests.world import PIU, PVU, D, P

SIX_MONTHS = "  back_billing: {clause: '7.6', months: 6}\n"


@pytest.fixture
def account(world):
    return open_account(world)


@pytest.fixture
def invoice(world, account):
    """$2,180 for January 2025, due on March 3."""
    return bill(world, account, "2025-01")


@pytest.fixture
def claim(world, invoice):
    return claims.raise_claim(
        world.actor("2025-02-05"), invoice, Decimal(500), withheld=Decimal(500)
    )


def test_the_letter_and_the_balance_wait_for_the_credits_approval(world, account, invoice, claim):
    invoices.record_payment(world.actor("2025-02-06"), invoice, Decimal(1680))
    claim_decisions.resolve_claim(world.actor("2025-02-10"), claim, Decimal(500), "You are right.")
    letter = claim.notices.get()
    with pytest.raises(Refusal, match="when its credit is approved"):
        correspondence.issue_draft(world.actor("2025-02-11"), letter)
    world.sweep(account, "2025-04-02")
    assert (receivable.balance(invoice), claim.as_told().state) == (500, "open")
    assert [draft.kind for draft in account.adjustments.filter(state="draft")] == ["claim_credit"]
    world.approve(account, "2025-04-03")
    letter.refresh_from_db()
    assert (receivable.balance(invoice), letter.state, letter.sent_on) == (
        0,
        "issued",
        D("2025-04-03"),
    )


def test_a_declined_credit_cancels_its_letter_and_tells_the_customer_nothing(world, account, claim):
    claim_decisions.resolve_claim(world.actor("2025-02-10"), claim, Decimal(500))
    adjustments.decline(world.actor("2025-02-11", "manager"), claim.adjustments.get(), "No.")
    assert (account.claims.get().state, claim.notices.get().state) == ("open", "cancelled")
    told = account.history.filter(internal=False, subject=f"claim:{claim.pk}")
    assert [entry.action for entry in told] == ["claim_raised"]


def test_a_claim_after_a_rerating_posts_only_the_rest_and_says_so(world, account, invoice, claim):
    # Billed at a PIU of 30, the period costs $280 more than at 40. The invoice was for less.
    usage.record_billed(world.actor("2025-02-06"), account, P("2025-01"), {PIU: Decimal(30)})
    world.approve(account, "2025-02-07")
    claim_decisions.resolve_claim(world.actor("2025-02-10"), claim, Decimal(500))
    world.approve(account, "2025-02-11")
    assert [a.amount for a in account.adjustments.filter(state="posted")] == [-280, -220]
    assert "already credited $280.00. $220.00 is" in claim.notices.get().content["paragraphs"][0]
    usage.record_billed(world.actor("2025-02-12"), account, P("2025-01"), {PIU: Decimal(40)})
    assert not account.adjustments.filter(state="draft").exists()  # what a claim allowed is a floor


def test_reopening_posts_a_linked_reversal(world, account, invoice, claim):
    claim_decisions.resolve_claim(world.actor("2025-02-10"), claim, Decimal(500))
    world.approve(account, "2025-02-11")
    reversal = claim_decisions.reopen_claim(world.actor("2025-02-12"), claim, "New evidence.")
    assert (reversal.amount, reversal.follows.amount) == (500, -500)
    assert (account.claims.get().state, receivable.balance(invoice)) == ("resolved", 1680)
    with pytest.raises(Refusal, match="already awaits approval"):
        claim_decisions.reopen_claim(world.actor("2025-02-12"), claim, "Again.")
    world.approve(account, "2025-02-13")
    assert (account.claims.get().state, receivable.balance(invoice)) == ("open", 2180)
    claim_decisions.resolve_claim(world.actor("2025-02-14"), claim, Decimal(100))
    world.approve(account, "2025-02-15")
    assert receivable.balance(invoice) == 2080


def test_a_credit_waits_for_its_periods_invoice(world, account):
    manual.adjust(world.actor("2025-02-01"), account, Decimal(-80), "Agreed.", P("2025-01"))
    world.approve(account, "2025-02-01")
    first = bill(world, account, "2025-01")
    assert receivable.balance(first) == 2100
    invoices.void(world.actor("2025-02-02"), first, "Misread.")
    assert receivable.balance(bill(world, account, "2025-01", 2000, day="2025-02-03")) == 1920


def test_an_adjustment_that_comes_back_on_an_invoice_counts_once(world, account, invoice):
    invoices.record_payment(world.actor("2025-02-20"), invoice, Decimal(2180))
    manual.adjust(world.actor("2025-02-21"), account, Decimal(100), "Testing charge.")
    manual.adjust(world.actor("2025-02-21"), account, Decimal(-30), "Agreed.", P("2025-01"))
    world.approve(account, "2025-02-22")
    before = balance_of(world.customer, D("2025-02-28"))
    assert (before.total, before.not_invoiced, before.credits) == (70, 70, 0)
    later = bill(world, account, "2025-02", 2250, carried_adjustments=Decimal(70))
    assert balance_of(world.customer, D("2025-03-01")).total == 2250
    assert balance(world, account, "2025-02").correction_due == 0
    invoices.record_payment(world.actor("2025-03-20"), later, Decimal(2250))
    paid = balance_of(world.customer, D("2025-03-31"))
    assert (paid.total, paid.not_invoiced, paid.credits) == (0, 0, 0)


def test_a_remittance_follows_its_advice_and_keeps_the_rest(world, account, invoice):
    other = bill(world, open_account(world), "2025-02")
    actor, customer = world.actor("2025-03-02"), world.customer
    with pytest.raises(Refusal, match=r"only \$100.00 to apply"):
        remittances.record_remittance(
            actor, customer, Decimal(100), advice=[Advice(other, Decimal(101))]
        )
    check = remittances.record_remittance(
        actor, customer, Decimal(5000), advice=[Advice(other, Decimal(2180))]
    )
    assert (receivable.balance(invoice), receivable.unapplied(check)) == (2180, 2820)
    remittances.apply_cash(world.actor("2025-04-10"), check)
    assert (receivable.balance(invoice), receivable.unapplied(check)) == (0, 640)
    assert not account.adjustments.filter(state="draft").exists()  # the cash had come in time
    remittances.void_remittance(world.actor("2025-04-11"), check, "It bounced.")
    assert balance_of(customer, D("2025-04-11")).total == 4360


def test_a_remittance_cannot_pay_another_customers_invoice(world, invoice):
    stranger = world.add_customer("Bolt Telecom")
    with pytest.raises(Refusal, match="another customer's"):
        remittances.record_remittance(
            world.actor("2025-03-02"), stranger, Decimal(5), advice=[Advice(invoice, Decimal(5))]
        )


def test_a_settlement_spans_accounts_and_can_be_undone(world, account, invoice, claim):
    second = open_account(world)
    other = bill(world, second, "2025-01", 1090)
    for each in (account, second):
        world.sweep(each, "2025-04-01")
        world.approve(each, "2025-04-01")
    assert (receivable.late_charges(invoice), receivable.late_charges(other)) == (
        Decimal("16.80"),
        Decimal("10.90"),
    )
    settlement = settlements.propose(
        world.actor("2025-04-02"), [other, invoice], Decimal(2970), D("2025-05-15")
    )
    assert receivable.balance(invoice) == 2180
    [letter] = adjustments.approve(
        world.actor("2025-04-03", "manager"), settlement.adjustments.all()[:1]
    )
    assert "forgive their late charges of $27.70" in letter.content["paragraphs"][0]
    assert [receivable.balance(i) for i in (invoice, other)] == [1980, 990]
    assert [receivable.late_charges(i) for i in (invoice, other)] == [0, 0]
    assert account.claims.get().settlement == settlement
    usage.record_billed(world.actor("2025-05-15"), account, P("2025-01"), {PIU: Decimal(10)})
    assert not account.adjustments.filter(state="draft").exists()

    world.sweep(account, "2025-05-16")
    assert account.adjustments.get(state="draft").amount == Decimal("19.80")  # from May 16 only
    assert account.tasks.get(kind=Task.Kind.CHASE_SETTLEMENT).state == "open"
    settlements.undo(world.actor("2025-05-17"), settlement, "Nothing was paid.")
    settlements.approve(world.actor("2025-05-18", "manager"), settlement)
    assert (receivable.balance(invoice), account.claims.get().state) == (2180, "open")
    drafts = {a.kind: a.amount for a in account.adjustments.filter(state="draft")}
    assert drafts == {"late_charge": Decimal("50.40"), "rerate": -840}
    assert account.tasks.get(kind=Task.Kind.CHASE_SETTLEMENT).state == "done"


def test_a_settlement_whose_balances_moved_is_not_approved(world, invoice):
    settlement = settlements.propose(
        world.actor("2025-02-02"), [invoice], Decimal(2000), D("2025-03-01")
    )
    with pytest.raises(Refusal, match="already in settlement"):
        settlements.propose(world.actor("2025-02-02"), [invoice], Decimal(1), D("2025-03-01"))
    invoices.record_payment(world.actor("2025-02-03"), invoice, Decimal(1000))
    with pytest.raises(Refusal, match=r"is now \$1,180.00"):
        settlements.approve(world.actor("2025-02-04", "manager"), settlement)


def test_a_settlement_closes_only_the_cases_named_and_can_keep_late_charges(world):
    account = world.account("lumos-va")
    invoice = bill(world, account, "2025-01", due=D("2025-02-28"))
    named, other = (
        data_requests.request_data(world.actor("2025-02-02"), each, PVU).case
        for each in (account, world.account("lumos-va"))
    )
    world.sweep(account, "2025-03-01")
    world.approve(account, "2025-03-01")
    settlement = settlements.propose(
        world.actor("2025-03-02"),
        [invoice],
        Decimal(2000),
        D("2025-04-01"),
        cases=[named],
        keeps_late_charges=True,
    )
    settlements.approve(world.actor("2025-03-02", "manager"), settlement)
    assert list(Case.objects.filter(closed_on=None)) == [other]
    invoices.record_payment(world.actor("2025-03-30"), invoice, Decimal(2000))
    assert receivable.late_charges(invoice) == Decimal("1.29")
    assert account.adjustments.get(state="draft").amount == Decimal("1.28")  # through March 2


def test_a_write_off_sends_no_letter_and_cannot_exceed_the_balance(world, account, invoice):
    draft = manual.write_off(world.actor("2025-02-02"), invoice, "Bankrupt.")
    with pytest.raises(Refusal, match=r"\$0.00 of invoice"):
        manual.write_off(world.actor("2025-02-02"), invoice, "Again.")
    payment = invoices.record_payment(world.actor("2025-02-03"), invoice, Decimal(1))
    with pytest.raises(Refusal, match=r"Only \$2,179.00"):
        adjustments.approve(world.actor("2025-02-04", "manager"), [draft])
    invoices.void(world.actor("2025-02-05"), payment, "Bounced.")
    assert adjustments.approve(world.actor("2025-02-06", "manager"), [draft]) == []
    assert balance(world, account, "2025-01").differences == {"written_off": -2180}


@pytest.mark.parametrize(("day", "in_time"), [("2025-08-01", True), ("2025-08-02", False)])
def test_the_limit_is_judged_on_the_day_of_posting(world, day, in_time):
    account = open_account(world, more_rules=SIX_MONTHS)
    bill(world, account, "2025-01", 2000, other_charges=Decimal(0))
    [draft] = corrections.draft_corrections(world.actor("2025-07-30"), account, [P("2025-01")])
    manager = world.actor(day, "manager")
    if not in_time:
        assert balance(world, account, "2025-01", day).differences == {"out_of_time": -180}
        with pytest.raises(Refusal, match="last day to bill January 2025 was August 1, 2025"):
            adjustments.approve(manager, [draft])
    adjustments.approve(manager, [draft], reason="" if in_time else "Tolling agreement.")
    assert balance(world, account, "2025-01", day).differences == {}


def test_with_no_limit_an_old_charge_is_warned_of_until_the_company_sets_one(world, account):
    draft = manual.adjust(world.actor("2027-02-02"), account, Decimal(5), "Late.", P("2025-01"))
    assert not adjustments.age_warning(draft, D("2027-02-01"))
    assert "over two years ago" in adjustments.age_warning(draft, D("2027-02-02"))
    world.company.limitation_months = 24
    setup.save(world.actor("2027-02-02", "administrator"), world.company)
    assert adjustments.out_of_time(account.adjustments.get(), D("2027-02-02"))


def test_the_last_days_to_collect_and_to_bill_are_watched_by_staff_alone(world):
    account = open_account(world, "2025-01", more_rules=SIX_MONTHS)
    invoice = bill(world, account, "2025-01", 2000)
    world.sweep(account, "2025-05-03")
    limits = account.deadlines.filter(kind__in=Deadline.TIME_LIMITS, status="open")
    assert {(d.title, d.due) for d in limits} == {
        ("Last day to collect: invoice I2025-01", D("2025-08-01")),
        ("Last day to bill: January 2025", D("2025-08-01")),
    }
    assert not access.visible(world.users["customer"], Deadline).filter(pk__in=limits).exists()
    reminders.remind_all(world.moment("2025-05-03"))
    told = Mail.objects.filter(body__contains="Last day to collect")
    assert [mail.to for mail in told] == [world.users["manager"].email]
    invoices.record_payment(world.actor("2025-05-04"), invoice, Decimal(2000))
    corrections.draft_corrections(world.actor("2025-05-04"), account, [P("2025-01")], True)
    world.approve(account, "2025-05-05")
    assert not limits.all().exists()


def test_interest_beyond_belief_is_left_unpriced(world):
    account = world.account("lumos-va")
    huge = Decimal("99999999999.00")
    invoices.record_invoice(
        world.actor(), account, "OLD", huge, on=D("1984-02-01"), due=D("1984-03-01")
    )
    draft = account.adjustments.get(state="draft")
    assert draft.amount is None and "too large" in draft.trace["missing"][0]


def test_the_journal_splits_a_rerating_by_jurisdiction_under_the_companys_codes(world, account):
    codes = {("receivable", ""): "1180", ("rerate", ""): "5080", ("rerate", "interstate"): "5082"}
    setup.set_ledger_codes(world.actor("2025-02-02", "manager"), world.company, codes)
    for day, billed_at in (("2025-02-03", 30), ("2025-02-04", 20)):
        usage.record_billed(world.actor(day), account, P("2025-01"), {PIU: Decimal(billed_at)})
        world.approve(account, day)
    lines = [line[2:6] for line in MonthEnd(world.company, D("2025-02-28")).journal]
    assert lines == 2 * [("Interstate", "1180", "5082", 50), ("Intrastate", "5080", "1180", -330)]


@pytest.mark.parametrize(("cash", "left"), [(2000, [0, 2180]), (1999, [2000, 181])])
def test_the_exact_sum_of_a_settlement_pays_it_before_a_bill_due_sooner(
    world, account, invoice, cash, left
):
    later = bill(world, account, "2025-02")
    settlement = settlements.propose(
        world.actor("2025-03-02"), [invoice], Decimal(2000), D("2025-05-01")
    )
    settlements.approve(world.actor("2025-03-02", "manager"), settlement)
    remittances.record_remittance(world.actor("2025-03-03"), world.customer, Decimal(cash))
    assert [receivable.balance(each) for each in (invoice, later)] == left


def test_a_reply_is_approved_together_with_the_late_charge_that_it_redrafts(world, account, claim):
    decision = claim_decisions.Decision(claim, Decimal(100), "In part.", False)
    claim_decisions.resolve_claims(world.actor("2025-03-10"), [decision])
    adjustments.approve(
        world.actor("2025-03-10", "manager"), account.adjustments.filter(state="draft")
    )
    standing = account.adjustments.exclude(state="superseded")
    assert {a.kind: (a.state, a.amount) for a in standing} == {
        "claim_credit": ("posted", -100),
        "late_charge": ("posted", Decimal("20.80")),
    }


def test_a_late_charge_is_not_approved_with_the_settlement_that_forgives_it(
    world, account, invoice
):
    world.sweep(account, "2025-03-10")
    settlements.propose(world.actor("2025-03-10"), [invoice], Decimal(2000), D("2025-05-01"))
    drafts = account.adjustments.filter(state="draft")
    with pytest.raises(Refusal, match="changes once the others are posted"):
        adjustments.approve(world.actor("2025-03-10", "manager"), drafts)
    assert not account.adjustments.filter(state="posted").exists()
