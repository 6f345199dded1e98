import pytest

from accessaudit.web import lists, paging
from tests.staff.casework.desk import desk

__all__ = ["desk"]


@pytest.mark.parametrize(
    ("page", "shown", "names"),
    [
        ("", "1–2 of more than 4", ["Acme Long Distance", "Carrier 0"]),
        ("0", "1–2 of more than 4", ["Acme Long Distance", "Carrier 0"]),
        ("x", "1–2 of more than 4", ["Acme Long Distance", "Carrier 0"]),
        ("2", "3–4 of 7", ["Carrier 1", "Carrier 2"]),
        ("99", "7–7 of 7", ["Carrier 5"]),
    ],
)
def test_a_long_list_is_counted_only_so_far_ahead(world, desk, monkeypatch, page, shown, names):
    monkeypatch.setattr(paging, "COUNTED", 4)
    monkeypatch.setattr(lists, "PAGE_SIZE", 2)
    for number in range(6):
        world.company.customers.create(name=f"Carrier {number}")
    assert shown in desk.read("customers", page=page)
    assert [row.name for row in desk.get("customers", page=page).context["page"]] == names
