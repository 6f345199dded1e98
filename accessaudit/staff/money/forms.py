"""Forms for money. Fields are named as the workflows name them, so a refusal lands on its field."""

from typing import Any

from django import forms
from django.db.models import QuerySet

from accessaudit.web.fields import YEARS, DayField, MoneyField, ParagraphField, PeriodField
from accessaudit.web.forms import DeliveryForm
from cases.models import Account, Claim, Invoice
from cases.workflows.outages import BILLED_AS
from tariffs.calendar import spell

DUE_FROM_TARIFF = "Leave it blank to use the tariff's due date."
MOMENTS = ("%Y-%m-%dT%H:%M", "%m/%d/%Y %H:%M", "%m/%d/%Y %I:%M %p")


class MoneyForm(forms.Form):
    def given(self, *leave_out: str) -> dict[str, Any]:
        """What was filled in, as a workflow's keyword arguments."""
        return {
            name: value
            for name, value in self.cleaned_data.items()
            if value is not None and name not in leave_out
        }


class OnAccountForm(MoneyForm):
    """`ban` is typed, since there can be thousands of accounts, and cleans to the account."""

    ban = forms.CharField(label="BAN", max_length=30)

    def __init__(self, *args: Any, accounts: QuerySet[Account], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.accounts = accounts

    def clean_ban(self) -> Account:
        ban = self.cleaned_data["ban"]
        alike = self.accounts.filter(ban__iexact=ban)
        if account := alike.filter(ban=ban).first() or alike.first():
            return account
        raise forms.ValidationError(f"No account has the BAN {ban}.")


class InvoiceForm(MoneyForm):
    number = forms.CharField(label="Invoice number", max_length=40)
    on = DayField(label="Bill date")
    amount = MoneyField()
    local_taxes = MoneyField(label="Local taxes within that amount", required=False)
    due = DayField(label="Due date", required=False, help_text=DUE_FROM_TARIFF)
    period = PeriodField(
        label="Usage period",
        required=False,
        help_text="Leave it blank for the period that ended before the bill date.",
    )
    final = forms.BooleanField(label="This is the account's final bill", required=False)

    def __init__(self, *args: Any, tariff_sets_due: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not tariff_sets_due:
            self.fields["due"].required = True
            self.fields["due"].help_text = "This tariff leaves the due date to the invoice."


class PaymentForm(MoneyForm):
    amount = MoneyField()
    on = DayField(label="Received on")
    reference = forms.CharField(label="Check or transfer number", max_length=60, required=False)


class MomentField(forms.DateTimeField):
    widget = forms.DateTimeInput({"type": "datetime-local"}, MOMENTS[0])
    input_formats = MOMENTS

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value.year not in YEARS:
            raise forms.ValidationError(f"The year must be from {YEARS[0]} to {YEARS[-1]}.")


class OutageForm(MoneyForm):
    service = forms.CharField(label="Circuit or line", max_length=120)
    billed_as = forms.ChoiceField(label="It is billed as", choices=list(BILLED_AS.items()))
    monthly_charge = MoneyField(label="Its charge for a month")
    reported_at = MomentField(label="Interruption reported")
    restored_at = MomentField(label="Service restored")


class ClaimForm(OnAccountForm):
    invoice = forms.CharField(label="Invoice number", max_length=40)
    billed_on = DayField(
        label="Bill date", required=False, help_text="If given, it is checked against the invoice."
    )
    reference = forms.CharField(label="Customer's claim number", max_length=40, required=False)
    category = forms.ChoiceField(label="What is disputed", choices=Claim.Category.choices)
    element = forms.CharField(label="Rate element or circuit", max_length=120, required=False)
    reason = ParagraphField(label="Customer's reason")
    amount = MoneyField(label="Amount disputed")
    withheld = MoneyField(label="Amount withheld", required=False)
    on = DayField(label="Received on")

    def clean_invoice(self) -> Invoice | None:
        account, number = self.cleaned_data.get("ban"), self.cleaned_data["invoice"]
        if not account:
            return None
        if invoice := account.invoices.live().filter(number=number).first():
            return invoice
        raise forms.ValidationError(f"Account {account} has no invoice {number}.")

    def clean_billed_on(self) -> None:
        invoice, day = self.cleaned_data.get("invoice"), self.cleaned_data["billed_on"]
        if invoice and day and day != invoice.billed_on:
            raise forms.ValidationError(f"Invoice {invoice} is dated {spell(invoice.billed_on)}.")


class ResolutionForm(DeliveryForm):
    credit = MoneyField(
        label="Amount to credit",
        help_text="The whole amount allows the claim, and 0 denies it.",
    )
    decision = ParagraphField(label="Reasons", help_text="These go in the letter to the customer.")
    on = DayField(label="Decided on")


class WithdrawalForm(MoneyForm):
    on = DayField(label="Withdrawn on")


class OwnerForm(forms.Form):
    owner: forms.Field = forms.ModelChoiceField(None, empty_label="Nobody yet")

    def __init__(self, *args: Any, staff: QuerySet, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["owner"].queryset = staff  # type: ignore[attr-defined]


class HandoffForm(forms.Form):
    period = PeriodField(help_text="The month in which the usage period starts.")
    bill_day = forms.TypedChoiceField(coerce=int, empty_value=None, required=False)

    def __init__(self, *args: Any, bill_days: list[int], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choices = [("", "Every bill day"), *((day, day) for day in bill_days)]
        self.fields["bill_day"].choices = choices  # type: ignore[attr-defined]
