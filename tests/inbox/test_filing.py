import hashlib
from decimal import Decimal

import pytest
from django.core.files.base import ContentFile
from django.db import DatabaseError, transaction

from cases.models import HistoryEntry, Message, Upload
from cases.models.inbox import IncomingMail
from cases.record import access
from cases.workflows.billing import claims, invoices
from cases.workflows.inbox import handling
from tariffs.errors import Refusal
from tests.inbox.emails import eml, message, msg
from tests.world import D, World

STRANGER = "Kim <kim@elsewhere.example>"
FILES = {"data.csv": b"a,b\n1,2\n"}


def test_a_reply_is_filed_on_its_notice_with_its_files_and_takes_no_step(case, receive):
    notice = case.notices.get()
    file = eml(files=FILES, From=STRANGER, In_Reply_To=notice.mails.get().message_id)
    mail = receive(file)
    assert (mail.case, mail.notice, mail.filed_by) == (case, notice, "reply")
    file.seek(0)
    assert mail.sha256 == hashlib.sha256(file.read()).hexdigest() == mail.original.sha256
    assert {u.name: u.file.read() for u in case.uploads.all()} == FILES
    assert case.requests.get().answered_on is None
    assert receive(eml(From=STRANGER, References=f"<x@y> {mail.message_id}")).case == case


def test_numbers_place_an_email(world, case, receive):
    actor, due = world.actor("2025-05-06"), D("2025-06-01")
    invoice = invoices.record_invoice(actor, case.account, "I-1", Decimal(100), due=due)
    claim = claims.raise_claim(actor, invoice, Decimal(5), reason="Rate", reference="Ac-7731")
    assert receive(eml(f"About {case}", From=STRANGER)).case == case
    assert receive(eml(text=f"See {case.notices.get()}.".lower(), From=STRANGER)).case == case
    assert receive(eml(f"{claim}", f"Unlike {case}")).topic == claim
    assert receive(eml("Our claim AC-7731.")).topic == claim
    assert receive(eml(f"{claim} and {case}")).topic == case.account
    assert receive(eml(f"AB{case} AC-7731", From=STRANGER)).status == "Waiting"


def test_a_ban_places_an_email(world, receive):
    account, short = world.account(ban="912-K01-5101"), world.account(ban="30301")
    world.add_customer("Rival Wireless")
    assert receive(eml("Disputes on 912-k01-5101.", From=STRANGER)).account == account
    assert receive(eml(text=f"Atlanta, GA {short}", From=STRANGER)).customer is None
    assert receive(eml(f"{account}", From="pat@rival.example")).account is None


def test_a_number_of_another_customer_or_company_is_ignored(world, case, receive):
    rival = world.account(customer=world.add_customer("Rival Wireless"))
    assert receive(eml(f"{case}", From="pat@rival.example")).topic == rival
    theirs = World("Other Telephone").audited_case()
    assert receive(eml(f"{theirs}", From=STRANGER)).customer is None
    with pytest.raises(Refusal, match="another company"):
        receive(eml(), theirs)


def test_a_sender_gives_the_account_or_only_the_customer(world, receive):
    account = world.account()
    assert receive(eml(From="PAT@acme.example")).account == account
    world.account()
    mail = receive(eml())
    assert (mail.customer, mail.account) == (world.customer, None)
    world.add_customer("Acme Wireless")  # with the same contact
    assert receive(eml()).customer is None


@pytest.mark.parametrize(
    ("headers", "day"),
    [
        ({"Date": "Tue, 20 May 2025 02:30:00 +0000"}, "2025-05-19"),  # still the 19th in Virginia
        ({"Received": "by mx.example.example; Tue, 20 May 2025 09:00:00 -0400"}, "2025-05-20"),
        ({"Date": "Fri, 01 Jan 2027 09:00:00 +0000"}, "2025-05-21"),
        ({"Date": None}, "2025-05-21"),
    ],
)
def test_the_day_received(receive, headers, day):
    assert receive(eml(**headers)).received_on == D(day)


def test_a_colleagues_forward_keeps_the_place_and_day_of_the_original(world, case, receive):
    outer = message(From=world.users["manager"].email, Date="Wed, 21 May 2025 08:00:00 -0400")
    outer.add_attachment(message(files=FILES))
    mail = receive(ContentFile(outer.as_bytes(), "fw.eml"))
    assert (mail.account, mail.received_on) == (case.account, D("2025-05-19"))


def test_the_same_email_twice_is_filed_once_but_a_reused_id_loses_nothing(case, receive):
    first = receive(eml(text="Hello", files=FILES, Message_ID="<1@a>"))
    counts = Upload.objects.count(), HistoryEntry.objects.count()
    assert receive(eml(text="EXTERNAL\nHello", files=FILES, Message_ID="<1@a>"), case) == first
    assert receive(msg({0x1035: "<1@a>", 0x5D01: first.sender, 0x1000: "Hello"}, FILES)) == first
    assert (Upload.objects.count(), HistoryEntry.objects.count()) == counts
    assert IncomingMail.objects.get().case is None
    assert receive(eml(text="Goodbye", files=FILES, Message_ID="<1@a>")) != first
    assert receive(eml(text="Hello", files={"a": b"new"}, Message_ID="<1@a>")) != first
    assert receive(eml(Message_ID=None)) == receive(eml(Message_ID=None, X_Route="other"))


def test_one_that_waits_is_filed_by_dropping_it_on_a_case(case, receive):
    file = eml(From=STRANGER, files=FILES)
    assert receive(file).status == "Waiting"
    mail = receive(file, case)
    assert mail.case == case
    assert list(mail.attachments.all()) == list(case.uploads.all())


def test_only_staff_see_it_until_it_is_shared(world, case, receive):
    mail = receive(eml("zqsubject", "zqtext", files=FILES), case)
    for user in (outsiders := [world.users["customer"], world.add_user("auditor", case=case)]):
        for model in (IncomingMail, Upload, Message):
            assert not access.visible(user, model).exists()
        assert not access.visible(user, HistoryEntry).filter(summary__contains="zq").exists()
    for _ in range(2):
        handling.share(world.actor("2025-05-22"), mail)
    for user in outsiders:
        assert "zqtext" in access.visible(user, Message).get().text
        assert [u.name for u in access.visible(user, Upload)] == ["message.eml", "data.csv"]
    with pytest.raises(Refusal, match="has been shared"):
        handling.file_on(world.actor("2025-05-22"), mail, case.account)


def test_what_an_email_says_cannot_be_rewritten(receive):
    receive(eml())
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        IncomingMail.objects.update(received_on=D("2025-01-01"))
