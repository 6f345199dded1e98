"""In any order of events, the balance holds, nothing is credited twice and the month ties."""

import random
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from importlib import import_module

import pytest
from django.apps import apps

from cases.ledger import receivable
from cases.ledger.balance import balances
from cases.models import Invoice, Payment, Settlement
from cases.reports.customer_balances import balance_of, statement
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
from tariffs.errors import Refusal
from tests.workflows.billing.bills import bill, open_account, stale_milestones
from tests.world import PIU, D, P

PERIODS = [P("2025-01"), P("2025-02")]


class Story:
    def __init__(self, world, seed):
        self.world, self.dice, self.day = world, random.Random(seed), D("2025-03-01")
        self.account = open_account(world, "2025-01..2025-02")
        for period in PERIODS:
            amount = self.dice.choice([2180, 2500, 2000])
            bill(world, self.account, str(period), amount, day=self.day)

    @property
    def actor(self):
        return self.world.actor(self.day)

    @property
    def manager(self):
        return self.world.actor(self.day, "manager")

    def one(self, rows):
        if not (found := list(rows.order_by("pk"))):
            raise Refusal("There is none.")
        return self.dice.choice(found)

    def money(self, most):
        return Decimal(self.dice.randint(1, 100 * most)).scaleb(-2)

    def claim(self):
        amount = self.money(700)
        invoice = self.one(self.account.invoices)
        claim = claims.raise_claim(
            self.actor, invoice, amount, withheld=self.dice.choice([amount, 0])
        )
        if self.dice.random() < 0.7:
            claim_decisions.resolve_claim(self.actor, claim, amount)

    def resolve(self):
        claim = self.one(self.account.claims.filter(state="open"))
        credit = min(claim.amount, self.money(700))
        claim_decisions.resolve_claim(self.actor, claim, credit, goodwill=self.dice.random() < 0.3)

    def reopen(self):
        claim_decisions.reopen_claim(self.actor, self.one(self.account.claims), "Wrongly decided.")

    def rerate(self):
        billed_at = {PIU: Decimal(self.dice.choice([10, 30, 40, 60]))}
        usage.record_billed(self.actor, self.account, self.dice.choice(PERIODS), billed_at)

    def correct(self):
        corrections.draft_corrections(self.actor, self.account, PERIODS, confirm_usage=True)

    def pay(self):
        invoices.record_payment(self.actor, self.one(self.account.invoices), self.money(900))

    def unpay(self):
        invoices.void(self.actor, self.one(Payment.objects.live()), "It bounced.")

    def remit(self):
        remittances.record_remittance(self.actor, self.account.customer, self.money(1500))

    def pay_a_charge(self):
        charge = self.one(self.account.adjustments.filter(state="posted", amount__gt=0))
        advice = [remittances.Advice(charge, charge.amount)]
        remittances.record_remittance(
            self.actor, self.account.customer, charge.amount + 1, advice=advice
        )

    def carry(self):
        carried = self.dice.choice([-1, 1]) * self.money(50)
        invoices.itemize(self.actor, self.one(self.account.invoices), Decimal(0), carried)

    def by_hand(self):
        amount, period = self.money(90) - 45, self.dice.choice([*PERIODS, None])
        manual.adjust(self.actor, self.account, amount, "Agreed.", period)

    def write_off(self):
        manual.write_off(self.actor, self.one(self.account.invoices), "Too small.", self.money(20))

    def settle(self):
        self.approve_all()
        invoice = self.one(self.account.invoices)
        pays = round(max(receivable.balance(invoice), 0) / Decimal(2), 2)
        settlements.approve(
            self.manager, settlements.propose(self.actor, [invoice], pays, self.day + timedelta(20))
        )

    def undo(self):
        settlements.undo(self.actor, self.one(Settlement.objects), "Not paid.")

    def approve(self):
        adjustments.approve(
            self.manager, [self.one(self.account.adjustments.filter(state="draft"))]
        )

    def decline(self):
        adjustments.decline(
            self.manager,
            self.one(self.account.adjustments.filter(state="draft", kind="claim_credit")),
            "No.",
        )

    def approve_all(self):
        self.world.sweep(self.account, self.day)
        while draft := self.account.adjustments.filter(state="draft").first():
            try:
                adjustments.approve(self.manager, [draft])
            except Refusal:
                adjustments.decline(self.manager, draft, "It no longer fits.")

    def play(self, length):
        common = [self.claim, self.rerate, self.correct, self.approve, self.approve]
        rare = [self.resolve, self.reopen, self.pay, self.remit, self.pay_a_charge, self.carry]
        rare += [self.by_hand, self.write_off, self.settle, self.undo, self.decline]
        rare += [self.unpay]
        for event in self.dice.choices(2 * common + rare, k=length):
            self.day += timedelta(self.dice.randint(1, 6))
            with suppress(Refusal):
                event()
            yield event.__name__

    def periods(self):
        return balances(self.world.ledger(self.account, self.day))


@pytest.mark.parametrize("seed", range(5))
def test_any_story(world, seed):
    story, told = Story(world, seed), []
    for event in story.play(24):
        told.append(event)
        assert [p.charged for p in story.periods()] == [p.explained for p in story.periods()], told
        assert stale_milestones() == [], told
    story.approve_all()
    story.correct()
    story.approve_all()

    for period in (p for p in story.periods() if not p.released):
        rows = story.account.adjustments.filter(state="posted")
        claimed = story.account.claims.filter(invoice__period=period.period)
        posted = receivable.total_of(
            rows.filter(period=period.period, kind__in=["rerate", "correction"])
        )
        posted += receivable.total_of(rows.filter(claim__in=claimed))
        goodwill = receivable.total_of(claimed, "goodwill")
        allowed = receivable.total_of(claimed, "credit") - goodwill
        gaps = (
            period.as_billed.total - period.invoiced,
            period.as_known.total - period.as_billed.total,
        )
        credits, debits = sum(-g for g in gaps if g < 0), sum(g for g in gaps if g > 0)
        assert posted == debits - max(credits, allowed) - goodwill, told

    for invoice in receivable.with_balance(Invoice.objects.all()):
        assert receivable.exact(invoice.balance) == receivable.balance(invoice)
    for day in (D("2025-03-31"), D("2025-04-30"), story.day):
        month = MonthEnd(world.company, day)
        assert [roll.difference for roll in month.roll_forward] == [0], told
        [roll] = month.roll_forward
        assert (
            sum(line.amount for line in month.journal)
            == roll.charged + roll.credited + roll.written_off
        )
    whole = statement(world.customer, D("2025-01-01"), story.day)
    assert whole.opening == 0  # so its entries add up to the closing balance
    for day in (D("2025-03-01") + timedelta(days) for days in range(0, 100, 9)):
        worked_out = receivable.with_balance(Invoice.objects.all(), day)
        unpaid = sum(max(receivable.exact(invoice.balance), 0) for invoice in worked_out)
        assert balance_of(world.customer, day).on_invoices == unpaid, (day, told)

    Invoice.objects.update(touched_on=date.max, cleared_on=date.max, overpaid=0)
    import_module("cases.migrations.0016_open_invoices").mark_days(apps, None)
    assert stale_milestones() == [], told
