from django.urls import path

from accessaudit.staff.records import history, inviting, people

urlpatterns = [
    path("history/", history.history, name="history"),
    path("history/<int:pk>/", history.entry, name="history_entry"),
    path("people/", people.listing, name="people"),
    path("people/<int:pk>/", people.person, name="person"),
    path("people/<int:pk>/remove/", people.remove, name="person_remove"),
    path("people/invite/", inviting.invite, name="invite"),
    path("people/invitations/<int:pk>/withdraw/", inviting.revoke, name="invitation_withdraw"),
    path("people/invitations/<int:pk>/resend/", inviting.resend, name="invitation_resend"),
    path("cases/<int:pk>/auditor/", inviting.invite_auditor, name="invite_auditor"),
]
