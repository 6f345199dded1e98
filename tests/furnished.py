"""A company with a row of every kind, for tests that must cover the whole product."""

from datetime import timedelta
from decimal import Decimal

from django.core.files.base import ContentFile

from cases.background import job_runner
from cases.models import Facility, Job, Notice
from cases.models.base import about
from cases.models.comparisons import CallComparison, CallExport
from cases.models.imports import SavedMapping
from cases.models.outbox import Mail
from cases.workflows.billing import (
    adjustments,
    bill_lines,
    claims,
    handoffs,
    invoices,
    manual,
    remittances,
    settlements,
    usage,
)
from cases.workflows.casework import evidence
from cases.workflows.company import invitations, readings, setup
from cases.workflows.imports import batches, loads, studies
from cases.workflows.inbox import receiving
from cases.workflows.letters import pdf
from tariffs.bill_audit import UNCHECKED
from tests.inbox.emails import eml
from tests.world import PIU, PVU, P, World

# Marker strings, each planted where only the people named may read it.
STAFF_ONLY = ("zqnote", "zqaccountnote", "zqclaimnote", "zqfilename", "zqcontent", "zqdraft")
NOT_FOR_THE_AUDITOR = ("zqothercase", "zqclaim1", "zqinvoice")
NOT_FOR_OUTSIDERS = ("zqban", "zqletter")
CALLS = b"""start,direction,calling,called,seconds,cic,end_office
2025-03-13 10:05:00,originating,5405550101,2125550102,185,0288,EXMPVAXA
2025-03-14 11:05:01,originating,5405550103,8045550104,unknown,0288,EXMPVAXA
"""


class Furnished(World):
    """`rows` has one row of each kind, which every role that sees such rows at all can see."""

    def __init__(self):
        super().__init__()
        case = self.audited_case(ban="ZQBAN")
        account = case.account
        self.users["auditor"] = self.add_user("auditor", case=case)
        self.rows = {
            "account": account,
            "case": case,
            "customer": self.customer,
            "contact": self.customer.contacts.get(),
            "office": self.office,
            "tariff": account.tariff,
            "filing": account.filings.last(),
            "deadline": case.deadlines.last(),
            "notice": case.notices.filter(state="issued").first(),
            "entry": case.history.first(),
            "seat": self.users["customer"].memberships.get(),
        }
        self.worker, self.head = self.actor(), self.actor(role="administrator")
        self.add_money(account)
        self.add_correspondence(account, case)
        self.add_records(account, case)
        self.add_receivables(account)

    def add_money(self, account):
        rows, worker = self.rows, self.worker
        for period in ("2025-02", "2025-03"):
            usage.record_billed(worker, account, P(period), {PVU: Decimal(5)})
        draft = account.adjustments.filter(state="draft").earliest("period")
        adjustments.approve(self.actor(role="manager"), [draft])
        rows["adjustment"] = account.adjustments.get(state="posted")
        rows["draft_adjustment"] = account.adjustments.filter(state="draft").first()
        due = worker.today(self.company) + timedelta(days=30)
        invoice = invoices.record_invoice(worker, account, "zqinvoice", Decimal("1234.56"), due=due)
        rows["invoice"] = invoice
        rows["payment"] = invoices.record_payment(worker, invoice, Decimal("0.10"))
        customer = self.actor(role="customer")
        rows["claim"] = claims.raise_claim(customer, invoice, Decimal(50), reason="zqclaim1")
        handoffs.ask_for(worker, self.company, P("2025-06"))
        self.finish_jobs()
        rows["handoff"] = self.company.handoffs.get()

    def add_correspondence(self, account, case):
        rows, worker = self.rows, self.worker
        rows["other_case"] = account.cases.create(
            stage="review", revision=case.revision, opened_on=case.opened_on, **about(PIU)
        )
        evidence.write_message(worker, rows["other_case"], "zqothercase")
        evidence.write_message(self.actor(role="customer"), case, "zqletter")
        for topic, note in (
            (case, "zqnote"),
            (account, "zqaccountnote"),
            (rows["claim"], "zqclaimnote"),
        ):
            evidence.write_message(worker, topic, note, internal=True)
            evidence.attach(worker, topic, ContentFile(b"zqcontent", "zqfilename"), internal=True)
        rows["upload"] = evidence.attach(worker, case, ContentFile(b"\0records", "records.bin"))
        email = eml("zqnote", "zqcontent", files={"zqfilename": b"zqcontent"})
        rows["email"] = receiving.receive(worker, self.company, email, case).mail
        rows["task"] = account.tasks.filter(state="open").first()
        issued = rows["notice"]
        rows["draft_notice"] = Notice.objects.create(
            account=account,
            case=case,
            kind=issued.kind,
            subject="zqdraft",
            content=issued.content,
            dated=issued.dated,
        )
        pdf.notice_pdf(issued)
        rows["mail"] = Mail.objects.filter(company=self.company).first()

    def add_records(self, account, case):
        rows, worker, company = self.rows, self.worker, self.company
        confirmed, self.reading, *_ = readings.statuses(account.tariff)
        readings.confirm_reading(self.head, account.tariff, confirmed)
        element = min(account.facility_elements())
        circuit = Facility(account=account, end_office=self.office, element=element)
        circuit.starts = worker.today(company)
        rows["facility"] = setup.save(worker, circuit)
        rows["invitation"], self.invitation_link = invitations.invite(
            worker, company, "kim@acme.example", "customer", customer=self.customer
        )
        rows["import"] = batches.start(worker, company, "calls", [ContentFile(CALLS, "calls.csv")])
        rows["load"] = loads.start(worker, company, [ContentFile(b"customer\nNew", "new.csv")])
        rows["load_file"] = rows["load"].files.get()
        files = [ContentFile(CALLS, "study.csv")]
        rows["study"] = studies.start(worker, company, files=files, account=account, case=case)
        work = {"company": company, "account": account, "started_at": worker.now}
        rows["comparison"] = CallComparison.objects.create(case=case, shared=True, **work)
        rows["call_export"] = CallExport.objects.create(period=P("2025-03"), **work)
        rows["mapping"] = SavedMapping.objects.create(company=company, name="Switch", mapping={})
        self.finish_jobs()
        rows["job"] = company.jobs.first()

    def add_receivables(self, account):
        rows, worker, company = self.rows, self.worker, self.company
        due = worker.today(company) + timedelta(days=30)
        settled = invoices.record_invoice(worker, account, "SETTLED", Decimal(90), due=due)
        line = bill_lines.Line("LS", Decimal(9000), Decimal("0.01"), Decimal(90))
        bill_lines.record_lines(worker, settled, [line])
        bill_lines.name_elements(worker, company, {"LS": [UNCHECKED]})
        setup.set_ledger_codes(self.head, company, {("receivable", ""): "1190"})
        charge = manual.adjust(worker, account, Decimal(5), "A returned check.")
        adjustments.approve(self.head, [charge])
        advice = [remittances.Advice(settled, Decimal(10)), remittances.Advice(charge, Decimal(5))]
        rows["remittance"] = remittances.record_remittance(
            worker, self.customer, Decimal(20), advice=advice
        )
        rows["settlement"] = settlements.propose(worker, [settled], Decimal(50), due)
        settlements.approve(self.head, rows["settlement"])
        sheet = (
            b"claim no,invoice,amount disputed,reason\nD1,zqinvoice,1,Rate\nD1,zqinvoice,2,Miles"
        )
        claimed = batches.start(worker, company, "claims", [ContentFile(sheet, "claims.csv")])
        self.finish_jobs()
        batches.confirm(worker, claimed)
        self.finish_jobs()
        rows["claim_batch"] = self.customer.claim_batches.get()

    def finish_jobs(self):
        for job in self.company.jobs.filter(state=Job.State.QUEUED):
            job_runner.run(job.pk)
