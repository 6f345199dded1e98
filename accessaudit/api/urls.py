from django.urls import path
from rest_framework.routers import SimpleRouter

from accessaudit.api import pages
from accessaudit.api.resources import (
    accounts,
    adjustments,
    balances,
    billing,
    casework,
    claims,
    comparisons,
    correspondence,
    factors,
    imports,
    inbox,
    jobs,
    loads,
    remittances,
    setup,
    steps,
    studies,
    tariffs,
)
from cases.forms.steps import STEPS

RESOURCES = {
    "me": setup.Me,
    "companies": balances.Companies,
    "staff": setup.Staff,
    "customers": balances.Customers,
    "contacts": setup.Contacts,
    "end-offices": setup.EndOffices,
    "tariffs": tariffs.Tariffs,
    "accounts": accounts.Accounts,
    "facilities": setup.Facilities,
    "filings": factors.Filings,
    "determinations": factors.Determinations,
    "usage": factors.UsageTotals,
    "cases": casework.Cases,
    "deadlines": casework.Deadlines,
    "tasks": casework.Tasks,
    "flags": casework.Flags,
    "notices": correspondence.Notices,
    "messages": correspondence.Messages,
    "uploads": correspondence.Uploads,
    "inbox": inbox.Inbox,
    "imports": imports.Imports,
    "loads": loads.Loads,
    "studies": studies.Studies,
    "call-comparisons": comparisons.CallComparisons,
    "call-exports": comparisons.CallExports,
    "contradictions": studies.Contradictions,
    "invoices": billing.Invoices,
    "payments": billing.Payments,
    "claims": claims.Claims,
    "claim-batches": claims.ClaimBatches,
    "remittances": remittances.Remittances,
    "settlements": remittances.Settlements,
    "bill-findings": balances.BillFindings,
    "element-names": balances.ElementNames,
    "ledger-codes": balances.LedgerCodes,
    "adjustments": adjustments.Adjustments,
    "handoffs": adjustments.Handoffs,
    "jobs": jobs.Jobs,
    "history": correspondence.History,
}

router = SimpleRouter(use_regex_path=False)
for prefix, resource in RESOURCES.items():
    router.register(prefix, resource, prefix)

app_name = "api"
urlpatterns = [
    path("", pages.reference, name="reference"),
    path("schema/", pages.schema, name="schema"),
    path("tokens/", pages.token_list, name="tokens"),
    path("tokens/<slug:key>/revoke/", pages.revoke_token, name="token_revoke"),
    *router.urls,
    *steps.routes("cases", casework.Cases.serializer_class, STEPS.values()),
    *steps.routes("accounts", setup.AccountSerializer, [s for s in STEPS.values() if s.opens_case]),
]
