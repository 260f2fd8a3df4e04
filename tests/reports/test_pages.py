import re
import subprocess
import sys
from dataclasses import replace
from functools import cache
from zoneinfo import ZoneInfo

import pytest

from lifemon.records.status import Undelivered
from lifemon.reports.html.pages import render_index, render_report
from tests.reports import cases
from tests.reports.browser import broken_images, scrolls_sideways
from tests.reports.page_text import plots, words


@cache
def report(case):
    return render_report(case())


def test_a_stop_opens_with_the_verdict_and_its_price():
    text = words(report(cases.stop))
    # B10 and its conditional bounds at this stop, by quadrature: 29, from 11 to 44.
    assert re.match(r"Leaf springs, rough track .{,60} Stop the test Stable at 10 failures", text)
    assert "B10 29 11 to 44" in text
    assert "Chance of moving by more than 10 %" in text
    assert "With 90 % conditional bounds" in text


def test_the_plots_name_their_bounds_band_stop_and_unit():
    drawn = plots(report(cases.stop))
    for name in ("probability", "survival"):
        assert {"90 % conditional bounds", "Weibull fit", "Age (1000 km)"} <= set(drawn[name])
    assert {"Kaplan-Meier", "90 % log-log bounds"} <= set(drawn["survival"])
    for name in ("trace-failures", "trace-age"):
        assert {"±10 % band", "Stop rule met"} <= set(drawn[name])
    assert {"L01", "L10", "15 specimens"} <= set(drawn["timeline"])


@pytest.mark.parametrize(
    ("settings", "name"),
    [
        ({"bounds": "fisher", "confidence": 0.95}, "95 % Fisher bounds"),
        ({"bounds": "likelihood"}, "90 % likelihood-ratio bounds"),
        (
            {"stop": {"precision": {"ratio": 3}}},
            "90 % conditional bounds, widened to hold at all looks",
        ),
    ],
)
def test_other_bounds_are_named_in_text_and_plots(settings, name):
    html = render_report(cases.springs(**settings))
    assert name in words(html)
    assert name in plots(html)["probability"]


def test_a_plain_test_has_no_section_that_its_data_do_not_call_for():
    html = report(cases.stop)
    for heading in ("Failure modes", "Groups compared", "Turnbull", "In the field", "problem"):
        assert heading not in words(html)
    assert "<details open" not in html


@pytest.mark.wording
@pytest.mark.parametrize(
    ("case", "expected", "drawn"),
    [
        (cases.no_data, ["Waiting for data", "25 waiting"], set()),
        (cases.one_failure, ["Continue the test", "No Weibull fit"], {"survival", "timeline"}),
        (cases.hold, ["Hold: check the data", "rigs/track/log.csv, line 12:"], {"trace-age"}),
        (cases.groups, ["times that of old", "log-rank", "single look"], {"trace-age-new"}),
        (cases.modes, ["unclassified", "credible bounds", "Bayes risk"], {"incidence"}),
        (cases.inspections, ["Turnbull estimate", "In the field (× 12)"], {"hazard"}),
        (cases.assumed_shape, ["passed", "lower bound only", "assumed shape of 2"], {"survival"}),
    ],
)
def test_each_kind_of_test_shows_what_it_has(case, expected, drawn):
    html = report(case)
    assert [each for each in expected if each not in words(html)] == []
    assert drawn <= set(plots(html))
    assert not re.search(r"\b(None|nan|inf)\b", words(html))


def test_groups_lead_with_their_own_lives_and_share_a_plot():
    html = report(cases.groups)
    assert words(html).index("Groups compared") < words(html).index("B10 life")
    assert {"old", "new"} <= set(plots(html)["probability"])


def test_thousands_of_specimens_stay_a_small_file_and_long_tables_say_they_are_cut():
    html = report(cases.thousands)
    assert len(html) < 400_000
    assert f"The first 100 of {len(cases.thousands().status.kaplan_meier)}." in words(html)


def test_hundreds_of_problems_do_not_bury_the_figures():
    text = words(render_report(cases.springs(0, problems=cases.unreadable(500))))
    assert "500 open problems" in text
    assert text.count("log.csv, line") == 10


def test_a_filed_report_says_nothing_of_deliveries_which_would_go_stale():
    assessment = cases.no_data()
    late = Undelivered("a1", "stop", "lab@example.com", 3, "connection refused", False)
    assessment = replace(assessment, status=replace(assessment.status, undelivered=(late,)))
    assert "lab@example.com" not in render_report(assessment)
    assert "undelivered" not in render_index([assessment.status], now=cases.NOW)


def test_times_are_shown_in_the_given_zone():
    html = render_report(cases.no_data(), zone=ZoneInfo("Europe/Prague"))
    assert "1 Mar 2027, 07:00 CET" in words(html)


def test_the_index_puts_what_needs_a_person_first():
    statuses = [case().status for case in (cases.no_data, cases.groups, cases.stop, cases.hold)]
    html = render_index(statuses, now=cases.NOW)
    assert re.findall(r'href="\./(\w+)\.html"', html) == ["held", "springs", "brackets", "empty"]
    assert "B10: 29 × 1000 km90 % bounds 11 to 44" in words(html)
    assert "B10 of old" in words(html)


def test_an_index_loads_nothing_slow():
    script = (
        "import datetime, sys, lifemon.reports.digest;"
        "from lifemon.reports.html.pages import render_index;"
        "render_index([], now=datetime.datetime.now());"
        "print([name for name in ('matplotlib', 'scipy', 'numpy') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


@pytest.mark.parametrize("case", cases.ALL)
def test_a_report_fits_a_phone_and_asks_for_no_other_file(page, case):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.set_content(report(case))
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert not scrolls_sideways(page)
    assert broken_images(page) == []
    assert [url for url in asked if not url.startswith("data:")] == []
    assert page.complaints == []


def test_a_plain_report_prints_on_two_sheets(page):
    page.set_content(report(cases.stop))
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 2


@pytest.mark.wording
def test_markup_in_names_shows_as_typed(page):
    html = report(cases.markup)
    page.set_content(html)
    assert page.inner_text("h1") == f"{cases.MARKUP}\nsecond line"
    assert "<i>.csv, line 3: " in page.inner_text("#problems")
    assert "<script>" in page.inner_text("#problems")
    assert page.locator("script, i").count() == 0
    drawn = plots(html)
    assert {cases.MARKUP, "Age (<k$m$>)"} <= set(drawn["survival"])
    assert any(each.startswith("_two lines") for each in drawn["survival"])
    assert any({"$5 <b>", "軸受 $x$"} <= set(texts) for texts in drawn.values())

    page.set_content(render_index([cases.markup().status], now=cases.NOW))
    assert page.inner_text("h2") == f"{cases.MARKUP}\nsecond line"
    assert not scrolls_sideways(page)
