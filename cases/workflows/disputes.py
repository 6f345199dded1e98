"""Disputing a factor, settling on another, and giving a case up."""

from datetime import date
from decimal import Decimal
from itertools import pairwise

from cases import access
from cases.access import Actor
from cases.models import Account, Case, Determination, Task
from cases.models.base import about
from cases.notices import issuing, letters
from cases.notices.issuing import BY_EMAIL, Delivery
from cases.workflows import rulings, values
from cases.workflows.matter import Matter, factor_step
from tariffs import schema
from tariffs.calendar import spell
from tariffs.errors import Refusal
from tariffs.periods import Period
from tariffs.terms import GROUNDS, FactorKey, plain
from tariffs.windows import check_in_use

Source = Determination.Source


def reported(matter: Matter, first: Period, received_by: date | None = None) -> Decimal | None:
    """The customer's highest factor from `first` on, among the reports in by the dispute's date.

    Where an agreement or an audit had replaced a report, its figure is the customer's factor.
    """
    asked = received_by or (matter.case and matter.case.disputed_on) or matter.on
    return matter.work.ledger().timeline(first).received_by(asked).highest(matter.key, first)


def check_dispute(matter: Matter) -> schema.Dispute:
    rule = matter.provided(matter.rules.dispute, "a dispute over")
    check_in_use(matter.rules, matter.key, matter.on)
    if matter.case and matter.case.disputed_on:
        reason = f"The {matter.key.label} is already in dispute, in case {matter.case}."
        raise Refusal(reason, clause=rule.clause)
    return rule


def dispute(
    actor: Actor,
    account: Account,
    key: FactorKey,
    contested_from: Period,
    ground: str,
    *,
    on: date | None = None,
    delivery: Delivery = BY_EMAIL,
) -> Case:
    with factor_step(actor, account, key, on) as matter:
        rule = check_dispute(matter)
        values.choice(ground, rule.grounds, "ground", rule.clause)
        if (
            ground == "change"
            and rule.jump_points is not None
            and not _jumped(matter, contested_from, rule)
        ):
            reason = (
                f"No {key.label} for these periods moved more than {plain(rule.jump_points)} "
                "points from the one before."
            )
            raise Refusal(reason, clause=rule.clause, field="ground")
        if contested_from > Period.of_month(matter.on).quarter + 3:
            raise Refusal(f"No factor governs {contested_from.label} yet.", field="contested_from")
        case = matter.advance(
            Case.Stage.DISPUTED, disputed_on=matter.on, ground=ground, contested_from=contested_from
        )
        matter.work.close_tasks(Task.Kind.REVIEW_DATA, Task.Kind.CHASE_DATA, case=case)
        matter.log(
            "factor_disputed",
            f"The {key.label} is disputed from {contested_from.label}. "
            f"Ground: {GROUNDS[ground].lower()}.",
            clause=rule.clause,
            after={"contested_from": contested_from, "ground": ground, "disputed_on": matter.on},
        )
        letter = letters.dispute(case, matter.rules, reported(matter, contested_from))
        issuing.send(matter.work, letter, delivery, on=matter.on, case=case)
    return case


def _jumped(matter: Matter, contested_from: Period, rule: schema.Dispute) -> bool:
    """Whether a report that governs a contested period moved too far from the one before it."""
    filings = matter.account.filings.live().filter(party="customer", **about(matter.key))
    series = list(filings.filter(received_on__lte=matter.on))
    since = max(
        (f.first_period for f in series if f.first_period <= contested_from), default=contested_from
    )
    return any(
        later.first_period >= since and abs(later.value - earlier.value) > (rule.jump_points or 0)
        for earlier, later in pairwise(series)
    )


def check_agree(matter: Matter) -> schema.Agreement:
    rule = matter.provided(matter.rules.agreement, "an agreed revision of")
    matter.require_case(rule.clause)
    return rule


def _check_terms(matter: Matter, value: Decimal | int, retroactive: bool) -> Decimal:
    rule = check_agree(matter)
    if retroactive and not rule.reaches_quarter_start:
        reason = f"An agreed {matter.key.label} applies to future periods only."
        raise Refusal(reason, clause=rule.clause, field="retroactive")
    return values.percent(value, rule.clause)


def propose_factor(
    actor: Actor, account: Account, key: FactorKey, value: Decimal | int, retroactive: bool = False
) -> Case:
    """Offer a revised factor, which the customer can accept in its portal."""
    with factor_step(actor, account, key, None) as matter:
        value = _check_terms(matter, value, retroactive)
        case = matter.require_case()
        case.proposed_value, case.proposed_retroactive = value, retroactive
        case.proposed_by = actor.user
        case.save()
        reach = (
            "from the start of the quarter of agreement" if retroactive else "for future periods"
        )
        summary = f"The company proposes {matter.pack.state(key, value)}, {reach}."
        after = {"value": plain(value), "retroactive": retroactive}
        matter.log("factor_proposed", summary, clause=check_agree(matter).clause, after=after)
    return case


def check_accept_proposal(matter: Matter) -> Decimal:
    rule, proposed = check_agree(matter), matter.require_case().proposed_value
    if proposed is None:
        raise Refusal("The company has not proposed a factor.", clause=rule.clause)
    return proposed


def accept_proposal(actor: Actor, account: Account, key: FactorKey, value: Decimal | int) -> Case:
    """`value` is the one that the customer saw, so that it never accepts a newer offer unseen."""
    with factor_step(actor, account, key, None, access.CUSTOMERS) as matter:
        proposed, case = check_accept_proposal(matter), matter.require_case()
        if proposed != value:
            reason = f"The proposal is now {matter.pack.state(key, proposed)}."
            raise Refusal(reason, field="value")
        matter.work.prepared_by = case.proposed_by
        return _agree(matter, proposed, case.proposed_retroactive, BY_EMAIL)


def agree(
    actor: Actor,
    account: Account,
    key: FactorKey,
    value: Decimal | int,
    retroactive: bool = False,
    *,
    on: date | None = None,
    delivery: Delivery = BY_EMAIL,
) -> Case:
    """Record a revision that both sides have agreed. It ends the case."""
    with factor_step(actor, account, key, on) as matter:
        return _agree(matter, _check_terms(matter, value, retroactive), retroactive, delivery)


def _agree(matter: Matter, value: Decimal, retroactive: bool, delivery: Delivery) -> Case:
    work, rule, case = matter.work, check_agree(matter), matter.require_case()
    first = matter.account.prospective_from(matter.on)
    if retroactive:
        first = Period.of_month(matter.on).quarter
    held = rulings.holding(work, matter.key, first)
    if held and held.locks and held.last_period:
        raise Refusal(
            f"The factor is locked through {held.last_period.label}. {held.reason}",
            clause=held.clause,
        )
    disputed = reported(matter, case.contested_from or first)
    for fallback in rulings.fallbacks(case):
        # As after an audit, earlier periods keep the fallback only if the filed factor fell.
        if disputed is not None and value < disputed:
            rulings.end_span(work, fallback, first)
        else:
            work.void(fallback)
    rulings.make_way(work, matter.key, first)
    ruling = rulings.determine(
        work,
        matter.key,
        Source.AGREED,
        rule,
        matter.on,
        case=case,
        value=value,
        first_period=first,
        carries_on=True,
        reason=f"Agreed with the customer on {spell(matter.on)}.",
    )
    matter.log(
        "factor_agreed",
        f"The {matter.key.label} is agreed at {matter.pack.state(matter.key, value)}, "
        f"from {first.label}.",
        subject=ruling,
        clause=rule.clause,
        before={"value": disputed and plain(disputed)},
        after={"value": plain(value), "first_period": first},
    )
    issuing.send(
        work, letters.factor_change(matter.pack, ruling, matter.rules), delivery, case=case
    )
    return matter.close(Case.Outcome.AGREED)


def withdraw(
    actor: Actor, account: Account, key: FactorKey, reason: str, *, on: date | None = None
) -> Case:
    """Give the case up: fallbacks are undone, and a factor developed in it stops from now on."""
    with factor_step(actor, account, key, on) as matter:
        case = matter.require_case()
        matter.log("case_withdrawn", f"The company withdrew: {values.words(reason)}")
        for ruling in case.determinations.live():
            if ruling.source == Source.FALLBACK:
                matter.work.void(ruling)
            else:
                ends = _governs_until(matter, ruling)
                rulings.end_span(matter.work, ruling, ends, carries_on=False, outranks=True)
        return matter.close(Case.Outcome.WITHDRAWN)


def _governs_until(matter: Matter, ruling: Determination) -> Period:
    """The first period that a withdrawn factor no longer governs; a report may have come sooner."""
    ledger, first = matter.work.ledger(), matter.account.prospective_from(matter.on)
    for period in ruling.first_period.through(first):
        if ledger.timeline(period).customer_share(ruling.key, period).source != ruling.source:
            return period
    return first
