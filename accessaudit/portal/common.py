"""What the customer's pages share."""

from collections.abc import Callable
from typing import Any

import django_filters as filters
from django.db.models import Model
from django.urls import reverse

from accessaudit.web.lists import Column
from accessaudit.web.pages import Request


class BanFilter(filters.FilterSet):
    ban = filters.CharFilter("account__ban", "icontains", label="BAN")


def address(row: Model) -> str:
    """The customer's page for an account, case, notice, invoice, claim or adjustment."""
    return reverse(f"portal:{row._meta.model_name}", args=[row.pk])


def address_of(name: str) -> Callable[[Any], str | None]:
    """For a column that links to a related row."""
    return lambda row: address(related) if (related := getattr(row, name)) else None


def account_column() -> Column:
    return Column("BAN", "account.ban", "account__ban", "code", address_of("account"))


def format_of(request: Request) -> str:
    return "csv" if request.GET.get("format") == "csv" else "xlsx"
