"""Forms for getting in. allauth's own are used for their checks, in our words."""

from typing import Any

from allauth.account import forms as account
from allauth.mfa.base import forms as mfa
from allauth.mfa.totp import forms as totp
from django import forms
from django.conf import settings

PASSWORD_ADVICE = (
    f"At least {settings.PASSWORD_MIN_LENGTH} characters. A few unrelated words work well."
)
LABELS = {
    "oldpassword": "Current password",
    "password1": "New password",
    "password2": "New password again",
    "code": "Code",
}


class Plain(forms.Form):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            field.widget.attrs.pop("placeholder", None)
            field.label = LABELS.get(name, field.label)
            field.help_text = PASSWORD_ADVICE if name == "password1" else ""
        first = next(iter(self.fields.values()))
        first.widget.attrs["autofocus"] = True
        if "code" in self.fields:
            first.widget.attrs |= {"class": "short", "inputmode": "numeric"}


class SignInForm(Plain, account.LoginForm):
    pass


class ResetForm(Plain, account.ResetPasswordForm):
    pass


class ResetKeyForm(Plain, account.ResetPasswordKeyForm):
    pass


class ChangePasswordForm(Plain, account.ChangePasswordForm):
    pass


class SetPasswordForm(Plain, account.SetPasswordForm):
    pass


class ConfirmPasswordForm(Plain, account.ReauthenticateForm):
    pass


class CodeForm(Plain, mfa.AuthenticateForm):
    pass


class ConfirmCodeForm(Plain, mfa.ReauthenticateForm):
    pass


class FirstCodeForm(Plain, totp.ActivateTOTPForm):
    pass


class NameForm(forms.Form):
    name = forms.CharField(
        label="Your name", max_length=150, widget=forms.TextInput({"autocomplete": "name"})
    )


class NewLoginForm(NameForm):
    password = forms.CharField(
        strip=False,
        help_text=PASSWORD_ADVICE,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )
    again = forms.CharField(
        label="Password again",
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )

    def clean_again(self) -> str:
        again = self.cleaned_data["again"]
        if again != self.cleaned_data.get("password", again):
            raise forms.ValidationError("The two passwords differ.")
        return again
