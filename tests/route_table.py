"""Who is admitted to each route. A new route needs a line here, or test_routes.py fails.

`admit(who, names, **arguments)` gives routes a rule. An argument's value is the name of one of
`Furnished.rows`, which stands for that row's id, or a function of the `Furnished`, or plain text.
A route with a row among its arguments admits only those who hold the role *for that row*.
"""

from typing import Any, NamedTuple

from tariffs.pack import shipped_pack
from tariffs.questions.topics import topics

# Spelled out, not imported from cases.access, so that a change there cannot change the rule too.
ADMINISTRATORS = {"administrator"}
APPROVERS = {"administrator", "manager"}
WORKERS = {"administrator", "manager", "analyst"}
STAFF = {"administrator", "manager", "analyst", "read_only"}
CUSTOMERS = {"customer"}
AUDITORS = {"auditor"}
EVERYONE = STAFF | CUSTOMERS | AUDITORS
SIGNED_IN = EVERYONE | {"user"}
ANYONE = SIGNED_IN | {"stranger"}
FIRST_TOPIC = next(iter(topics(shipped_pack("lumos-va").rules)))


class Rule(NamedTuple):
    who: set[str]
    arguments: dict[str, Any]
    # Statuses that would otherwise mean a refusal, but that the admitted get here too.
    answers: tuple[int, ...]
    writers: set[str]  # those of `who` who may use a method that changes things


RULES: dict[str, Rule] = {}


def admit(who, names, namespace="", answers=(), writers=None, **arguments):
    for name in names.split():
        assert namespace + name not in RULES, f"{namespace}{name} has two rules"
        RULES[namespace + name] = Rule(who, arguments, answers, writers or who)


def staff(who, names, **options):
    admit(who, names, "staff:", **options)


def portal(names, **options):
    admit(CUSTOMERS, names, "portal:", **options)


# Shared, and getting in

admit(ANYONE, "healthz people:first_run")
admit(ANYONE, "home", answers=(403,))  # to someone with no role
admit(ANYONE, "people:invitation", token=lambda site: site.invitation_link.split("/")[-2])
admit(EVERYONE, "switch_company people:profile")
admit(EVERYONE, "upload", pk="upload")
admit(EVERYONE, "notice_pdf", pk="notice")
admit(ANYONE, "account_login account_logout account_inactive mfa_authenticate")
admit(ANYONE, "account_reset_password account_reset_password_done")
admit(ANYONE, "account_reset_password_from_key_done")
admit(ANYONE, "account_reset_password_from_key", uidb36="1", key="spent")
admit(ANYONE, "openid_connect_login openid_connect_callback", provider_id="sso", answers=(404,))
admit(SIGNED_IN, "account_reauthenticate account_change_password account_set_password")
admit(SIGNED_IN, "mfa_index mfa_reauthenticate mfa_activate_totp mfa_generate_recovery_codes")
admit(SIGNED_IN, "mfa_deactivate_totp", answers=(404,))  # to someone who has it off
admit(SIGNED_IN, "mfa_view_recovery_codes mfa_download_recovery_codes", answers=(404,))

# Staff: casework

staff(STAFF, "today case_stakes calendar deadlines search tasks cases")
staff(STAFF, "board", quarter="2025-04", writers=WORKERS)
staff(STAFF, "board_received", quarter="2025-04")
staff(WORKERS, "board_remind", quarter="2025-04")
staff(WORKERS, "case_new")
staff(WORKERS, "deadline_extend", pk="deadline")
staff(WORKERS, "task_decline", pk="task")
staff(WORKERS, "tasks_assign tasks_decline notices_sent")
staff(APPROVERS, "adjustments_decline")
staff(STAFF, "notices_download")
portal("notices_acknowledge")
staff(STAFF, "case what_if bundle", pk="case")
staff(WORKERS, "case_assign case_write case_upload invite_auditor", pk="case")
staff(WORKERS, "case_step", pk="case", name="complete_audit")
staff(WORKERS, "factor_step", pk="account", key="pvu.originating", name="request_data")

# Staff: accounts

staff(STAFF, "accounts")
staff(STAFF, "account account_facilities account_messages", pk="account")
staff(STAFF, "account_periods account_filings", pk="account")
staff(STAFF, "period", pk="account", period="2025-03")
staff(WORKERS, "billed_new", pk="account", period="2025-03")
staff(WORKERS, "account_write account_upload case_start usage_new filing_new", pk="account")
staff(WORKERS, "account_edit facility_new", pk="account")
staff(WORKERS, "company_share noncompliance_new", pk="interstate_account")
staff(WORKERS, "filing_accept filing_void", pk="filing")

# Staff: money

staff(STAFF, "adjustments invoices claims handoffs reports")
staff(WORKERS, "outage_account invoice_account claim_new handoff_new")
staff(WORKERS, "outage_new invoice_new", pk="account")
staff(STAFF, "adjustment", pk="draft_adjustment")
staff(APPROVERS, "adjustments_approve")
staff(APPROVERS, "adjustment_decline", pk="draft_adjustment")
staff(STAFF, "invoice", pk="invoice")
staff(WORKERS, "invoice_assess invoice_void payment_new", pk="invoice")
staff(WORKERS, "payment_void", pk="payment")
staff(STAFF, "claim", pk="claim")
staff(WORKERS, "claim_resolve claim_withdraw claim_assign claim_write claim_upload", pk="claim")
staff(WORKERS, "claim_reopen claim_contest", pk="claim")
staff(STAFF, "claimbatches bill_audit remittances settlements month_end")
staff(STAFF, "claimbatch", pk="claim_batch")
staff(WORKERS, "claims_decide manual_account element_names remittance_new settlement_new")
staff(APPROVERS, "ledger_codes")
staff(APPROVERS, "credit_apply", pk="adjustment")
staff(WORKERS, "manual_new", pk="account")
staff(WORKERS, "correct_period", pk="account", period="2025-03")
staff(STAFF, "bill_finding", group="corrected", writers=WORKERS)
staff(WORKERS, "invoice_parts invoice_write_off", pk="invoice")
staff(STAFF, "remittance", pk="remittance")
staff(WORKERS, "remittance_apply remittance_void", pk="remittance")
staff(STAFF, "settlement", pk="settlement")
staff(WORKERS, "settlement_undo", pk="settlement")
staff(STAFF, "statement", pk="customer")
staff(STAFF, "handoff handoff_adjustments", pk="handoff")

# Staff: tariffs and set-up

staff(STAFF, "tariffs setup sample_letter end_offices customers")
staff(STAFF, "rate_template", form="csv")
staff(STAFF, "tariff tariff_download tariff_revisions tariff_rates", pk="tariff")
staff(STAFF, "tariff_revision", pk="tariff", number=1)
staff(ADMINISTRATORS, "tariff_add tariff_copy tariff_upload schedule_new schedule_flat")
staff(ADMINISTRATORS, "tariff_edit tariff_clauses rate_new rate_import", pk="tariff")
staff(ADMINISTRATORS, "tariff_write")
staff(ADMINISTRATORS, "tariff_topics rate_grid rate_step", pk="tariff")
staff(ADMINISTRATORS, "tariff_topic", pk="tariff", slug=FIRST_TOPIC.slug)
staff(STAFF, "tariff_update", pk="tariff", writers=ADMINISTRATORS)
staff(ADMINISTRATORS, "rate_edit", pk="tariff", number=1, line=2)
staff(ADMINISTRATORS, "reading_confirm reading_change", pk="tariff", name=lambda site: site.reading)
staff(ADMINISTRATORS, "company_edit company_new procedures")
staff(WORKERS, "schedule_attach end_office_new customer_new account_new")
staff(WORKERS, "end_office_edit", pk="office")
staff(STAFF, "customer", pk="customer")
staff(WORKERS, "customer_edit contact_new", pk="customer")
staff(WORKERS, "contact_edit contact_remove", pk="contact")
staff(WORKERS, "facility_edit", pk="facility")

# Staff: imports and studies

staff(STAFF, "imports contradictions import_settings studies")
staff(WORKERS, "import_new", kind="accounts")
staff(STAFF, "import_template", kind="accounts")
staff(STAFF, "import import_rejected import_placed", pk="import")
staff(STAFF, "import_held", pk="import", writers=WORKERS)
staff(WORKERS, "import_reading import_confirm import_check import_discard", pk="import")
staff(WORKERS, "import_match import_withdraw", pk="import")
staff(STAFF, "import_progress", pk="job")
staff(WORKERS, "load_new")
staff(STAFF, "load", pk="load", writers=WORKERS)
staff(WORKERS, "load_discard", pk="load")
staff(WORKERS, "load_columns", pk="load", upload="load_file")
staff(WORKERS, "contradictions_check study_new")
staff(ADMINISTRATORS, "emi_layout area_codes")
staff(WORKERS, "mapping_delete", pk="mapping")
staff(STAFF, "study", pk="study")
staff(WORKERS, "study_reading study_again", pk="study")
staff(WORKERS, "study_narrow", pk="study", account="account")
staff(WORKERS, "study_attach", pk="study", case="case")
staff(STAFF, "callcomparisons callexports")
staff(WORKERS, "callexport_new")
staff(WORKERS, "case_compare", pk="case")
staff(WORKERS, "claim_compare", pk="claim")
staff(STAFF, "callcomparison", pk="comparison")
staff(WORKERS, "callcomparison_reading callcomparison_again callcomparison_share", pk="comparison")
staff(STAFF, "callexport", pk="call_export")
staff(WORKERS, "callexport_share", pk="call_export")

# Staff: notices, mail and records

staff(STAFF, "notices outbox status feed feed_issue feed_revoke history")
staff(STAFF, "notice", pk="draft_notice", writers=WORKERS)
staff(WORKERS, "notice_cancel", pk="draft_notice")
staff(WORKERS, "notice_resend", pk="notice")
staff(STAFF, "inbox")
staff(WORKERS, "inbox_drop")
staff(WORKERS, "incomingmail_claims", pk="email", answers=(404,))  # with no attachment named
staff(STAFF, "incomingmail", pk="email")
staff(WORKERS, "incomingmail_file incomingmail_share", pk="email")
staff(WORKERS, "incomingmail_done incomingmail_bounced", pk="email")
staff(WORKERS, "case_mail", pk="case")
staff(WORKERS, "claim_mail", pk="claim")
staff(WORKERS, "account_mail", pk="account")
staff(STAFF, "mail", pk="mail")
staff(WORKERS, "mail_retry mail_cancel", pk="mail")
staff(WORKERS, "job_retry", pk="job")
staff(WORKERS, "accounts_retry mails_retry mail_test invite")
staff(ANYONE, "feed_ics", token="unknown", answers=(404,))
staff(STAFF, "history_entry", pk="entry")
staff(ADMINISTRATORS, "people")
staff(ADMINISTRATORS, "person", pk="seat")
staff(WORKERS, "person_remove", pk="seat")
staff(WORKERS, "invitation_withdraw invitation_resend", pk="invitation")

# Customers and auditors

portal("home guide deadlines accounts cases notices invoices claims adjustments statement")
portal("file file_sheet file_template file_confirm receipt filings")
portal("claim_new claim_sheet claim_template claim_confirm")
portal("account account_message account_upload", pk="account")
portal("period", pk="account", period="2025-03")
portal("factor_step", pk="account", key="pvu.originating", name="request_audit")
portal("case case_message case_upload", pk="case")
portal("case_step", pk="case", name="supply_data")
portal("notice notice_acknowledge", pk="notice")
portal("invoice", pk="invoice")
portal("claim claim_contest claim_withdraw claim_message claim_upload", pk="claim")
portal("adjustment", pk="adjustment")
admit(AUDITORS, "home guide", "auditor:")
admit(AUDITORS, "case_compare", "auditor:", pk="case")
admit(AUDITORS, "comparison", "auditor:", pk="comparison")
admit(AUDITORS, "case finding case_message case_upload", "auditor:", pk="case")

# The API's pages

admit(ANYONE, "api:reference api:schema")
admit(EVERYONE, "api:tokens")
admit(EVERYONE, "api:token_revoke", key="unknown", answers=(404,))
