"""Playing a story on an account: each day the sweep, then that day's events."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from cases.access import Actor
from cases.models import Account, Adjustment, EndOffice, Invoice, User
from cases.models.base import about
from cases.notices.issuing import Delivery
from cases.replay import events
from cases.replay.casefile import Story
from cases.workflows import (
    adjustments,
    audit_results,
    audits,
    casework,
    claims,
    data_requests,
    development,
    disputes,
    filings,
    invoices,
    rulings,
    usage,
)
from cases.workflows.step import bring_up_to_date
from tariffs.errors import Refusal
from tariffs.terms import JURISDICTIONS

AUDITOR = "An independent auditor"
REASON = "As the case file says."


class Refused(NamedTuple):
    position: int
    at: datetime
    refusal: Refusal


@dataclass
class Player:
    account: Account
    end_office: EndOffice
    analyst: User
    approver: User | None  # with none, drafts are left waiting
    refused: list[Refused] = field(default_factory=list)

    def play(self, story: Story) -> None:
        self._load_usage(story)
        for position, event in enumerate(story.events, 1):
            self.sweep_through(event.date)
            actor = Actor(self.analyst, self._at(event.date, hours=9, seconds=position))
            try:
                self._take(actor, event)
            except Refusal as refusal:
                self.refused.append(Refused(position, actor.now, refusal))
            self._approve(actor.now)
        self.sweep_through(story.until)
        evening = self._at(story.until, hours=17)
        for invoice in self.account.invoices.live():
            invoices.assess(Actor(None, evening), invoice)
        self._approve(evening)

    def sweep_through(self, last_day: date) -> None:
        """Run the sweep on each day on which it would find something to do."""
        self.account.refresh_from_db(fields=["next_check_on"])
        while (day := self.account.next_check_on) and day <= last_day:
            morning = self._at(day, hours=1)
            bring_up_to_date(Actor(None, morning), self.account)
            self._approve(morning)
            self.account.refresh_from_db(fields=["next_check_on"])

    def _at(self, day: date, **offset: int) -> datetime:
        return self.account.company.start_of(day) + timedelta(**offset)

    def _approve(self, now: datetime) -> None:
        drafts = self.account.adjustments.filter(state=Adjustment.State.DRAFT, amount__isnull=False)
        if self.approver and drafts:
            adjustments.approve(Actor(self.approver, now), drafts)

    def _load_usage(self, story: Story) -> None:
        minutes: Counter[tuple] = Counter()
        for row in story.usage:
            for period in row.periods:
                for jurisdiction in JURISDICTIONS:
                    group = (period, row.direction, jurisdiction, row.traffic_class)
                    minutes[group] += getattr(row, jurisdiction)
        totals = [
            usage.Total(period, self.end_office, direction, jurisdiction, Decimal(60 * count), kind)
            for (period, direction, jurisdiction, kind), count in minutes.items()
            if count
        ]
        actor = Actor(self.analyst, self._at(story.first_day(), hours=2))
        usage.record_usage(actor, self.account, totals)

    def _take(self, actor: Actor, event: events.Event) -> None:
        if isinstance(event, events.InvoiceEvent):
            return self._take_billing_step(actor, event)
        assert isinstance(event, events.FactorEvent)
        on_factor = (actor, self.account, event.factor)
        match event:
            case events.FileFactor():
                value = 100 - (event.intrastate or 0) if event.value is None else event.value
                filings.file_factor(*on_factor, value, basis=event.basis)
            case events.CompanyFactor():
                filings.set_company_factor(*on_factor, event.value)
            case events.RequestData():
                delivery = self._delivery(event)
                data_requests.request_data(
                    *on_factor, by=event.by, days=event.days, delivery=delivery
                )
            case events.Dispute():
                disputes.dispute(*on_factor, event.contested_from, event.ground)
            case events.Agree():
                disputes.agree(*on_factor, event.value, event.retroactive)
            case events.DevelopFactor():
                development.develop_factor(
                    *on_factor, event.value, event.reason, effective=event.effective
                )
            case events.OpenAudit():
                self._open_audit(actor, event)
            case events.CompleteAudit():
                audit_results.complete_audit(
                    *on_factor,
                    event.value,
                    cost=event.cost,
                    back_to=event.back_to,
                    forward_quarters=event.forward_quarters,
                )
            case events.BillAuditCost():
                audit_results.bill_audit_cost(*on_factor, delivery=self._delivery(event))
            case events.Extend():
                owed = self.account.deadlines.filter(kind__endswith="response", done_on=None)
                deadline = owed.filter(**about(event.factor)).last()
                if not deadline:
                    raise Refusal("No response is owed.")
                casework.extend_deadline(actor, deadline, event.due, REASON)
            case events.SimpleStep():
                self._take_simple_step(actor, event)
        return None

    def _open_audit(self, actor: Actor, event: events.OpenAudit) -> None:
        """A case file does not name auditors, so one is taken as named and agreed where needed."""
        on_factor = (actor, self.account, event.factor)
        covers = (event.covers[0], event.covers[-1]) if event.covers else None
        audit = audits.open_audit(
            *on_factor, by=event.by, covers=covers, delivery=self._delivery(event)
        )
        needs = rulings.audit_rule(audit).auditor
        if needs != "independent_on_request":
            audits.name_auditor(*on_factor, AUDITOR)
        if needs == "agreed_independent":
            audits.agree_auditor(*on_factor)

    def _take_simple_step(self, actor: Actor, event: events.SimpleStep) -> None:
        on_factor = (actor, self.account, event.factor)
        if event.do == "accept_late":
            filing = self.account.filings.live().filter(late=True, **about(event.factor)).last()
            if not filing:
                raise Refusal("No late report is on file.")
            filings.accept_late(actor, filing, REASON)
            return
        {
            "supply_data": data_requests.supply_data,
            "accept_data": data_requests.accept_data,
            "request_independent_auditor": audits.request_independent_auditor,
            "find_records_inadequate": partial(audits.find_records_inadequate, reason=REASON),
            "withdraw_audit": partial(audits.withdraw_audit, reason=REASON),
            "withdraw": partial(disputes.withdraw, reason=REASON),
        }[event.do](*on_factor)  # type: ignore[operator]
        if event.do == "request_independent_auditor":
            audits.name_auditor(*on_factor, AUDITOR)

    def _take_billing_step(self, actor: Actor, event: events.InvoiceEvent) -> None:
        match event:
            case events.Bill():
                invoices.record_invoice(
                    actor,
                    self.account,
                    event.invoice,
                    event.amount,
                    due=event.due,
                    local_taxes=event.local_taxes,
                    final=event.final,
                )
            case events.Pay():
                invoices.record_payment(actor, self._invoice(event), event.amount)
            case events.RaiseClaim():
                claims.raise_claim(
                    actor, self._invoice(event), event.amount, withheld=event.withheld
                )
            case events.ResolveClaim():
                claim = self._invoice(event).claims.filter(state="open").order_by("pk").first()
                if not claim:
                    raise Refusal(f"Invoice {event.invoice} has no open claim.")
                claims.resolve_claim(actor, claim, event.credit)

    def _invoice(self, event: events.InvoiceEvent) -> Invoice:
        invoice = self.account.invoices.live().filter(number=event.invoice).first()
        if not invoice:
            raise Refusal(f"There is no invoice {event.invoice}.")
        return invoice

    def _delivery(self, event: events.NoticeEvent) -> Delivery:
        """A notice is received on its date, unless the event or the tariff says otherwise."""
        posted = event.sent_by not in ("email", "portal")
        presumed = posted and self.account.tariff.latest.pack.rules.presumed_delivery
        return Delivery(event.sent_by, event.received or (None if presumed else event.date))
