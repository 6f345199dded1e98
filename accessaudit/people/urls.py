from django.urls import path

from accessaudit.people import first_run, joining, profile

app_name = "people"
urlpatterns = [
    path("welcome/", first_run.first_run, name="first_run"),
    path("invitations/<slug:token>/", joining.invitation, name="invitation"),
    path("profile/", profile.profile, name="profile"),
]
