"""Factors that the company develops when the customer's cannot be relied on."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import Exists, OuterRef

from cases.access import Actor
from cases.ledger import Ledger
from cases.models import Account, Case, Determination, Task, Usage
from cases.notices import issuing, letters
from cases.notices.issuing import BY_EMAIL, Delivery
from cases.workflows import rulings, values
from cases.workflows.matter import Matter, factor_step
from tariffs import schema
from tariffs.calendar import DAY, add_months, spell
from tariffs.errors import Refusal
from tariffs.periods import Period
from tariffs.terms import DEVELOP_REASONS, FactorKey, plain, round_half_up


def sample_periods(account: Account, today: date) -> list[Period]:
    """The last three billed periods, from which a factor is developed."""
    current = account.period_of(today)
    return (current - 3).through(current - 1)


def from_actual_usage(actor: Actor, account: Account, key: FactorKey) -> Decimal | None:
    ledger = Ledger(account, actor.now)
    measured = ledger.measured_piu(key, sample_periods(account, ledger.today))
    return None if measured is None else round_half_up(Fraction(measured), 0)


def from_other_customers(actor: Actor, account: Account, key: FactorKey) -> Decimal | None:
    """The interstate share of the minutes billed to all other customers under this tariff."""
    periods = sample_periods(account, actor.today(account.company))
    used = Usage.objects.filter(account=OuterRef("pk"), period__in=periods)
    others = account.tariff.accounts.filter(Exists(used)).exclude(customer=account.customer)
    ledgers = Ledger.of_each(list(others), actor.now)
    Ledger.load_usage(ledgers, periods)
    interstate = total = Fraction(0)
    for ledger in ledgers:
        for split in (s for period in periods for s in ledger.rate_as_billed(period).splits):
            group = split.group
            if group.direction == key.direction and key.traffic_class in ("", group.traffic_class):
                interstate += split.buckets.get("interstate", 0)
                total += sum(m for bucket, m in split.buckets.items() if bucket != "local")
    return round_half_up(100 * interstate / total, 0) if total else None


def check_develop(matter: Matter, reason: str | None = None) -> schema.Development:
    """With no reason given, whether any would do."""
    grounds = matter.provided(matter.rules.develop, "the company to develop")
    if reason is None:
        refusals = []
        for ground in grounds:
            try:
                return check_develop(matter, ground)
            except Refusal as refusal:
                refusals.append(refusal)
        raise min(reversed(refusals), key=lambda refusal: refusal.allowed_from or date.max)
    if reason not in grounds:
        clause = next(iter(grounds.values())).clause
        why = DEVELOP_REASONS[values.choice(reason, DEVELOP_REASONS, "reason")].lower()
        text = f"This tariff does not let the company develop a factor because {why}."
        raise Refusal(text, clause=clause, field="reason")
    rule = grounds[reason]
    _GROUNDS[reason](matter, rule)
    return rule


def develop_factor(
    actor: Actor,
    account: Account,
    key: FactorKey,
    value: Decimal | int,
    reason: str,
    *,
    effective: date | None = None,
    method: str = "",
    on: date | None = None,
    delivery: Delivery = BY_EMAIL,
) -> Determination:
    """`method` says in words where the value came from, such as a study or an average."""
    with factor_step(actor, account, key, on) as matter:
        work, on = matter.work, matter.on
        rule = check_develop(matter, reason)
        value = values.percent(value, rule.clause, whole=False)
        if effective and not on <= effective <= add_months(on, 12):
            text = f"A developed factor takes effect on a day from {spell(on)} to a year later."
            raise Refusal(text, clause=rule.clause, field="effective")
        first = account.prospective_from(effective or on)
        held = rulings.holding(work, key, first)
        if held and (held.source == Determination.Source.AUDIT or reason == "stale"):
            allowed = held.last_period and held.last_period.start(account.bill_day) + DAY
            text = f"{first.label} is already governed. {held.reason}"
            raise Refusal(text, clause=held.clause, allowed_from=allowed, field="effective")
        stands_alone = matter.case is None
        case = matter.advance(Case.Stage.DEVELOPED)
        rulings.make_way(work, key, first)
        basis = f", from {method.strip()}" if method.strip() else ""
        ruling = rulings.determine(
            work,
            key,
            Determination.Source.DEVELOPED,
            rule,
            on,
            case=case,
            cause=reason,
            value=value,
            first_period=first,
            last_period=first + (rule.hold_months - 1) if rule.hold_months else None,
            outranks=bool(rule.hold_months or rule.until_data_accepted),
            locks=bool(rule.hold_months),
            carries_on=not rule.until_data_accepted,
            reason=f"Developed by the company on {spell(on)}{basis}. {DEVELOP_REASONS[reason]}.",
        )
        work.close_tasks(Task.Kind.DEVELOP_FACTOR, Task.Kind.REVIEW_DATA, key=key)
        matter.log(
            "factor_developed",
            f"The {key.label} is {matter.pack.state(key, value)} from {first.label}. "
            f"{ruling.reason}",
            subject=ruling,
            clause=rule.clause,
            after={"value": plain(value), "first_period": first},
        )
        letter = letters.factor_change(matter.pack, ruling, matter.rules)
        issuing.send(work, letter, delivery, on=on, case=case)
        if stands_alone:
            matter.close(Case.Outcome.DEVELOPED)
    return ruling


def check_let_stand(matter: Matter) -> Case:
    case = matter.require_case()
    developed = case.determinations.live().filter(source=Determination.Source.DEVELOPED)
    if matter.audit or not developed.exists():
        raise Refusal("This is for a case with a developed factor and no open audit.")
    if waiting := developed.filter(outranks=True, last_period=None).first():
        reason = "The case stays open until staff accept the customer's data."
        raise Refusal(reason, clause=waiting.clause)
    return case


def let_stand(actor: Actor, account: Account, key: FactorKey, *, on: date | None = None) -> Case:
    """Close a case and leave its developed factor in force."""
    with factor_step(actor, account, key, on) as matter:
        check_let_stand(matter)
        return matter.close(Case.Outcome.DEVELOPED)


def _last_filed(matter: Matter) -> date | None:
    key = matter.key
    filings = matter.account.filings.live().filter(
        party="customer", factor_kind=key.kind, direction=key.direction, received_on__lte=matter.on
    )
    return max(filings.values_list("received_on", flat=True), default=None)


def _no_order(matter: Matter, rule: schema.Development) -> None:
    if last := _last_filed(matter):
        raise Refusal(f"The customer filed this factor on {spell(last)}.", clause=rule.clause)


def _stale(matter: Matter, rule: schema.Development) -> None:
    last, reports = _last_filed(matter), matter.rules.reports
    months = reports.stale_after_months or 0 if reports else 0
    if last and matter.on < add_months(last, months):
        reason = f"The factor was filed on {spell(last)}, less than {months} months ago."
        raise Refusal(reason, clause=rule.clause, allowed_from=add_months(last, months))


def _no_data(matter: Matter, rule: schema.Development) -> None:
    """Data that came late ends this ground, unless the remedy lasts until staff accept the data."""
    running, clause = None, rule.clause
    for deadline in rulings.data_clocks(matter.require_case(clause)):
        if deadline.done_on and deadline.done_on <= matter.on and not rule.until_data_accepted:
            continue
        if deadline.status == "missed" and deadline.due < matter.on:
            return
        if deadline.status in ("open", "missed"):
            running = running or deadline
    if not running:
        raise Refusal("No request for data has gone unmet.", clause=clause)
    reason = f"The customer has through {spell(running.due)} to supply the data."
    if running.awaits_receipt:
        reason = "The customer's time runs from its receipt of the request, which is not recorded."
    raise Refusal(reason, clause=clause, allowed_from=max(running.due + DAY, matter.on))


def _inadequate_data(matter: Matter, rule: schema.Development) -> None:
    requests = matter.case.requests.filter(by="company") if matter.case else None
    if requests is None or not requests.filter(answered_on__lte=matter.on).exists():
        reason = "The customer's data must first be requested and received."
        raise Refusal(reason, clause=rule.clause)


_GROUNDS = {
    "no_order": _no_order,
    "stale": _stale,
    "no_data": _no_data,
    "inadequate_data": _inadequate_data,
}
