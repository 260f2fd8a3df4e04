from lifemon.assess.stopping.planner import plan
from lifemon.records.setup import Setup
from lifemon.reports.html.pages import render_plan
from tests.reports.page_text import plots, words


def planned(stop):
    return plan(Setup(clock="shared", specimens=30, unit="h", stop=stop), 2, 100, runs=40)


def test_the_page_gives_the_answer_every_figure_and_the_spread():
    result = planned({"failures": 3})
    html = render_plan(result)
    assert result.answer in words(html)
    assert all(f"{label} {text}" in words(html) for label, text in result.rows())
    assert "It reaches 3 failures." in words(html)
    assert {"True B10", "Age at the stop (h)"} <= set(plots(html)["estimates"])


def test_a_rule_that_never_gives_an_estimate_has_no_plot_of_estimates():
    assert set(plots(render_plan(planned({"failures": 1})))) == {"failures"}
