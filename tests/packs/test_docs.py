import re
from pathlib import Path

from tariffs.pack import parse_pack, shipped_ids, shipped_pack
from tariffs.rates import CONDITIONS, ROLES, UNITS
from tariffs.ratesheet import HEADER
from tariffs.schema import Rules
from tariffs.terms import BUCKETS

DOCS = Path(__file__).parents[2] / "docs" / "reference"
FORMAT = (DOCS / "packs.md").read_text()
QUOTED = set(re.findall(r"`([\w.]+)`", FORMAT))


def words(schema):
    """Every key and every allowed word in a JSON schema."""
    if isinstance(schema, dict):
        yield from (*schema.get("properties", ()), *schema.get("enum", ()))
        schema = list(schema.values())
    for part in schema if isinstance(schema, list) else ():
        yield from words(part)


def test_every_key_and_allowed_word_of_the_rules_is_documented():
    wanted = set(words(Rules.model_json_schema()))
    assert {"due_day", "daily_compound", "inter_mta"} <= wanted
    assert wanted - QUOTED == set()


def test_every_column_and_allowed_word_of_the_rates_is_documented():
    assert {*HEADER, *UNITS, *ROLES, *BUCKETS, *sum(CONDITIONS, ())} - QUOTED == set()


def test_the_example_is_a_valid_pack():
    rules, rates = (re.search(f"```{kind}\n(.*?)```", FORMAT, re.S)[1] for kind in ("yaml", "csv"))
    pack = parse_pack(rules, rates.encode())
    assert (pack.rules.id, len(pack.rates.rows)) == ("pine-valley", 3)


def test_the_counts_of_rates_and_readings_are_current():
    page = (DOCS / "tariffs.md").read_text()
    packs = [shipped_pack(pack_id) for pack_id in shipped_ids()]
    for pack in packs:
        row = next(line for line in page.splitlines() if line.startswith(f"| `{pack.rules.id}`"))
        assert row.endswith(f"| {len(pack.rates.rows)} | {len(pack.rules.readings)} |")
    assert f"{sum(len(pack.rates.rows) for pack in packs)} rate rows" in page
