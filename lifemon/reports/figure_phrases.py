"""The reliability at chosen ages, the median and rank regression, in words."""

import math
from dataclasses import astuple

from lifemon.records.setup import life_fraction
from lifemon.records.status import Status
from lifemon.reports.phrases import observed_bounds
from lifemon.wording import NO_VALUE, measured, number, percent, with_unit


def reliability_rows(status: Status) -> list[list[str]]:
    """Age, estimate and bounds, for each of `ages`."""
    rows = []
    for each in status.reliability_at:
        value, lower, upper = astuple(each.reliability)
        limits = f"{_share_bound(lower, up=False)} to {_share_bound(upper, up=True)}"
        if upper is None:
            limits = NO_VALUE if lower is None else f"at least {_share_bound(lower, up=False)}"
        if (standing := status.requirement) and each.age == standing.at_least:
            required = percent(1 - life_fraction(standing.life))
            shown = (
                "at least"
                if status.verdict.outcome == "pass" and not standing.refuted
                else "not shown to reach"
            )
            limits = f"{shown} {required}, as the requirement is judged"
        rows.append([with_unit(measured(each.age), status.unit), _share_bound(value), limits])
    return rows


def _share_bound(value: float | None, *, up: bool | None = None) -> str:
    """In per cent, rounded away from the estimate, and never up to a certainty."""
    if value is None:
        return NO_VALUE
    decimals = next((d for d in range(1, 6) if 10**-d <= 20 * min(value, 1 - value)), 6)
    rounding = round if up is None else math.ceil if up else math.floor
    steps = min(rounding(value * 10 ** (decimals + 2)), 10 ** (decimals + 2) - (not up))
    return f"{steps / 10**decimals:.{decimals}f}".rstrip("0").rstrip(".") + " %"


def median_words(status: Status) -> str:
    """Of Kaplan-Meier. Its bounds are the ages at which the curve's bounds reach one half."""
    median = status.median
    text = "not reached" if median is None else with_unit(measured(median), status.unit)
    life = status.distribution_free.get("B50")
    if life is None or not (life.lower or life.upper):
        return text
    return f"{text} ({percent(status.confidence)} bounds: {observed_bounds(life)})"


def rank_regression_words(status: Status) -> str | None:
    if (line := status.rank_regression) is None:
        return None
    age = with_unit(number(line.scale, 4), status.unit)
    found = f"shape {number(line.shape, 4)} and scale {age}"
    if status.model == "lognormal":
        found = f"σ {number(1 / line.shape, 4)} and median {age}"
    return (
        f"Rank regression on age, with median ranks, gives {found} (r² {line.r_squared:.3f}). It "
        "is for comparing with other tools: lifemon goes by maximum likelihood."
    )
