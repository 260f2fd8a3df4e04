import pytest

from lifemon.records.setup import Setup
from lifemon.reports.content.phrases import between, per, share
from lifemon.reports.content.rules import rules
from lifemon.stats.estimate import Estimate


@pytest.mark.parametrize(
    ("estimate", "text"),
    [
        (Estimate(28.86, 11.04, 44.3), "11 to 45 km"),
        (Estimate(610.0, 497.0, 1800.0), "490 to 1,800 km"),
        (Estimate(0.2, 0.1 + 0.01, 0.1 + 0.2), "0.11 to 0.30 km"),
        (Estimate(-2.0, -3.14, -1.19), "-3.2 to -1.1 km"),
        (Estimate(3.0, 1.2e-15, 17.0), "0 to 17 km"),
        (Estimate(3.0, 0.003, 3000.0), "0.0030 to 3,000 km"),
        (Estimate(3.0, 1.0, 3001.0), "at least 1.0 km"),
        (Estimate(3.0, 1e-9, 1e9), "no useful limits"),
        (Estimate(None, 497.6, None), "at least 497 km"),
        (Estimate(1002.4, 1001.1, 1003.9), "1,001.1 to 1,003.9 km"),
        (Estimate(None, 28.2, None), "at least 28.2 km"),
        (Estimate(5.0, None, 9.04), "at most 9.1 km"),
        (Estimate(5.0, None, None), "–"),
    ],
)
def test_bounds_show_the_digits_and_the_sides_that_they_have(estimate, text):
    assert between(estimate, "km") == text


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.6, "60 %"), (0.9998, "99.98 %"), (0.004, "0.4 %"), (1 - 2e-8, "99.999998 %"), (1, "100 %")],
)
def test_a_share_is_not_rounded_to_all_or_none(value, text):
    assert share(value) == text


def test_a_rate_names_one_of_its_unit():
    assert [per(unit) for unit in ("hours", "ms", "1000 cycles")] == [
        "per hour",
        "per ms",
        "per 1000 cycles",
    ]


def test_every_rule_is_put_in_words():
    stop = {
        "stability": {"parameters": ["B10"], "max_regret": 0.25},
        "precision": {"ratio": 3},
        "requirement": {"life": "B1", "at_least": 2000},
        "age": 5000,
        "failures": 12,
    }
    assert rules(Setup(clock="shared", specimens=20, unit="h", stop=stop)) == [
        "B10 stays within 10 % over the last 3 ages with a failure, with at least 5 failures, "
        "and the chance that running on moves B10 further is at most 25 %",
        "the upper bound on B10 is at most 3 times the lower, with at least 5 failures",
        "B1 is shown to reach 2,000 h, or to fall short of it",
        "every specimen has ended or reached 5,000 h",
        "it reaches 12 failures",
        "every specimen has ended",
    ]
