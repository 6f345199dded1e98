"""The parts of allauth that are offered, under the names that it looks for."""

from allauth.account import views as account
from allauth.mfa.base import views as mfa
from allauth.mfa.recovery_codes import views as codes
from allauth.mfa.totp import views as totp
from django.conf import settings
from django.urls import path, re_path
from django.views.decorators.cache import never_cache
from django.views.generic import RedirectView, TemplateView

from accessaudit.people import single_sign_on
from accessaudit.web.pages import public, signed_in

sign_in = account.LoginView.as_view(
    extra_context={"provider": lambda: settings.OIDC_URL and settings.OIDC_NAME}
)
reset = account.PasswordResetView.as_view(
    extra_context={"can_mail": lambda: settings.MAIL_CONFIGURED}
)

urlpatterns = [
    path("login/", public(single_sign_on.may_lead_to_provider(sign_in)), name="account_login"),
    path("logout/", public(account.logout), name="account_logout"),
    path(
        "inactive/",
        public(TemplateView.as_view(template_name="account/inactive.html")),
        name="account_inactive",
    ),
    path("confirm/", signed_in(account.reauthenticate), name="account_reauthenticate"),
    path("password/change/", signed_in(account.password_change), name="account_change_password"),
    path("password/set/", signed_in(account.password_set), name="account_set_password"),
    path("password/reset/", public(reset), name="account_reset_password"),
    path(
        "password/reset/sent/",
        public(account.password_reset_done),
        name="account_reset_password_done",
    ),
    path(
        "password/reset/done/",
        public(RedirectView.as_view(pattern_name="account_login")),
        name="account_reset_password_from_key_done",
    ),
    re_path(
        r"^password/reset/(?P<uidb36>[0-9A-Za-z]{1,12})-(?P<key>[0-9A-Za-z-]+)/$",
        public(never_cache(account.password_reset_from_key)),
        name="account_reset_password_from_key",
    ),
    path(
        "two-factor/",
        signed_in(RedirectView.as_view(pattern_name="people:profile")),
        name="mfa_index",
    ),
    path("two-factor/code/", public(mfa.authenticate), name="mfa_authenticate"),
    path("two-factor/confirm/", signed_in(mfa.reauthenticate), name="mfa_reauthenticate"),
    path("two-factor/on/", signed_in(never_cache(totp.activate_totp)), name="mfa_activate_totp"),
    path("two-factor/off/", signed_in(totp.deactivate_totp), name="mfa_deactivate_totp"),
    path("recovery-codes/", signed_in(codes.view_recovery_codes), name="mfa_view_recovery_codes"),
    path(
        "recovery-codes/download/",
        signed_in(codes.download_recovery_codes),
        name="mfa_download_recovery_codes",
    ),
    path(
        "recovery-codes/replace/",
        signed_in(codes.generate_recovery_codes),
        name="mfa_generate_recovery_codes",
    ),
    path("<slug:provider_id>/start/", single_sign_on.start, name="openid_connect_login"),
    path("<slug:provider_id>/callback/", single_sign_on.finish, name="openid_connect_callback"),
]
