import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lifemon.records.observation import Observation, State
from lifemon.reports.drawing import by_group, draw_plot
from lifemon.reports.html.pages import render_report
from lifemon.reports.plots import lives, timeline, trace
from tests.reports import cases
from tests.reports.page_text import plots, words


def test_the_probability_plot_puts_failures_at_their_median_ranks():
    axes = lives.probability(by_group(cases.stop())).axes
    ages, heights = next(line for line in axes.lines if line.get_linestyle() == "None").get_data()
    assert list(ages) == list(cases.SPRINGS)
    # Benard's formula for the first of 25, by hand.
    assert heights[0] == pytest.approx(math.log(-math.log(1 - 0.7 / 25.4)))
    labels = [label.get_text() for label in axes.get_yticklabels()]
    assert axes.get_yticks()[labels.index("10")] == pytest.approx(math.log(-math.log(0.9)))


def test_the_shaded_band_crosses_90_percent_at_the_bounds_of_b10():
    (band,) = lives.survival(by_group(cases.stop())).axes.collections
    inside = band.get_paths()[0].contains_point
    # By quadrature, the conditional bounds of B10 at this stop are 11 and 44.
    assert [inside((age, 0.9)) for age in (10, 12, 43, 45)] == [False, True, True, False]


def test_the_tolerance_band_stays_at_the_stop_as_the_test_runs_on():
    later = [Observation(f"M{age}", State.FAILED, age) for age in (76, 77, 78, 79, 80)]
    assessment = cases.springs(rows=later)
    axes = trace.trace(by_group(assessment), by_age=True).panels[0]
    shape_at_stop = cases.stop().status.weibull.shape.value
    assert axes.patches[0].get_y() == pytest.approx(0.9 * shape_at_stop)
    assert list(axes.lines[-1].get_xdata()) == [75, 75]


def test_a_few_failures_among_thousands_are_all_on_the_timeline():
    rows = cases.drawn(3000, 1, 1e6, 1000)
    failed = [row.age for row in rows if row.state is State.FAILED]
    axes = timeline.timeline(cases.assessed("few", rows, specimens=3000)).axes
    crosses = next(line for line in axes.lines if line.get_marker() == "x")
    assert 0 < len(failed) < 10
    assert list(crosses.get_xdata()) == failed


def test_the_same_data_give_the_same_image():
    assert draw_plot(cases.stop(), "survival") == draw_plot(cases.stop(), "survival")


@st.composite
def assessments(draw):
    size = draw(st.sampled_from([1e-6, 1, 1e12]))
    spread = draw(st.sampled_from([1e-4, 0.3, 4]))
    groups = draw(st.sampled_from([[None], [None], ["a", "b"]]))
    inspected = draw(st.booleans())
    rows = []
    for number in range(draw(st.integers(1, 9))):
        state = draw(st.sampled_from([State.FAILED, State.FAILED, State.SUSPENDED, State.RUNNING]))
        age = size * math.exp(spread * draw(st.integers(-3, 3)))
        failed = state is State.FAILED
        rows.append(
            Observation(
                f"S{number}",
                state,
                age,
                count=draw(st.sampled_from([1, 1, 1, 500])),
                mode=draw(st.sampled_from([None, "seal"])) if failed else None,
                group=draw(st.sampled_from(groups)),
                last_ok=age * draw(st.sampled_from([0, 0.5])) if failed and inspected else None,
            )
        )
    return cases.assessed(
        "any",
        rows,
        clock=draw(st.sampled_from(["shared", "own"])),
        specimens=sum(row.count for row in rows) + draw(st.sampled_from([0, 2])),
        assumed_shape=draw(st.sampled_from([None, 2])),
        stop={"stability": {"parameters": draw(st.sampled_from([["shape"], ["mean", "B1"]]))}},
    )


@settings(max_examples=6)
@given(assessments())
def test_any_assessment_can_be_shown(assessment):
    html = render_report(assessment)
    shown = [*words(html).split(), *(text for each in plots(html).values() for text in each)]
    assert not {"nan", "inf", "None"} & set(shown)


def test_many_groups_are_overlaid_without_bands_and_each_has_a_plot_with_its_own():
    rows = [row for name in "ABCD" for row in cases.drawn(11, 2, 100, 90, name, group=name)]
    drawn = plots(render_report(cases.assessed("four", rows, specimens=44)))
    assert "90 % conditional bounds" not in drawn["probability"]
    assert "90 % conditional bounds" in drawn["probability-C"]
    assert set("ABCD") <= set(drawn["timeline"])
