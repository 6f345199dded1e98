from django.urls import path

from accessaudit.staff.accounts import filings, noncompliance, overview, periods, recording, usage

urlpatterns = [
    path("accounts/", overview.account_list, name="accounts"),
    path("accounts/<int:pk>/", overview.account_page, name="account"),
    path("accounts/<int:pk>/facilities/", overview.facilities, name="account_facilities"),
    path("accounts/<int:pk>/messages/", overview.correspondence, name="account_messages"),
    path("accounts/<int:pk>/periods/", periods.period_list, name="account_periods"),
    path("accounts/<int:pk>/periods/<period>/", periods.period_page, name="period"),
    path("accounts/<int:pk>/periods/<period>/billed/", usage.enter_billed, name="billed_new"),
    path("accounts/<int:pk>/usage/", usage.enter_usage, name="usage_new"),
    path("accounts/<int:pk>/filings/", filings.filing_list, name="account_filings"),
    path("accounts/<int:pk>/filings/new/", recording.record, name="filing_new"),
    path("accounts/<int:pk>/company-share/", recording.set_company_share, name="company_share"),
    path("accounts/<int:pk>/noncompliance/", noncompliance.give_notice, name="noncompliance_new"),
    path("filings/<int:pk>/accept/", filings.accept_late, name="filing_accept"),
    path("filings/<int:pk>/void/", filings.void, name="filing_void"),
]
