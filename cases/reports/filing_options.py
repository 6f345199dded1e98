"""What a customer can file on each account, when it is due, and what filing it now would do."""

from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass
from datetime import date
from functools import cache, lru_cache

from django.db.models import F, Max, Prefetch, Q, QuerySet, Window

from cases.models import Account, Determination, Filing
from cases.record.access import Actor
from cases.workflows.change import AccountChange
from cases.workflows.deadlines.factor_clocks import expected_reports
from cases.workflows.factors import determinations, filings
from tariffs.calendar import spell
from tariffs.errors import Refusal
from tariffs.pack import Pack
from tariffs.periods import Period
from tariffs.schema import Reports
from tariffs.terms import BY_DIRECTION, TRAFFIC_CLASSES, FactorKey, plain
from tariffs.windows import Effect, Windows


def stated_as(pack: Pack, key: FactorKey) -> str:
    """Which way round the tariff states a factor; blank for one that has only one way."""
    rules = pack.factor_rules(key)
    return rules.stated_as if rules and key.kind.endswith("piu") else ""


@dataclass(frozen=True)
class Slot:
    """What would happen if the customer filed one factor of one account now."""

    account: Account
    key: FactorKey
    pack: Pack
    effect: Effect | None
    refusal: Refusal | None
    caveat: str  # why it would not govern as soon as one might expect, and what to send with it
    last: Filing | None
    due: date | None  # the next quarterly due date
    filed: bool  # a report for that date is already in
    required: bool
    usual: bool  # one that this account is likely to file

    @property
    def terms(self) -> str:
        return stated_as(self.pack, self.key)

    @property
    def last_value(self) -> str:
        """The last filed value as the customer would type it."""
        return plain(self.pack.stored(self.key, self.last.value)) if self.last else ""


@lru_cache(maxsize=128)
def _reported_keys(pack: Pack) -> dict[FactorKey, Reports]:
    """Every factor that a tariff takes reports of, general and by class."""
    return {
        FactorKey(key.kind, key.direction, name): reports
        for key in pack.factor_keys()
        if (reports := pack.require_factor(key).reports)
        for name in (["", *TRAFFIC_CLASSES] if key.direction else [""])
    }


@lru_cache(maxsize=1024)
def _quarterly(
    pack: Pack, key: FactorKey, bill_day: int, today: date
) -> tuple[Period, date, date] | None:
    """The last quarter whose due date has passed, that date, and the next one."""
    rules = pack.factor_rules(key)
    if not (rules and rules.reports and rules.reports.quarterly):
        return None
    windows = Windows(rules.reports, pack.rules.conventions, bill_day)
    closed = windows.last_closed(today)
    return closed, windows.due(closed), windows.due(closed + 3)


def _is_likely(account: Account, key: FactorKey, reports: Reports) -> bool:
    if key.kind == "inter_mta":
        return account.wireless
    carried = not key.direction or account.only_direction in ("", key.direction)
    regular = reports.quarterly or key.kind in BY_DIRECTION
    return regular and carried and not key.traffic_class


def _held(actor: Actor, accounts: QuerySet[Account]) -> set[int]:
    """The accounts with a lock or a hold that could affect a filing made now."""
    recent = Period.of_month(actor.now.date()) - 12  # earlier than any that a filing could reach
    holds = Determination.objects.live().filter(
        Q(last_period=None) | Q(last_period__gte=recent), Q(outranks=True) | Q(locks=True)
    )
    return set(holds.filter(account__in=accounts).values_list("account", flat=True))


class FilingOptions:
    """The slots of many accounts. Only an account with a lock or a hold needs extra queries."""

    def __init__(
        self, actor: Actor, accounts: QuerySet[Account], basis: str = Filing.Basis.QUARTERLY
    ) -> None:
        self.actor, self.basis = actor, basis
        reports = Filing.objects.live().filter(party="customer")
        same = ["account", "factor_kind", "direction", "traffic_class"]
        latest = reports.annotate(newest=Window(Max("received_on"), partition_by=same)).filter(
            Q(stands_for__gte=(Period.of_month(actor.now.date()) - 1).quarter)
            | Q(received_on=F("newest"))
        )
        self.accounts = list(
            accounts.filter(active=True).prefetch_related(
                "company", "customer", "tariff", Prefetch("filings", latest, "latest_filings")
            )
        )
        self._held = _held(actor, accounts)
        self._pack = cache(self._governing_pack)
        self._last = cache(self._last_filings)
        self._usual = cache(self._usual_keys)
        self._expected = cache(self._expected_reports)

    def slots(self, in_full: Container[int] = ()) -> list[Slot]:
        """Each account's usual factors; for the ids `in_full`, all that the tariff takes."""
        found = []
        for account in self.accounts:
            every = account.pk in in_full
            keys = _reported_keys(self._pack(account)) if every else self._usual(account)
            found += [self.slot(account, key) for key in keys]
        return found

    def slot(self, account: Account, key: FactorKey) -> Slot:
        """`account` is one of `self.accounts`."""
        pack, today = self._pack(account), self.actor.today(account.company)
        on_file = self._on_file(account)
        last = self._last(account).get(key)
        outcome = self._effect(account, key, bool(last))
        effect = outcome if isinstance(outcome, Effect) else None
        due, filed, caveat = None, False, ""
        if effect and (dates := _quarterly(pack, key, account.bill_day, today)):
            closed, was_due, due = dates
            general = (key.kind, key.direction)
            filed = any(
                (f.factor_kind, f.direction) == general and f.stands_for > closed for f in on_file
            )
            if effect.late:
                caveat = f"This quarter's due date was {spell(was_due)}."
                if effect.stands_for > closed:
                    caveat += f" So this counts as the report due {spell(due)}."
        if effect and account.pk in self._held:
            change = AccountChange.preview(self.actor, account)
            caveat = determinations.caveat(change, key, effect.first_period) or caveat
        reports = _reported_keys(pack).get(key)
        if effect and reports and reports.documents:
            caveat = f"{caveat} Please also send {reports.documents.name}.".strip()
        expected = self._expected(account)
        return Slot(
            account=account,
            key=key,
            pack=pack,
            effect=effect,
            refusal=outcome if isinstance(outcome, Refusal) else None,
            caveat=caveat,
            last=last,
            due=due,
            filed=filed,
            required=key in expected and expected[key].required,
            usual=key in self._usual(account),
        )

    def _governing_pack(self, account: Account) -> Pack:
        return account.tariff.revision_on(self.actor.today(account.company)).pack

    def _on_file(self, account: Account) -> list[Filing]:
        return account.latest_filings  # type: ignore[attr-defined]

    def _last_filings(self, account: Account) -> dict[FactorKey, Filing]:
        return {filing.key: filing for filing in self._on_file(account)}

    def _expected_reports(self, account: Account) -> dict[FactorKey, Reports]:
        return dict(expected_reports(account, self._pack(account), self._on_file(account)))

    def _usual_keys(self, account: Account) -> list[FactorKey]:
        today = self.actor.today(account.company)
        filed = self._last(account)
        return [
            key
            for key, reports in _reported_keys(self._pack(account)).items()
            if (key in filed or _is_likely(account, key, reports))
            and not any(c.direction == key.direction and c.since <= today for c in reports.closed)
        ]

    def _effect(self, account: Account, key: FactorKey, filed_before: bool) -> Effect | Refusal:
        try:
            if account.pk in self._held:
                return filings.effect_of_filing(self.actor, account, key, self.basis)
            today = self.actor.today(account.company)
            return filings.timing(account, key, today, self.basis, filed_before)
        except Refusal as refusal:
            return refusal


def sample_slots(actor: Actor, accounts: QuerySet[Account]) -> list[tuple[Slot, int]]:
    """The usual slots of one account of each sort, with how many accounts are of that sort.

    Accounts of one sort differ only in the values that they last filed, so the same is due of each.
    """
    filed = defaultdict(set)
    reports = Filing.objects.live().filter(party="customer", account__in=accounts).order_by()
    keys: QuerySet = reports.values_list("account", "factor_kind", "direction", "traffic_class")
    for account, *latest in keys.annotate(latest=Max("stands_for")):
        filed[account].add(tuple(latest))
    held, sorts = _held(actor, accounts), defaultdict(list)
    terms = ("tariff", "bill_day", "only_direction", "wireless")
    for pk, *same in accounts.filter(active=True).values_list("pk", *terms):
        sorts[*same, frozenset(filed[pk]), pk in held and pk].append(pk)
    counts = {ids[0]: len(ids) for ids in sorts.values()}
    slots = FilingOptions(actor, Account.objects.filter(pk__in=counts)).slots()
    return [(slot, counts[slot.account.pk]) for slot in slots]
