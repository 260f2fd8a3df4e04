"""A test's page is read at a glance."""

import re
from dataclasses import replace
from functools import partial

import pytest

from lifemon.reports.content.part import Part
from lifemon.reports.content.plots import rule_picture
from lifemon.reports.drawing import draw_plot
from tests.reports import cases
from tests.reports.page_text import lettering, undrawn, unfolded, words
from tests.web.site import Site

LAPTOP = {"width": 1280, "height": 800}
STATES = {
    "running": lambda: cases.springs(8),
    "held": lambda: cases.springs(problems=cases.unreadable(7)),
    "stopped": cases.stop,
    "closed": lambda: cases.closed(cases.stop()),
    "wordy": cases.wordy,
}


def inside(html, id):
    return re.search(rf'(?s)<section id="{id}".*?</section>', html)[0]


@pytest.mark.parametrize("state", STATES)
def test_an_editor_gets_40_words_a_button_and_a_plot_above_the_fold(page, sqlite_lab, state):
    site, assessment = Site(sqlite_lab.store), STATES[state]()
    site.publish(assessment)
    page.set_viewport_size(LAPTOP)
    with site.serving(editors={"anna": "anna-token"}) as server:
        page.request.post(f"{server.url}/sign-in", form={"token": "anna-token"})
        page.goto(f"{server.url}/tests/{assessment.status.test}")
        assert len(page.inner_text("#verdict").split()) <= 40
        assert page.locator("#verdict .button").count() == 1
        assert page.locator("figure img").first.bounding_box()["y"] < LAPTOP["height"] / 2
        assert page.complaints == []


@pytest.mark.parametrize("case", cases.ALL)
def test_the_box_and_the_notes_are_short_in_every_state(case):
    status = case().status
    for state in ("continue", "hold", "stop"):
        changed = replace(status, verdict=replace(status.verdict, state=state))
        for assessment in (open_ := replace(case(), status=changed), cases.closed(open_)):
            html = undrawn(assessment)
            assert len(words(inside(html, "verdict")).split()) <= 40
            assert 'id="notes"' not in html or inside(html, "notes").count("<li") <= 2


def test_a_stop_shows_its_life_with_bounds_and_then_its_price():
    html = undrawn(cases.stop())
    # B10 and its conditional bounds at this stop, by quadrature: 29, from 11 to 44.
    assert {"29", "11", "44"} <= set(words(inside(html, "verdict")).split())
    regret = round(100 * cases.stop().status.outlook.regret["B10"])
    assert f"{regret} %" in words(html[: html.index("<figure")])


def test_what_speaks_against_a_stop_comes_before_every_note():
    assessment = cases.stop()
    verdict = replace(assessment.status.verdict, objections=("It may be luck.",))
    html = undrawn(replace(assessment, status=replace(assessment.status, verdict=verdict)))
    first, _ = re.findall("<li.*?>(.*?)</li>", inside(html, "notes"))
    assert first == "It may be luck."


def test_no_note_is_lost_in_the_folding():
    status, text = cases.groups().status, words(undrawn(cases.groups()))
    notes = {note for part in (status, *status.groups.values()) for note in part.noted}
    assert len(notes) > 2
    assert all(note.says() in text for note in notes)


@pytest.mark.parametrize(
    ("case", "name", "drawn"),
    [
        (cases.stop, "trace-failures", {"±10 % band", "Stop rule met"}),
        (cases.groups, "trace-failures", {"±10 % band", "old", "new"}),
        # 12 survivors at 520 with a shape of 2: 520 × √(12 ln 0.9 / ln 0.1) = 385.
        (cases.fixed_plan, "requirement", {"at least 385 hours", "Required: 500"}),
        (cases.wordy, "requirement", {"Required: 500"}),
        (cases.precision, "precision", {"A factor of 3", "B5 (1000 km)"}),
        (cases.one_failure, "progress", {"Fewest needed: 5"}),
        (
            partial(cases.springs, stop={"age": 90, "failures": 12}),
            "progress",
            {"Planned: 12", "Planned age: 90"},
        ),
    ],
)
def test_the_first_plot_is_that_of_the_rule_and_is_shown_once(case, name, drawn):
    assessment = case()
    assert rule_picture(Part(assessment.status, assessment.setup)).name == name
    shown = re.findall(r'<img id="([^"]+)"', undrawn(assessment))
    assert (shown[0], shown.count(name)) == (name, 1)
    assert drawn <= set(lettering(draw_plot(assessment, name)))


@pytest.mark.parametrize(("shape", "folded"), [(1, False), (5, True)])
def test_constant_rates_are_folded_away_beside_wear(shape, folded):
    rows = cases.drawn(12, shape, 900, 2000, "P", mode="seal")
    rows += cases.drawn(12, shape, 900, 2000, "Q", 2, mode="shaft")
    html = undrawn(cases.assessed("pumps", rows, specimens=24))
    assert ("<details><summary>If each mode" in html) == folded
    assert "Each mode as if" in unfolded(html)
