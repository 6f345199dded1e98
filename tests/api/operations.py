"""Who is admitted to each operation, with a sound request for it. A new one needs a line here.

`{account}` stands for the id of that one of `Furnished.rows`. An operation that names a row admits
only those who hold the role for that row.
"""

import json
import re
from typing import NamedTuple

from django.core.files.base import ContentFile

from tariffs.pack import shipped_pack
from tests.route_table import (
    ADMINISTRATORS,
    APPROVERS,
    AUDITORS,
    CUSTOMERS,
    EVERYONE,
    STAFF,
    WORKERS,
)

PARTIES, BOTH_SIDES = WORKERS | CUSTOMERS, STAFF | CUSTOMERS
ROW = re.compile(r'"?\{([a-z_]+)\}"?')
FILE = "a file"


class Call(NamedTuple):
    who: set[str]
    method: str
    path: str
    data: dict

    def __str__(self):
        return f"{self.method} {self.path}"

    @property
    def names_a_row(self):
        return bool(ROW.search(self.path + json.dumps(self.data)))

    def address(self, site, **instead):
        return _filled(self.path, {name: row.pk for name, row in site.rows.items()} | instead)

    def body(self, site):
        ids = {name: row.pk for name, row in site.rows.items()}
        given = json.loads(_filled(json.dumps(self.data), ids))
        return {n: ContentFile(b"name\nNew", "a.csv") if v == FILE else v for n, v in given.items()}


def _filled(text, ids):
    return ROW.sub(lambda found: str(ids[found[1]]), text)


CALLS = []


def call(method, who, stem, ends="", /, **data):
    CALLS.extend(Call(who, method, f"{stem}{end}/", data) for end in ends.split() or [""])


def get(*args, **query):
    call("GET", *args, **query)


def post(*args, **body):
    call("POST", *args, **body)


def records(who, **rows):
    for plural, row in rows.items():
        get(who, plural.replace("_", "-"))
        get(who, f"{plural.replace('_', '-')}/{{{row}}}")


def editable(who, plural, row, change, **body):
    post(who, plural, **body)
    call("PATCH", who, f"{plural}/{{{row}}}", **change)


WHY, OWNER = {"reason": "Why not"}, {"owner": "{analyst}"}
ON_ACCOUNT, AT_COMPANY = {"account": "{account}"}, {"company": "{company}"}

records(EVERYONE, cases="case", deadlines="deadline", determinations="determination")
records(EVERYONE, notices="notice", messages="message", uploads="upload", history="entry")
records(BOTH_SIDES, customers="customer", contacts="contact", accounts="account")
records(BOTH_SIDES, facilities="facility", filings="filing", usage="usage", claims="claim")
records(BOTH_SIDES, invoices="invoice", payments="payment", adjustments="adjustment")
records(STAFF, companies="company", end_offices="office", tariffs="tariff", tasks="task")
records(STAFF, flags="flag", imports="import", studies="study", handoffs="handoff", jobs="job")
records(STAFF, contradictions="contradiction")
get(EVERYONE, "me")
get(STAFF, "staff")

editable(ADMINISTRATORS, "companies", "company", {"phone": "555-0100"}, name="New Telephone")
editable(WORKERS, "customers", "customer", {"acna": "ACM"}, name="New", **AT_COMPANY)
editable(WORKERS, "contacts", "contact", {"title": "Clerk"}, name="Kim", customer="{customer}")
call("DELETE", WORKERS, "contacts/{contact}")
editable(WORKERS, "end-offices", "office", {"miles": 9}, clli="NEWOVAXA", **AT_COMPANY)
parts = {"customer": "{customer}", "tariff": "{tariff}", **AT_COMPANY}
editable(WORKERS, "accounts", "account", {"cics": "288"}, ban="NEW", **parts)
parts = {"end_office": "{office}", "element": "none", "starts": "2025-01-01", **ON_ACCOUNT}
editable(WORKERS, "facilities", "facility", {"quantity": 2}, **parts)

get(STAFF, "tariffs/{tariff}/", "revisions rates readings download improvements")
post(ADMINISTRATORS, "tariffs/{tariff}/", "take-improvements decline-improvements")
parts = {"elements": ["none"], "percent": "-5", "starts": "2026-07-01"}
post(ADMINISTRATORS, "tariffs/{tariff}/step-rates", **parts)
post(ADMINISTRATORS, "tariffs", pack="fusion-ok", **AT_COMPANY)
post(ADMINISTRATORS, "tariffs/{tariff}/confirm-reading", reading="none")
post(
    ADMINISTRATORS,
    "tariffs/{tariff}/revise",
    rules=shipped_pack("lumos-va").rules_text,
    rates="",
    effective_on=None,
)

PVU, PIU = {"factor": "pvu.originating"}, {"factor": "piu.terminating"}
get(STAFF, "accounts/{account}/periods")
get(BOTH_SIDES, "accounts/{account}/periods/2025-03", known_on="2025-03-15")
get(BOTH_SIDES, "accounts/{account}/periods/2025-03/", "factors factors/pvu.originating")
get(STAFF, "accounts/{account}/what-if", value="10", first_period="2025-03", **PVU)
get(BOTH_SIDES, "accounts/{account}/filing-effect", **PIU)
get(PARTIES, "accounts/{account}/steps", **PIU)
post(WORKERS, "accounts/{account}/record-billed", period="2025-05", amount="12.00")
post(WORKERS, "accounts/{account}/rerate")
post(PARTIES, "filings", value="40", **PIU, **ON_ACCOUNT)
post(PARTIES, "filings/batch", factors={"piu.terminating": "40"}, **ON_ACCOUNT)
post(WORKERS, "filings/company-share", value="4", **PVU, **ON_ACCOUNT)
post(WORKERS, "filings/{filing}/", "void accept-late", **WHY)
total = {"end_office": "{office}", "direction": "terminating", "jurisdiction": "unknown"}
post(WORKERS, "usage", period="2025-03", totals=[total | {"minutes": "10"}], **ON_ACCOUNT)

for steps, factor in (("accounts/{account}/steps/", PIU), ("cases/{case}/steps/", {})):
    post(WORKERS, steps, "request-data open-audit", **factor)
    post(PARTIES, steps, "request-verification request-audit", **factor)
    post(WORKERS, steps, "dispute", contested_from="2025-04", ground="data", **factor)
    post(WORKERS, steps, "develop-factor", value="30", reason="no_data", **factor)
post(WORKERS, steps, "answer-verification accept-data let-stand bill-audit-cost record-cure")
post(WORKERS, steps, "propose-factor agree complete-audit", value="30")
post(WORKERS, steps, "withdraw withdraw-notice find-records-inadequate", **WHY)
post(WORKERS, steps, "record-enforcement", note="Orders refused")
post(PARTIES, steps, "supply-data request-independent-auditor agree-auditor")
post(PARTIES, steps, "name-auditor", auditor="Tick & Tie")
post(PARTIES, steps, "withdraw-audit", **WHY)
post(CUSTOMERS, steps, "accept-proposal", proposed="30")
post(AUDITORS, steps, "submit-finding", value="30")
get(EVERYONE, "cases/{case}/", "steps filings")
get(STAFF, "cases/{case}/bundle")
post(WORKERS, "cases/noncompliance", kind="none", failure="To pay", method="mail", **ON_ACCOUNT)
post(WORKERS, "", "cases/{case}/assign tasks/{task}/assign claims/{claim}/assign", **OWNER)
post(WORKERS, "deadlines/{deadline}/extend", due="2025-08-01", **WHY)
post(WORKERS, "tasks/{task}/decline", **WHY)
post(WORKERS, "tasks/assign", tasks=["{task}"], **OWNER)
post(WORKERS, "tasks/decline", tasks=["{task}"], **WHY)
post(APPROVERS, "adjustments/decline", adjustments=["{draft_adjustment}"], **WHY)
post(WORKERS, "filings/received", filings=[{"value": "40"} | PIU | ON_ACCOUNT], source="{upload}")
get(EVERYONE, "notices/download", notices=["{notice}"])
post(WORKERS, "notices/record-sent", notices=["{notice}"])
post(CUSTOMERS, "notices/acknowledge", notices=["{notice}"])

get(EVERYONE, "", "notices/{notice}/pdf uploads/{upload}/download")
post(WORKERS, "notices/{draft_notice}/issue", method="mail", tracking="1Z")
post(WORKERS, "notices/{draft_notice}/cancel", **WHY)
post(WORKERS, "notices/{notice}/record-delivery", tracking="1Z")
post(CUSTOMERS, "notices/{notice}/acknowledge")
post(PARTIES | AUDITORS, "messages", case="{case}", text="Hello")
post(PARTIES | AUDITORS, "uploads", case="{case}", file=FILE)
records(STAFF, inbox="email")
post(WORKERS, "inbox", file=FILE, **AT_COMPANY)
post(WORKERS, "inbox/{email}/file", claim="{claim}")
post(WORKERS, "inbox/{email}/", "share mark-done mark-not-delivered")

post(WORKERS, "imports", kind="customers", files=FILE, **AT_COMPANY)
get(STAFF, "imports/{import}/", "call-groups rejected-rows")
post(WORKERS, "imports/{import}/", "confirm discard")
post(WORKERS, "imports/{import}/read-again", direction="originating", all_calls_to="{account}")
post(WORKERS, "imports/{import}/bring-in", groups=[1], **ON_ACCOUNT)
post(WORKERS, "imports/{import}/withdraw", **WHY)
records(STAFF, loads="load")
post(WORKERS, "loads", files=FILE, **AT_COMPANY)
post(WORKERS, "loads/{load}/", "confirm discard")
post(WORKERS, "loads/{load}/answer", bill_day=5, offices={"EXMPVAXA": {"miles": 12}})
post(WORKERS, "loads/{load}/add-files", files=FILE)
post(WORKERS, "studies", uploads=["{upload}"], case="{case}", **AT_COMPANY)
columns = {"start": 1, "calling": "calling", "called": 4, "duration": 5}
post(WORKERS, "studies/{study}/run-again", mapping={"columns": columns})
post(WORKERS, "studies/{study}/attach", case="{case}")
get(STAFF, "studies/{study}/findings")
records(STAFF, call_comparisons="comparison", call_exports="call_export")
post(WORKERS, "call-comparisons", their_uploads=["{upload}"], case="{case}")
post(WORKERS, "call-comparisons/{comparison}/", "run-again share")
post(WORKERS, "call-exports", period="2025-03", **ON_ACCOUNT)
post(WORKERS, "call-exports/{call_export}/share")
post(WORKERS, "jobs/{job}/retry")

post(WORKERS, "invoices", number="NEW", amount="10.00", **ON_ACCOUNT)
post(WORKERS, "invoices/{invoice}/assess")
post(WORKERS, "", "invoices/{invoice}/void payments/{payment}/void", **WHY)
post(WORKERS, "payments", invoice="{invoice}", amount="1.00")
post(PARTIES, "claims", invoice="{invoice}", amount="1.00", **WHY)
post(WORKERS, "claims/{claim}/resolve", credit="5.00", decision="In part")
post(PARTIES, "claims/{claim}/withdraw")
post(WORKERS, "claims/{claim}/reopen", **WHY)
post(PARTIES, "claims/{claim}/contest", **WHY)
post(WORKERS, "claims/resolve", decisions=[{"claim": "{claim}", "credit": "0", "decision": "No"}])
get(STAFF, "claims/{claim}/proposal")
records(STAFF, claim_batches="claim_batch")
get(STAFF, "claim-batches/{claim_batch}/", "rows proposals")
records(BOTH_SIDES, remittances="remittance", settlements="settlement")
post(WORKERS, "remittances", customer="{customer}", amount="1.00")
post(WORKERS, "remittances/{remittance}/apply")
post(WORKERS, "", "remittances/{remittance}/void settlements/{settlement}/undo", **WHY)
post(WORKERS, "settlements/spread", invoices=["{invoice}"], pays="1.00")
post(WORKERS, "settlements", invoices=["{invoice}"], pays="1.00", pay_by="2030-01-01")
post(APPROVERS, "settlements/{settlement}/approve")
post(APPROVERS, "settlements/{settlement}/decline", **WHY)
get(STAFF, "", "bill-findings element-names ledger-codes companies/{company}/month-end")
post(WORKERS, "element-names", name="LS", elements=["(unchecked)"], **AT_COMPANY)
post(APPROVERS, "ledger-codes", kind="receivable", code="1190", **AT_COMPANY)
get(BOTH_SIDES, "", "customers/{customer}/statement invoices/{invoice}/lines")
get(STAFF, "accounts/{account}/periods/2025-03/balance")
post(WORKERS, "invoices/{invoice}/itemize", other_charges="0")
parts = {"element": "LS", "quantity": "10", "rate": "0.1", "amount": "1.00"}
post(WORKERS, "invoices/{invoice}/record-lines", lines=[parts])
post(WORKERS, "invoices/{invoice}/write-off", **WHY)
post(WORKERS, "adjustments/corrections", periods=["2025-03"], **ON_ACCOUNT)
post(WORKERS, "adjustments/manual", amount="-1.00", **WHY, **ON_ACCOUNT)
post(APPROVERS, "adjustments/{adjustment}/apply")
get(BOTH_SIDES, "adjustments/{adjustment}/trace")
post(APPROVERS, "adjustments/{draft_adjustment}/approve")
post(APPROVERS, "adjustments/approve", adjustments=["{draft_adjustment}"])
post(APPROVERS, "adjustments/{draft_adjustment}/decline", **WHY)
parts = {"reported_at": "2025-03-03T09:00:00Z", "restored_at": "2025-03-05T09:00:00Z"}
parts |= {"service": "DS1", "billed_as": "monthly", "monthly_charge": "300.00"}
post(WORKERS, "adjustments/outage-credit", **parts, **ON_ACCOUNT)
post(WORKERS, "handoffs", period="2025-07", **AT_COMPANY)
get(STAFF, "handoffs/{handoff}/factors")
