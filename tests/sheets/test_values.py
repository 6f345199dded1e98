from datetime import date
from decimal import Decimal

import pytest

from sheets import SheetError, parse_date, parse_decimal, parse_period


@pytest.mark.parametrize(
    "text",
    [
        *("2025-03-04", "2025/3/4", "20250304", "3/4/2025", "03-04-25", "4-Mar-25", "4MAR2025"),
        *("March 4th, 2025", "Tue, 4 Mar 2025", "2025-03-04T00:00:00Z", "3/4/2025 12:00:00 AM"),
    ],
)
def test_dates(text):
    assert parse_date(text) == date(2025, 3, 4)


@pytest.mark.parametrize(
    "text", ["2025-03", "202503", "3/2025", "Mar-25", "March 2025", "3/1/2025"]
)
def test_periods(text):
    assert parse_period(text) == (2025, 3)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *[(text, "-1234.5") for text in ("($1,234.50)", "-$1,234.5", "$-1234.5", "1 234.50-")],
        *[("40 %", "40"), (".5", "0.5"), ("1.82E-04", "0.000182"), ("−7", "-7"), ("5 USD", "5")],
    ],
)
def test_numbers(text, number):
    assert parse_decimal(text) == Decimal(number)


@pytest.mark.parametrize(
    ("parse", "text"),
    [
        *[
            (parse_date, text)
            for text in ("", "2/30/2025", "13/13/2025", "0025-03-04", "Ma 4 2025")
        ],
        *[(parse_period, text) for text in ("2025-13", "2025", "Q1 2025", "0/2025")],
        *[(parse_decimal, text) for text in ("", "NaN", "12,5", "0,125", "1.2.3", "(-1)", "1e999")],
    ],
)
def test_refusals_quote_the_value(parse, text):
    with pytest.raises(SheetError, match="Write it like") as caught:
        parse(text)
    assert f'"{text}"' in str(caught.value)
