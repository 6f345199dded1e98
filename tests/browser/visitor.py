"""A person at a browser, who finds things by role and name. Each page they reach is checked."""

import re
from urllib.parse import urlsplit

from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.world import PASSWORD

PATIENCE = 60_000  # milliseconds; only a failing test waits this long
PHONE = {"width": 390, "height": 800}
DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""

# The lesser rules are not run, and only findings come back: axe's whole report is slow to send.
SERIOUS_FINDINGS = """async () => {
  const lesser = axe._audit.rules.filter((rule) => ["minor", "moderate"].includes(rule.impact));
  const rules = Object.fromEntries(lesser.map((rule) => [rule.id, { enabled: false }]));
  const { violations } = await axe.run({ rules, resultTypes: ["violations"], selectors: false });
  return violations.map((found) => [found.id, found.nodes.map((node) => node.html)]);
}"""
_checked = set()


class Visitor:
    def __init__(self, page):
        self.page, self.main = page, page.get_by_role("main")
        self.errors = []
        page.set_default_timeout(PATIENCE)
        page.on("pageerror", lambda error: self.errors.append(f"{page.url}: {error}"))
        page.on("console", self._hear)  # Chromium reports CSP violations and failed loads here

    def _hear(self, message):
        if message.type == "error":
            self.errors.append(f"{self.page.url}: {message.text}")

    def check(self):
        """Fail on a console error, sideways scrolling, or a serious accessibility finding."""
        self.page.wait_for_load_state()
        assert not self.errors, self.errors
        overflows = self.page.evaluate("document.documentElement.scrollWidth > innerWidth")
        assert not overflows, f"{self.page.url} scrolls sideways"
        # axe is slow, so it skips a page that differs from an earlier one only in its numbers.
        shape = re.sub(r"\d+", "", urlsplit(self.page.url).path + self.main.inner_text())
        if (seen := (shape, self.page.viewport_size["width"])) not in _checked:
            self.page.evaluate(AXE_SCRIPT)
            findings = self.page.evaluate(SERIOUS_FINDINGS)
            assert not findings, f"{self.page.url}: {findings}"
            _checked.add(seen)

    def open(self, address):
        self.page.goto(address)
        self.check()

    def sign_in(self, user):
        self.page.goto("about:blank")  # so that no page is polling when its session ends
        self.page.context.clear_cookies()
        self.open("/")
        self.fill({"Email": user.email, "Password": PASSWORD})
        self.press("Sign in")

    def link(self, name):
        return self.main.get_by_role("link", name=name, exact=True)

    def button(self, name):
        return self.main.get_by_role("button", name=name, exact=True)

    def field(self, label):
        return self.main.get_by_label(
            re.compile(rf"^\s*{re.escape(label)}\s*(\(?optional\)?)?\s*$")
        )

    def row(self, text):
        return self.main.get_by_role("row").filter(has_text=text)

    def go(self, action):
        """Do something that leads to another page, and check that page."""
        with self.page.expect_navigation():
            action()
        self.check()

    def menu(self, name):
        self.go(self.page.locator("#menu").get_by_role("link", name=name, exact=True).click)

    def follow(self, name):
        self.go(self.link(name).first.click)

    def press(self, name):
        self.go(self.button(name).click)

    def fill(self, values):
        for label, value in values.items():
            self.field(label).fill(value)

    def choose_step(self, name):
        """A step that is not the recommended one is folded away."""
        if not self.link(name).count():
            self.main.get_by_text("Other steps that the tariff allows").click()
        self.follow(name)

    def take_step(self, name, values):
        self.choose_step(name)
        self.fill(values)
        self.press(name)
        self.sees("The step is in the case's timeline.")

    def attach(self, label, files):
        self.field(label).set_input_files(
            [{"name": n, "mimeType": "text/csv", "buffer": t.encode()} for n, t in files.items()]
        )

    def drop(self, name, text):
        """Drag a file onto the page."""
        self.go(lambda: self.page.evaluate(DROP, [name, text]))

    def sees(self, *texts):
        for text in texts:
            expect(self.main).to_contain_text(text, use_inner_text=True)

    def download(self, name):
        with self.page.expect_download() as started:
            self.link(name).first.click()
        return started.value.path()

    def read_pdf(self, name):
        pages = PdfReader(self.download(name)).pages
        return " ".join(word for page in pages for word in page.extract_text().split())
