"""The form for each step in `cases.workflows.offers`."""

from accessaudit.steps import audits, factors, noncompliance
from accessaudit.steps.base import StepForm

FORMS: dict[str, type[StepForm]] = {
    "request_data": factors.RequestData,
    "request_verification": factors.RequestVerification,
    "supply_data": factors.SupplyData,
    "answer_verification": factors.AnswerVerification,
    "accept_data": factors.AcceptData,
    "dispute": factors.Dispute,
    "propose_factor": factors.ProposeFactor,
    "accept_proposal": factors.AcceptProposal,
    "agree": factors.Agree,
    "develop_factor": factors.DevelopFactor,
    "let_stand": factors.LetStand,
    "withdraw": factors.Withdraw,
    "open_audit": audits.OpenAudit,
    "request_audit": audits.RequestAudit,
    "request_independent_auditor": audits.RequestIndependentAuditor,
    "name_auditor": audits.NameAuditor,
    "agree_auditor": audits.AgreeAuditor,
    "find_records_inadequate": audits.FindRecordsInadequate,
    "submit_finding": audits.SubmitFinding,
    "complete_audit": audits.CompleteAudit,
    "withdraw_audit": audits.WithdrawAudit,
    "bill_audit_cost": audits.BillAuditCost,
    "record_cure": noncompliance.RecordCure,
    "record_enforcement": noncompliance.RecordEnforcement,
    "withdraw_notice": noncompliance.WithdrawNotice,
}
