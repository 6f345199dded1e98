"""Short explanations of the trade's terms, for readers who do not use them daily."""

import re

TERMS = {
    "PIU": "Percent Interstate Usage: the share of minutes billed at interstate rates when the "
    "call records do not show where the calls began and ended.",
    "PVU": "Percent VoIP Usage: the share of minutes that begin or end as internet calls, and are "
    "billed at VoIP rates.",
    "PVUT": "The telephone company's own VoIP share, which is combined with the customer's PVU.",
    "PLU": "Percent Local Usage: the share of intrastate minutes that are local.",
    "SPIU": "Signaling PIU: the interstate share of signaling messages.",
    "SPLU": "Signaling Percent Local Usage: the local share of intrastate signaling messages.",
    "Inter-MTA": "Wireless calls that cross from one Major Trading Area to another.",
    "8YY": "Toll-free calls, such as those to 800 and 888 numbers.",
    "BAN": "Billing account number.",
    "ACNA": "Access Customer Name Abbreviation: the industry's code for a carrier's name.",
    "CIC": "Carrier identification code: the four digits that route calls to a carrier.",
    "Re-rating": "Working a past bill out again with the factor that should have applied.",
    "Developed factor": "One that the telephone company works out in place of the customer's.",
    "Last undisputed factor": "The one in force before the periods in dispute.",
    "Billing percentage": "This company's share of a route that it provides with another.",
}
_PATTERNS = {
    term: re.compile(rf"\b{re.escape(term)}s?\b", 0 if term.isupper() else re.IGNORECASE)
    for term in TERMS
}


def terms_in(text: str) -> list[tuple[str, str]]:
    """The terms that a text uses, each with its explanation."""
    lower = text.lower()  # a plain search rules most out, and is far quicker than a pattern
    likely = (term for term in TERMS if term.lower() in lower)
    return [(term, TERMS[term]) for term in likely if _PATTERNS[term].search(text)]
