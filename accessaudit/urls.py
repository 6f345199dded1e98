from django.urls import include, path

from accessaudit.web import downloads, entry

urlpatterns = [
    path("", entry.home, name="home"),
    path("healthz", entry.healthz, name="healthz"),
    path("switch-company/", entry.switch_company, name="switch_company"),
    path("uploads/<int:pk>/", downloads.upload, name="upload"),
    path("notices/<int:pk>.pdf", downloads.notice_pdf, name="notice_pdf"),
    path("staff/", include("accessaudit.staff.urls")),
    path("portal/", include("accessaudit.portal.urls")),
    path("auditor/", include("accessaudit.auditor.urls")),
    path("api/v1/", include("accessaudit.api.urls")),
    path("", include("accessaudit.people.urls")),
    path("auth/", include("accessaudit.people.signin_urls")),
]
