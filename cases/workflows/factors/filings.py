"""Filing factors."""

from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from cases.models import Account, Determination, Filing, Flag, Task, Upload
from cases.models.base import about
from cases.record import access
from cases.record.access import Actor
from cases.workflows import values
from cases.workflows.change import AccountChange
from cases.workflows.factors import determinations, late_reports
from cases.workflows.letters import issuing, wording
from cases.workflows.step import step
from tariffs.calendar import DAY, spell
from tariffs.errors import Refusal
from tariffs.terms import FactorKey, plain
from tariffs.windows import Effect, Windows, check_in_use

Basis = Filing.Basis


class PastFiling(NamedTuple):
    key: FactorKey
    value: Decimal
    received_on: date
    basis: str = Basis.QUARTERLY
    party: str = "customer"


def effect_of_filing(
    actor: Actor, account: Account, key: FactorKey, basis: str = Basis.QUARTERLY
) -> Effect:
    """When a factor filed now would take effect, or the refusal that it would meet."""
    change = AccountChange.preview(actor, account)
    effect = _effect(change, key, change.today, basis, "customer")
    _check_locks(change, key, change.today, basis, effect)
    return effect


def file_factor(
    actor: Actor,
    account: Account,
    key: FactorKey,
    value: Decimal | int,
    *,
    basis: str = Basis.QUARTERLY,
    on: date | None = None,
    note: str = "",
) -> Filing:
    """Record a customer's factor. A PIU is given as percent interstate, whatever the tariff."""
    return file_factors(actor, account, {key: value}, basis=basis, on=on, note=note)[0]


def file_factors(
    actor: Actor,
    account: Account,
    factors: Mapping[FactorKey, Decimal | int],
    *,
    basis: str = Basis.QUARTERLY,
    on: date | None = None,
    note: str = "",
    source: Upload | None = None,
) -> list[Filing]:
    """Record several of one account's factors, with one receipt."""
    with step(actor, account, access.PARTIES) as change:
        on = change.dated(on)
        if not factors:
            raise Refusal("Give at least one factor.", field="value")
        filings = []
        for key, value in factors.items():
            filing = _prepare(change, PastFiling(key, Decimal(value), on, basis))
            _check_locks(change, key, on, basis, Effect(filing.first_period, filing.stands_for, ""))
            filing.note, filing.source = note, source
            _append(change, filing)
            _notice_oddities(change, filing)
            late_reports.cancel_lapse_letters(change, filing)
            filings.append(filing)
        waiting = {f.pk for f in filings if determinations.holding(change, f.key, f.first_period)}
        issuing.send(change, wording.filing_receipt(change.pack, filings, waiting), on=change.today)
    return filings


def set_company_factor(
    actor: Actor, account: Account, key: FactorKey, value: Decimal | int, *, on: date | None = None
) -> Filing:
    """Record the company's own share of a PVU. It has the same timing as a customer's report."""
    with step(actor, account, access.WORKERS) as change:
        filing = _prepare(
            change, PastFiling(key, Decimal(value), change.dated(on), party="company")
        )
        _append(change, filing)
    return filing


def add_past_filings(
    change: AccountChange, past: Iterable[PastFiling], source: Upload | None = None
) -> None:
    """Load history that billing already knew, so that it re-rates nothing and sends nothing."""
    for row in sorted(past, key=lambda row: row.received_on):
        change.dated(row.received_on)
        filing = _prepare(change, row)
        midday = change.account.company.start_of(row.received_on) + timedelta(hours=12)
        filing.known_at, filing.source = min(midday, change.now), source
        _append(change, filing)


def accept_late(actor: Actor, filing: Filing, reason: str) -> Filing:
    """Let a late report govern this quarter's unbilled periods."""
    with step(actor, filing.account, access.WORKERS) as change:
        filing.refresh_from_db()
        first = late_reports.check_accept(change, filing)
        change.void(filing)
        accepted = Filing.objects.create(
            account=change.account,
            party=filing.party,
            value=filing.value,
            basis=Basis.ACCEPTED_LATE,
            received_on=filing.received_on,
            first_period=first,
            stands_for=filing.stands_for,
            clause=filing.clause,
            readings=filing.readings,
            note=values.words(reason),
            **about(filing.key),
            **change.stamp,
        )
        change.close_tasks(Task.Kind.ACCEPT_LATE, filing=filing)
        change.log(
            "late_report_accepted",
            f"The late {filing.key.label} is accepted from {first.label}: {accepted.note}",
            subject=accepted,
            clause=filing.clause,
            before={"first_period": filing.first_period},
            after={"first_period": first},
        )
        issuing.send(change, wording.late_acceptance(change.pack, accepted, filing.first_period))
    return accepted


def void_filing(actor: Actor, filing: Filing, reason: str) -> None:
    """Strike out a filing that was entered by mistake."""
    with step(actor, filing.account, access.WORKERS) as change:
        filing.refresh_from_db()
        if filing.voided_at:
            raise Refusal("This filing is already void.")
        strike_out(change, filing, values.words(reason))


def strike_out(change: AccountChange, filing: Filing, reason: str) -> None:
    change.void(filing)
    change.close_tasks(filing=filing)
    filing.flags.update(lowered_on=change.today)
    summary = f"The {filing} is void: {reason}"
    change.log("filing_voided", summary, subject=filing, before={"value": plain(filing.value)})


def timing(account: Account, key: FactorKey, on: date, basis: str, filed_before: bool) -> Effect:
    """When a filing takes effect by the tariff's calendar alone, whatever locks there are."""
    pack = account.tariff.revision_on(on).pack
    rules = pack.require_factor(key)
    values.choice(basis, (Basis.QUARTERLY, Basis.ORDER), "basis")
    if not rules.reports:
        raise Refusal(
            f"The company develops the {key.label}; it is not filed.", clause=rules.clause
        )
    check_in_use(rules, key, on)
    windows = Windows(rules.reports, pack.rules.conventions, account.bill_day)
    if not filed_before and (first := windows.first_filing(on, key.direction)):
        return first
    return windows.order(on) if basis == Basis.ORDER else windows.report(on)


def _effect(change: AccountChange, key: FactorKey, on: date, basis: str, party: str) -> Effect:
    effect, as_first = (timing(change.account, key, on, basis, before) for before in (True, False))
    earlier = change.account.filings.live().filter(party=party, **about(key))
    return effect if effect == as_first or earlier.exists() else as_first


def _prepare(change: AccountChange, row: PastFiling) -> Filing:
    rules = change.account.tariff.revision_on(row.received_on).pack.require_factor(row.key)
    share = rules.company_share
    if row.party == "company" and not share:
        reason = f"Under this tariff the {row.key.label} is the customer's factor alone."
        raise Refusal(reason, clause=rules.clause, field="factor")
    effect = _effect(change, row.key, row.received_on, row.basis, row.party)
    assert rules.reports
    whole = share.whole_number if share and row.party == "company" else True
    return Filing(
        account=change.account,
        party=row.party,
        value=values.percent(row.value, rules.clause, whole),
        basis=row.basis,
        received_on=row.received_on,
        first_period=effect.first_period,
        stands_for=effect.stands_for,
        late=effect.late,
        clause=effect.clause,
        readings=[*rules.reports.readings, *(rules.reports.late_readings if effect.late else ())],
        **about(row.key),
        **change.stamp,
    )


def _append(change: AccountChange, filing: Filing) -> None:
    filing.save()
    change.needs_rerating = True
    late = ", late" if filing.late else ""
    whose = "The company's share of the" if filing.party == "company" else "The customer's"
    change.log(
        "factor_filed",
        f"{whose} {filing.key.label} is {change.pack.state(filing.key, filing.value)}, received "
        f"{spell(filing.received_on)}{late}. It takes effect with "
        f"{filing.first_period.label}.",
        case=change.account.cases.filter(closed_on=None, **about(filing.key)).first(),
        subject=filing,
        clause=filing.clause,
        after={"value": plain(filing.value), "first_period": filing.first_period},
    )


def _check_locks(
    change: AccountChange, key: FactorKey, on: date, basis: str, effect: Effect
) -> None:
    for determination in (
        determinations.live(change, key).filter(locks=True, decided_on__lte=on).reverse()
    ):
        last, audited = (
            determination.last_period,
            determination.source == Determination.Source.AUDIT,
        )
        # An audit's lock runs from its completion, which can be before its first period.
        if (
            last
            and effect.first_period <= last
            and (audited or determination.as_fact().spans(effect.first_period))
        ):
            allowed = on
            while _effect(change, key, allowed, basis, "customer").first_period <= last:
                allowed += DAY
            raise Refusal(
                f"This {key.label} would take effect with {effect.first_period.label}, but "
                f"{'the audit result' if audited else 'the developed factor'} holds through "
                f"{last.label}.",
                clause=determination.clause,
                allowed_from=allowed,
            )


def _notice_oddities(change: AccountChange, filing: Filing) -> None:
    key = filing.key
    if filing.late:
        late_reports.notice(change, filing)
    dispute = change.pack.require_factor(key).dispute
    earlier = change.account.filings.live().filter(party="customer", **about(key))
    before = earlier.filter(received_on__lte=filing.received_on).exclude(pk=filing.pk).last()
    if not (before and dispute and dispute.jump_points is not None):
        return
    if abs(filing.value - before.value) > dispute.jump_points:
        text = f"The {key.label} moved from {plain(before.value)}% to {plain(filing.value)}%."
        change.flag(Flag.Kind.FACTOR_JUMP, key, text, dispute.clause, filing=filing)
        title = f"{text} The company may ask for the data, or dispute it."
        change.open_task(Task.Kind.QUESTION_FACTOR, title, dispute.clause, key=key, filing=filing)
