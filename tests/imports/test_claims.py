"""A carrier's sheet of claims, from its import to our reply."""

from datetime import timedelta
from decimal import Decimal

import pytest

from cases.ledger import receivable
from cases.ledger.claim_proposals import propose
from cases.models import Adjustment, Claim, ClaimBatch, Deadline, Notice
from cases.record import access
from cases.workflows.billing import adjustments, claim_contests, claims, corrections
from cases.workflows.billing.claim_decisions import Decision, resolve_claims
from cases.workflows.letters import correspondence
from sheets import Column, read_sheet
from tariffs.errors import Refusal
from tariffs.pack import parse_pack
from tests.imports.desk import reasons
from tests.workflows.billing.bills import RATES, RULES, balance, bill, lines, open_account
from tests.world import D, P

pytestmark = pytest.mark.usefixtures("in_june_2025")
HEAD = "Dispute ID,Invoice,Disputed Amount,Code,Rate Element,Description"
ROWS = [
    "D1,I2025-01,200.00,RT,Local switching,The rate is too high",
    "D2,I2025-01,250.00,RT,,Overbilled",
    "D3,I2025-01,50.00,MI,Transport,Too many miles",
    "D4,I2025-02,75.00,MO,,We count fewer minutes",
]
WRONG_RATE = {"Local switching": ("intrastate", 60_000, None, "0.025", 1500)}  # $300 too much


@pytest.fixture
def account(world):
    account = open_account(world)
    bill(world, account, "2025-01", itemized=lines(WRONG_RATE))
    bill(world, account, "2025-02", itemized=lines())
    return account


def proposals(world):
    found = propose(Claim.objects.filter(state="open"), world.moment())
    return dict(sorted(found.items(), key=lambda item: item[0].pk))


def decide(world):
    decisions = [Decision(claim, p.credit, p.decision) for claim, p in proposals(world).items()]
    [reply] = resolve_claims(world.actor(), decisions)
    return reply


def approve_one_credit(world):
    credit = Adjustment.objects.filter(kind="claim_credit", state="draft").first()
    return adjustments.approve(world.actor(role="manager"), [credit])


def returned(reply):
    reply.refresh_from_db()
    names = ("Dispute ID", "Our decision", "Our credit", "Our reason")
    sheet = read_sheet(reply.enclosure.file.read(), "reply.xlsx", [Column(n) for n in names])
    return [(row["Dispute ID"], row["Our decision"], row.money("Our credit")) for row in sheet.rows]


def test_each_claim_gets_a_proposal_and_no_dollar_is_offered_twice(desk, world, account):
    desk.load("claims", HEAD, *ROWS)
    found = list(proposals(world).values())
    assert [(p.verdict, p.credit) for p in found] == [
        ("wrong", 200),
        ("wrong", 100),
        ("right", 0),
        ("right", 0),
    ]
    assert "billed at $0.025; the tariff's rate is $0.02" in found[0].reason
    assert (found[0].clause, found[2].clause) == ("9.1", "9.2")
    assert [claim.reason_code for claim in proposals(world)] == ["RT", "RT", "MI", "MO"]


def test_a_corrected_bill_is_already_credited(desk, world, account):
    drafts = corrections.draft_corrections(world.actor(), account, [P("2025-01")])
    adjustments.approve(world.actor(role="manager"), drafts)
    desk.load("claims", HEAD, ROWS[0])
    assert [(p.verdict, p.credit) for p in proposals(world).values()] == [("credited", 200)]
    assert decide(world).state == "issued"  # nothing is left to approve
    assert balance(world, account, "2025-01").posted == -300


def test_a_late_claim_is_taken_and_proposed_as_out_of_time(desk, world):
    account = open_account(world)
    invoice = bill(world, account, "2025-01")
    day = invoice.billed_on + timedelta(10)
    account.deadlines.create(kind="objection", invoice=invoice, due=day, original_due=day)
    desk.load("claims", HEAD, ROWS[1], "D9,I2025-01,5,,,Tax")
    assert {p.verdict for p in proposals(world).values()} == {"out_of_time"}


def test_one_approval_posts_every_credit_and_returns_their_sheet(desk, world, account):
    desk.load("claims", HEAD, *ROWS, "D5,NO-SUCH,9.00,,,Lost")
    reply = decide(world)
    told = [claim.as_told().state for claim in Claim.objects.all()]
    assert (reply.state, told) == ("draft", ["open"] * 4)
    assert approve_one_credit(world) == [reply]
    letters = Notice.objects.filter(state="issued").exclude(kind="filing_receipt")
    assert sorted(letters.values_list("kind", flat=True)) == ["claim_decision", "claim_receipt"]
    assert balance(world, account, "2025-01").posted == -300
    assert returned(reply) == [
        ("D1", "Allowed", 200),
        ("D2", "Allowed in part", 100),
        ("D3", "Denied", 0),
        ("D4", "Denied", 0),
        ("D5", "Not taken", None),
    ]
    assert not Claim.objects.filter(awaits_approval=True).exists()


def test_a_declined_credit_leaves_the_reply_which_then_goes(desk, world, account):
    desk.load("claims", HEAD, ROWS[0], ROWS[3])
    reply = decide(world)
    adjustments.decline(
        world.actor(role="manager"), Adjustment.objects.get(claim__reference="D1"), "No."
    )
    assert returned(reply) == [("D1", "Still under review", None), ("D4", "Denied", 0)]


def test_one_bad_decision_decides_nothing(desk, world, account):
    desk.load("claims", HEAD, *ROWS)
    first, second, *_ = Claim.objects.order_by("pk")
    with pytest.raises(Refusal, match=f"Claim {second}: The credit is more than"):
        resolve_claims(world.actor(), [Decision(first, Decimal(0)), Decision(second, Decimal(999))])
    assert not Claim.objects.exclude(state="open").exists()


@pytest.mark.parametrize(
    ("head", "change"),
    [
        (HEAD, str),
        (HEAD.replace("Dispute ID", "Claim #"), str),
        (HEAD.replace("Dispute ID", "Their docket"), str),  # a heading that is not read
        (HEAD, lambda row: f"X{row}"),  # numbered afresh
    ],
)
@pytest.mark.parametrize("decided", [False, True])
def test_the_same_claims_sent_again_change_nothing(desk, world, account, head, change, decided):
    desk.load("claims", HEAD, *ROWS)
    if decided:
        decide(world)
        approve_one_credit(world)
    again = desk.preview("claims", head, *map(change, ROWS))
    assert (again.result["taken"], again.result["known"]) == (0, 4)
    assert (Claim.objects.count(), ClaimBatch.objects.count()) == (4, 1)


def test_like_claims_with_their_own_numbers_are_two_and_a_doubled_row_is_one(desk, account):
    rows = ["P1,I2025-02,50,,,Port", "P2,I2025-02,50,,,Port", "P2,I2025-02,50,,,Port"]
    assert desk.load("claims", HEAD, *rows).result["taken"] == 2
    changed = desk.preview("claims", HEAD, "P1,I2025-02,60,,,Port")
    assert "A different sum needs a claim number of its own" in reasons(changed)[2]


def test_a_rebuttal_reopens_a_denial_and_takes_up_the_rest_of_a_part(desk, world, account):
    desk.load("claims", HEAD, *ROWS)
    decide(world)
    approve_one_credit(world)
    rows = [ROWS[0] + ",", ROWS[1] + ",See our records", ROWS[2] + ",", ROWS[3] + ",Look again"]
    second = desk.load("claims", HEAD + ",Rebuttal", *rows)
    assert (second.result["taken"], second.result["known"]) == (2, 2)
    reopened, rest = Claim.objects.filter(state="open").order_by("pk")
    assert (reopened.reference, rest.reference, rest.amount, rest.contests.credit) == (
        "D4",
        "D2",
        150,
        100,
    )
    assert {p.verdict for p in proposals(world).values()} == {"person"}
    resolve_claims(world.actor(), [Decision(c, Decimal(0), "No.") for c in (reopened, rest)])
    assert desk.preview("claims", HEAD + ",Rebuttal", *rows).result["taken"] == 0


def test_the_receipt_of_one_reply_moves_each_clock_on_its_own_account(world):
    rebuttal = "claims: {clause: '7.3', rebuttal: {clause: '7.4', days: 20, runs_from: receipt}}"
    pack = parse_pack(RULES.replace("claims: {clause: '7.3'}", rebuttal), RATES)
    accounts = [world.account(pack), world.account(pack)]
    bills = [bill(world, account, "2025-04") for account in accounts]
    raised = [claims.raise_claim(world.actor("2025-05-02"), each, Decimal(5)) for each in bills]
    denials = [Decision(claim, Decimal(0), "No.") for claim in raised]
    [reply] = resolve_claims(world.actor("2025-05-05"), denials)
    correspondence.record_sent(world.actor("2025-06-10"), reply, D("2025-05-06"))
    for account in accounts:
        clock = account.deadlines.get(kind=Deadline.Kind.CLAIM_REBUTTAL)
        assert (clock.due, clock.status) == (D("2025-05-26"), "passed")
        assert account.history.filter(subject=f"deadline:{clock.pk}").count() == 1
        assert not account.tasks.filter(kind="record_receipt", state="open").exists()


def test_a_customer_contests_a_denial_once(desk, world, account):
    desk.load("claims", HEAD, ROWS[3])
    decide(world)
    customer = world.actor(role="customer")
    assert claim_contests.contest_claim(customer, Claim.objects.get(), "Wrong.").state == "open"
    with pytest.raises(Refusal, match="no denial"):
        claim_contests.contest_claim(customer, Claim.objects.get(), "Wrong.")


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("Claim #,Invoice,Amount,Withheld", 'M1,"I2025-01, I2025-02",466.00,233'),
        ("Claim #,BAN,Bill Date,Thru Date,Amount,Withheld", "M1,BAN-1,2/1/2025,3/1/2025,(466),233"),
    ],
)
def test_a_claim_over_several_bills_is_the_parent_of_one_for_each(desk, account, head, row):
    desk.load("claims", head, row)
    first, second = Claim.objects.order_by("pk")
    assert [(c.amount, c.withheld) for c in (first, second)] == [(248, 124), (218, 109)]
    assert first.parent == second.parent and first.parent.reference == "M1"
    assert receivable.withheld(first.invoice) == 124
    assert desk.preview("claims", head, row).result["known"] == 1


def test_a_mapping_is_remembered_for_the_customer(desk, world, account):
    head, mapping = "Docket,Doc,Short", {"columns": {"invoice": "Doc", "amount": "Short"}}
    desk.load("claims", head, "1,I2025-01,5", mapping=mapping)
    assert world.company.mappings.get().customer == world.customer
    assert desk.preview("claims", head, "2,I2025-02,6").result["taken"] == 1


def test_a_withdrawn_import_can_be_imported_again(desk, account):
    desk.withdraw(desk.load("claims", HEAD, *ROWS))
    assert desk.load("claims", HEAD, *ROWS).result["taken"] == 4


def test_every_claim_has_the_companys_own_clock_which_customers_do_not_see(world, account):
    world.company.claim_answer_days = 10
    world.company.save()
    claim = claims.raise_claim(world.actor(), account.invoices.first(), Decimal(5))
    clock = claim.deadlines.get()
    assert (clock.kind, clock.due) == ("claim_answer", claim.received_on + timedelta(10))
    assert clock not in access.visible(world.users["customer"], Deadline)
