"""A year of a billing system's exports under the Lumos tariff, with its own headings.

Two carriers use three end offices in both directions. No file lists the customers, accounts or
offices. From July, local switching is billed at 0.0293 where the tariff says 0.0273.
"""

from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal

from tests.real_size import YEAR

CARRIERS = {"VA-0288": "Acme Long Distance", "VA-0432": "Borealis Voice"}
OFFICES = {"EXMPVAXA": (12, 2), "EXMPVAXB": (7, 1), "EXMPVAXC": (23, 2)}  # miles, terminations
MINUTES = {"Interstate": 60_000, "Intrastate": 40_000, "Unknown": 10_000}
INTRASTATE, INTERSTATE = 47_000, 63_000  # at the filed PIU of 30; the measured one is 60
ELEMENTS = {"LS2": "local_switching", "TSW": "tandem_switching"}
RATES = {
    "Orig": {
        "Tandem switched facility": "0.000543",
        "Tandem switched termination": "0.003266",
        "TSW": "0.016797",
        "LS2": "0.0273",
        "Information surcharge": "0.0475",
    },
    "Term": {
        "Tandem switched facility": "0.000182",
        "Tandem switched termination": "0.000944",
        "TSW": "0.003002",
    },
}


def exports(periods=YEAR):
    """Each file's text by its name. Every bill is paid 9 days late, but for the very last."""
    usage = ["BAN,Usage Month,CLLI,Direction,Jurisdiction,MOU,Billed PIU"]
    lines = ["BAN,Invoice No,CLLI,Orig/Term,Juris,Rate Element,Qty,Miles,Unit Rate,Charge"]
    invoices = ["BAN,Carrier Name,CIC,Invoice No,Invoice Date,Due Date,Invoice Total"]
    payments = ["Invoice No,Date Received,Amount Paid,Check No"]
    for ban, carrier in CARRIERS.items():
        for period in periods:
            number, billed_on, total = f"{ban[3:]}-{period}", (period + 1).start(), 0
            for office in OFFICES:
                for direction in RATES:
                    place = f"{office},{direction}"
                    usage += [f"{ban},{period},{place},{j},{n},30" for j, n in MINUTES.items()]
                    for *cells, amount in _charges(period, office, direction):
                        lines.append(f"{ban},{number},{place},{','.join(map(str, cells))},{amount}")
                        total += amount
            due = billed_on + timedelta(30)
            invoices.append(f"{ban},{carrier},{ban[3:]},{number},{billed_on},{due},{total}")
            payments.append(f"{number},{due + timedelta(9)},{total},{7000 + len(payments)}")
    factors = ["BAN,Date Filed,Orig PIU,Term PIU"]
    factors += [f"{ban},2024-10-10,30,30" for ban in CARRIERS]
    rates = ["Rate Element,Per,Price,Section", "Interstate access,minute,0.005,FCC 3.1"]
    files = [payments[:-1], lines, rates, usage, invoices, factors]
    return {f"export{n}.csv": "\n".join([*rows, ""]) for n, rows in enumerate(files, 1)}


def _charges(period, office, direction):
    miles, terminations = OFFICES[office]
    yield "Interstate", "Interstate access", INTERSTATE, "", "0.005", Decimal("315.00")
    for name, rate in RATES[direction].items():
        if name == "LS2" and period.start() >= date(2025, 7, 1):
            rate = "0.0293"
        quantity = {
            "Tandem switched termination": INTRASTATE * terminations,
            "Information surcharge": INTRASTATE // 100,
        }.get(name, INTRASTATE)
        by_mile = miles if name == "Tandem switched facility" else ""
        amount = Decimal(rate) * quantity * (by_mile or 1)
        cents = amount.quantize(Decimal("0.01"), ROUND_HALF_UP)
        yield "Intrastate", name, quantity, by_mile, rate, cents
