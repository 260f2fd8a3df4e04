"""A person at the pages, in a real browser."""

import re
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

SLOW = 60_000  # milliseconds: a limit for a busy machine, not a measure of speed


class Person:
    """Goes by the words on the page. Each page that they leave is checked for accessibility."""

    def __init__(self, page):
        self.page, self.downloads, self._checked = page, [], set()
        page.set_default_timeout(SLOW)

    def press(self, words):
        self.check()
        named = {"name": re.compile(rf"^{re.escape(words)}", re.IGNORECASE)}
        target = self.page.get_by_role("button", **named).or_(
            self.page.get_by_role("link", **named)
        )
        if "PDF" in words or words in ("Excel", "CSV"):
            with self.page.expect_download() as started:
                target.first.click()
            self.downloads.append(Path(started.value.path()).read_bytes())
        else:
            with self.page.expect_navigation():
                target.first.click()

    def choose(self, words):
        named = {"name": re.compile(rf"^{re.escape(words)}(\s|$)")}
        roles = (self.page.get_by_role(role, **named) for role in ("radio", "checkbox"))
        next(roles).or_(next(roles)).check()

    def unfold(self, words):
        self.page.locator("summary", has_text=words).click()

    def enter(self, label, text):
        field = self.page.get_by_label(label, exact=True)
        if field.evaluate("field => field.tagName") != "SELECT":
            field.fill(text)
        elif field.evaluate("field => field.selectedOptions[0].text") != text:
            field.press("Shift")  # as with the keyboard, where a choice sends nothing yet
            field.select_option(label=text)

    def sees(self, text):
        expect(self.page.locator("body")).to_contain_text(text, timeout=SLOW, use_inner_text=True)

    def check(self):
        page = self.page
        look = page.evaluate(
            "[...document.querySelectorAll('[class], [name]')].map(e => e.className + e.name)"
        )
        if (kind := frozenset(look)) in self._checked:
            return
        self._checked.add(kind)
        found = Axe().run(page).response["violations"]
        serious = [each for each in found if each["impact"] in ("serious", "critical")]
        assert [(each["id"], each["nodes"][0]["html"]) for each in serious] == [], page.url
        assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
