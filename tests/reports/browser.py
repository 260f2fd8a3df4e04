"""Fixtures for looking at pages in the machine's own Chromium."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

PHONE = {"width": 390, "height": 844}


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.skip("needs Chromium or Chrome on PATH")
    with sync_playwright() as playwright:
        # Emulating a graphics card takes longer than drawing without one.
        flags = ["--disable-background-networking", "--disable-gpu"]
        browser = playwright.chromium.launch(executable_path=program, args=flags)
        yield browser
        browser.close()


@pytest.fixture
def page(browser):
    """A phone's screen. `page.complaints` gathers what the console would show in red."""
    page = browser.new_page(viewport=PHONE)
    page.complaints = []
    page.on("console", lambda line: line.type == "error" and page.complaints.append(line.text))
    page.on("pageerror", lambda error: page.complaints.append(str(error)))
    yield page
    page.close()


def scrolls_sideways(page):
    return page.evaluate("document.documentElement.scrollWidth") > PHONE["width"]


def broken_images(page):
    return page.evaluate("[...document.images].filter(i => !i.naturalWidth).map(i => i.alt)")
