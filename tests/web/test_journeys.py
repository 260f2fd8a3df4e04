"""From an empty folder to a PDF, in Chromium, against the real daemon."""

import shutil
import tomllib

import pytest
import xlsxwriter
from playwright.sync_api import expect

from tests.lab import SPRINGS, springs
from tests.web.editors import ANNA, serving
from tests.web.opened import opened
from tests.web.person import SLOW, Person
from tests.web.test_guides import DOCS

DESKTOP = {"width": 1200, "height": 800}


@pytest.fixture
def person(page, tmp_path):
    """At the first page of a new lab, whose folder is `lab`."""
    with opened(tmp_path / "lab") as process:
        page.goto(process.link)
        person = Person(page)
        person.lab = tmp_path / "lab"
        yield person
        assert "Traceback" not in process.said()


def technicians_workbook(path, rows):
    """With a title, German headings, a word of the lab's own and a column of remarks."""
    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet("Versuch")
        sheet.write_row(0, 0, ["Dauerlauf Blattfedern"])
        sheet.write_row(2, 0, ["Prüfling", "Laufzeit [h]", "Ergebnis", "Bemerkung"])
        for line, row in enumerate(SPRINGS[:rows], 3):
            name, age, _ = row.split(",")
            sheet.write_row(line, 0, [name, int(age), "Auge ab" if line % 2 else "Bruch", "-"])


def answer(person, title, specimens):
    person.enter("Title", title)
    person.enter("How many specimens?", specimens)


def finish(person):
    person.press("Decide")
    person.enter("Why?", "Enough")
    person.press("Stop and close the test")
    person.sees("Closed")
    person.press("PDF")
    assert person.downloads[-1].startswith(b"%PDF")


def test_a_technicians_workbook(person, page):
    page.set_viewport_size(DESKTOP)
    technicians_workbook(person.lab / "Federn [2].xlsx", 9)
    person.press("New test")
    person.press("Use only this file")
    assert page.get_by_label("Laufzeit [h]").input_value() == "age"
    person.sees("Then: 9 failed")
    person.press('"Auge ab" means failed')
    person.sees("9 specimens so far: 9 failed")
    person.press("Continue")
    answer(person, "Blattfedern", "25")
    person.press("Continue")
    person.sees("Say whether the specimens age together")
    person.choose("Yes, all together")
    person.press("Continue")
    person.sees("A typical test of 25 specimens stops at")
    person.press("Save")
    person.sees("Continue the test")

    technicians_workbook(person.lab / "Federn [2].xlsx", 10)
    person.sees("Stable at 10 failures")
    finish(person)
    person.press("Excel")
    assert person.downloads[-1].startswith(b"PK")
    for tab in ("Ledger", "All tests", "Problems", "Deliveries", "All tests"):
        person.press(tab)


def test_files_of_measurements_with_the_limit_picked_on_the_plot(person, page):
    page.set_viewport_size(DESKTOP)
    shutil.copytree(DOCS / "examples" / "cells", person.lab / "cells")
    for words in ("New test", "cells", "Use this folder"):
        person.press(words)
    label = page.locator(".plot text", has_text="2.2").last
    label.scroll_into_view_if_needed()
    level = label.evaluate("text => text.previousElementSibling.getBoundingClientRect().toJSON()")
    with page.expect_navigation():
        page.mouse.click(level["x"] + 100, level["y"] + level["height"] / 2)
    person.sees("red ones have failed")
    person.press("Continue")
    answer(person, "Cells", "8")
    person.press("Continue")
    person.press("Save")
    (source,) = tomllib.loads((person.lab / "lifemon.toml").read_text())["tests"]["cells"][
        "sources"
    ]
    assert source["fails_when"]["below"] == pytest.approx(2.2, abs=0.005)
    files = (file.read_text("utf-8").splitlines()[1:] for file in person.lab.glob("cells/*"))
    lowest = [min(float(row.split(",")[1]) for row in rows) for rows in files]
    person.sees(f"{sum(each < source['fails_when']['below'] for each in lowest)} failed")
    finish(person)


def test_a_test_kept_by_hand_on_a_phone(person, page):
    person.press("New test")
    person.press("Keep it by hand")
    answer(person, "Hinges", "6")
    person.enter("What are ages counted in?", "cycles")
    person.choose("Yes, all together")
    person.enter("Or after this many failures", "2")
    person.press("Continue")
    person.press("Save")

    def record(specimen, age, outcome):
        """Three taps and a number."""
        person.press("Record")
        person.choose(specimen)
        person.enter("Age", age)
        person.press(outcome)

    record("S3", "4100", "Failed")
    person.sees("Recorded: S3 failed at 4,100.")
    record("S4", "4500", "Suspended")
    record("S1", "5000", "All running")
    record("S5", "5200", "Failed")
    person.sees("This would stop the test")
    person.press("No, go back")
    person.unfold("Correct one that has ended")
    person.choose("S4")
    person.unfold("Details, reason, or void")
    person.enter("Note or reason", "It was another test's")
    person.press("Void its records")
    person.sees("5 running")
    record("S5", "5200", "Failed")
    person.press("Yes, it is right")
    person.sees("Stop the test")
    finish(person)
    assert page.complaints == []


def test_a_table_pasted_from_excel(person, page):
    person.press("Analyse a file")
    table = springs().replace(",", "\t").replace("L01\t16\tF", "L01\t16\tZq")
    person.enter("Or paste from Excel", table)
    person.press("Analyse")
    person.press('"Zq" means failed')
    person.sees("18 failed")
    person.unfold("was read")
    person.press("Download the PDF")
    assert person.downloads[-1].startswith(b"%PDF")
    assert page.complaints == []


def test_by_keyboard_alone_and_a_half_typed_reason_outlasts_news(sqlite_lab, page):
    lab, keys = sqlite_lab.write("a.csv", springs(3) + "L99,soon,F\n"), page.keyboard

    def tab_to(words):
        for _ in range(40):
            keys.press("Tab")
            if words in page.evaluate(
                "(e => (e.labels?.[0] ?? e).innerText)(document.activeElement)"
            ):
                return
        pytest.fail(f"Tab never reaches {words}")

    def enter():
        with page.expect_navigation():
            keys.press("Enter")

    with serving(lab) as site:
        page.goto(f"{site.daemon.url}/tests/t")
        Person(page).check()
        page.get_by_label("Token").press_sequentially(ANNA)
        enter()
        Person(page).check()
        tab_to("say why")
        keys.type("only a ")
        lab.append("a.csv", SPRINGS[3])
        expect(page.locator("main")).to_contain_text("4 failed", timeout=SLOW)
        keys.type("remark")
        enter()
        assert site.by_people()[0].why.startswith("only a remark")

        tab_to("Record")
        enter()
        tab_to("Other")
        keys.press("Space")
        for label, text in (("Its name", "L20"), ("Age", "30")):
            tab_to(label)
            keys.type(text)
        keys.press("Enter")  # must not be taken for “Failed”
        tab_to("Suspended")
        enter()
        assert (site.status().counts.failed, site.status().counts.suspended) == (4, 1)


def test_back_returns_to_the_answer_of_a_form(person):
    page = person.page
    person.press("Analyse a file")
    page.locator("textarea").fill(springs())
    with page.expect_navigation():
        page.locator("form:has(textarea) button.main").click()
    person.sees("18 failed")
    page.goto(page.url.removesuffix("analyse"))
    page.go_back()
    person.sees("18 failed")
