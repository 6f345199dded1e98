"""Getting around by keyboard and on a phone, and the checks that every journey relies on."""

import pytest
from playwright.sync_api import expect

from tests.browser.visitor import PHONE
from tests.world import PASSWORD

pytestmark = pytest.mark.browser


def test_by_keyboard_alone(site, world, visitor):
    case = world.audited_case()
    site.sweep()
    page, keys = visitor.page, visitor.page.keyboard

    def enter():
        visitor.go(lambda: keys.press("Enter"))

    def tab_to(target):
        for _ in range(60):
            keys.press("Tab")
            if target.evaluate("element => element === document.activeElement"):
                return
        pytest.fail(f"Tab never reaches {target}")

    visitor.open("/")
    expect(visitor.field("Email")).to_be_focused()
    keys.type(world.users["analyst"].email)
    keys.press("Tab")
    keys.type(PASSWORD)
    enter()
    keys.press("/")
    keys.type(str(case))
    enter()
    visitor.sees("Next steps")

    keys.press("Tab")
    expect(page.get_by_role("link", name="Skip to the content")).to_be_focused()
    keys.press("Enter")
    keys.press("Tab")
    expect(visitor.main.get_by_role("link").first).to_be_focused()
    tab_to(visitor.field("Message or note"))
    keys.type("Called 6/20 <b>twice</b>")
    keys.press("Tab")
    enter()
    expect(visitor.main.get_by_role("region", name="Timeline")).to_contain_text(
        "Called 6/20 <b>twice</b>"
    )


def test_on_a_phone(world, visitor):
    case = world.audited_case()
    visitor.page.set_viewport_size(PHONE)
    visitor.sign_in(world.users["analyst"])
    menu = visitor.page.get_by_role("navigation", name="Staff portal")
    button = visitor.page.get_by_role("button", name="Menu")

    expect(menu).to_be_hidden()
    button.click()
    expect(button).to_have_attribute("aria-expanded", "true")
    visitor.menu("Cases")
    expect(menu).to_be_hidden()
    visitor.follow(str(case))
    visitor.follow("Acme Long Distance · BAN-1")
    visitor.sees("Originating PVU")


def test_the_checks_catch_an_unlabeled_field_and_an_inline_style(world, visitor):
    def add(html):
        visitor.main.evaluate("(main, html) => main.insertAdjacentHTML('beforeend', html)", html)

    visitor.open("/")
    add("<p>Unlabeled <input></p>")
    with pytest.raises(AssertionError, match="label"):
        visitor.check()
    with visitor.page.expect_console_message():
        add("<p style='color: red'>Red</p>")
    assert "Content Security Policy" in visitor.errors.pop()


def test_a_serious_accessibility_fault_is_caught(visitor):
    visitor.open("/")
    visitor.main.evaluate("main => main.innerHTML += 'Unnamed: <button></button>'")
    with pytest.raises(AssertionError, match="button-name"):
        visitor.check()
