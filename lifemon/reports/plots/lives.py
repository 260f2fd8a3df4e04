"""The data against the fit and its bounds: on probability paper, and as reliability."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from lifemon.assess.estimates import fitted_curve, model_of, reliability_band
from lifemon.assess.specimens.table import life_data
from lifemon.records.setup import life_fraction
from lifemon.records.status import Assessment, Status
from lifemon.reports.content.phrases import alternative_name, bounds_name
from lifemon.reports.content.plots import MOST_BANDS
from lifemon.reports.plots import canvas as style
from lifemon.reports.plots.canvas import Canvas, Pen, log_ticks, percent_ticks, plain_ticks, titled
from lifemon.stats.checks.alternatives import reliability
from lifemon.stats.lifedata import Floats
from lifemon.stats.nonparametric.plotting_positions import plotting_positions
from lifemon.wording import measured, percent

_CURVE_POINTS = 48
_PERCENT_LINES = (10, 1, 50, 99, 0.1, 90, 0.01, 0.001, 0.0001, 99.99, 5, 20, 2, 0.5, 0.2, 70, 30)
Row = TypeVar("Row")
Height = Callable[[Floats], Floats]  # where a reliability lies on a plot


def probability(parts: Mapping[str, Assessment]) -> Canvas:
    canvas = Canvas(2.9)
    axes = canvas.axes
    first = next(iter(parts.values()))
    on_paper = model_of(first.setup).on_paper
    points = {
        name: plotting_positions(life_data(part.specimens), most=150)
        for name, part in parts.items()
        if part.status.counts.failed
    }
    requirement = first.setup.stop.requirement
    shares = np.concatenate([[0.02, 0.85], *(share for _, share in points.values())])
    ages = np.concatenate(
        [
            *(age for age, _ in points.values()),
            [p.status.age for p in parts.values() if p.status.age],
        ]
    )
    shares = np.append(shares, life_fraction(first.setup.key_life))
    ages = np.append(ages, requirement.at_least if requirement else [])
    reach = min(2.5, max(1.05, (ages.max() / ages.min()) ** 0.45))
    curve_ages = np.geomspace(ages.min() / reach, ages.max() * reach, _CURVE_POINTS)

    for index, (name, part) in enumerate(parts.items()):
        pen = style.pen(index)
        drawn = _fit(canvas, part, curve_ages, on_paper, pen, alone=not name)
        if name in points:
            age, share = points[name]
            marks = axes.plot(age, on_paper(1 - share), ls="", marker=pen.marker)[0]
            marks.set(color=pen.colour if name else style.INK, markersize=4.5 - (len(age) > 60) * 2)
            drawn["Failures"] = marks
        _name(canvas, name, drawn)
    _bands(canvas, parts, curve_ages, on_paper)
    mark_requirement(canvas, first, on_paper)
    as_probability_paper(canvas, curve_ages, shares, on_paper)
    return canvas


def as_probability_paper(canvas: Canvas, ages: Floats, shares: Floats, on_paper: Height) -> None:
    """Scales that reach over these ages and shares failed."""
    axes = canvas.axes
    axes.set_xscale("log")
    axes.set_xlim(ages[0], ages[-1])
    log_ticks(axes.xaxis)
    low, high = on_paper(1 - np.array([shares.min(), shares.max()]))
    low, high = low - 0.75, high + 0.3
    axes.set_ylim(low, high)
    lines: dict[float, str] = {}
    for line in _PERCENT_LINES:
        height = float(on_paper(np.array(1 - line / 100)))
        if low <= height <= high and all(abs(height - at) > (high - low) / 13 for at in lines):
            lines[height] = f"{line:g}"
    axes.set_yticks(list(lines), list(lines.values()))
    axes.set_ylabel("Failed (%)")


def survival(parts: Mapping[str, Assessment]) -> Canvas:
    canvas = Canvas(2.9)
    axes = canvas.axes
    first = next(iter(parts.values()))
    requirement = first.setup.stop.requirement
    highest = max(part.status.age or 0 for part in parts.values())
    end = 1.12 * max(highest, requirement.at_least if requirement else 0)
    curve_ages = end * np.linspace(0.005, 1, _CURVE_POINTS) ** 1.5
    for index, (name, part) in enumerate(parts.items()):
        pen = style.pen(index)
        drawn = _fit(canvas, part, curve_ages, np.asarray, pen, alone=not name)
        drawn |= _observed(canvas, part.status, pen if name else None)
        _name(canvas, name, drawn)
    _bands(canvas, parts, curve_ages, np.asarray)
    mark_requirement(canvas, first, np.asarray)

    axes.set_xlim(0, end)
    # With nearly all surviving, the full scale would hide the curve.
    lowest = min(float(axes.dataLim.y0), 0.9999)
    lowest = 0 if lowest < 0.5 else 1 - 1.1 * (1 - lowest)
    axes.set_ylim(lowest, 1 + 0.02 * (1 - lowest))
    plain_ticks(axes.xaxis)
    percent_ticks(axes.yaxis)
    axes.set_ylabel("Surviving (%)")
    return canvas


def thinned(rows: Sequence[Row], most: int = 300) -> list[Row]:
    """No more steps than a plot can show, with the first and the last."""
    return [rows[int(i)] for i in np.linspace(0, len(rows) - 1, min(most, len(rows))).round()]


def _fit(
    canvas: Canvas, part: Assessment, ages: Floats, height: Height, pen: Pen, *, alone: bool
) -> dict[str, Artist]:
    curve = fitted_curve(part.status.fit, part.setup)
    if curve is None:
        return {}
    (line,) = canvas.axes.plot(
        ages, height(curve.reliability(ages)), color=pen.colour, ls=pen.dashes
    )
    drawn: dict[str, Artist] = {f"{part.status.model.capitalize()} fit": line}
    check = part.status.fit_check
    if check and check.alternatives:
        best = check.alternatives[0]
        fine = np.interp(np.linspace(0, len(ages) - 1, 5 * len(ages)), range(len(ages)), ages)
        colour = style.GREEN if alone else pen.colour
        curves = canvas.axes.plot(
            fine, height(reliability(best, fine)), color=colour, ls=(0, (4, 1.5))
        )
        if alone:
            drawn[alternative_name(best)] = curves[0]
    return drawn


def _bands(canvas: Canvas, parts: Mapping[str, Assessment], ages: Floats, height: Height) -> None:
    if len(parts) > MOST_BANDS:
        return
    for index, (name, part) in enumerate(parts.items()):
        if band := _band(part, ages):
            colour, (lower, upper) = style.pen(index).colour, map(height, band[1])
            canvas.axes.fill_between(ages, lower, upper, color=colour, alpha=0.15, lw=0)
            swatch = Patch(color=style.MUTED if name else colour, alpha=0.18, linewidth=0)
            canvas.key(band[0], swatch)


def _band(part: Assessment, ages: Floats) -> tuple[str, tuple[Floats, Floats]] | None:
    """With its name. Given a shape, a requirement's own bound is a whole curve."""
    fit, judged = part.status.fit, part.status.requirement
    if judged and judged.assumed_shape and judged.lower and not (fit and fit.scale.value):
        curve = model_of(part.setup).curve(judged.assumed_shape, 1)
        lower = curve.reliability(ages / judged.lower * curve.life(life_fraction(judged.life)))
        shape = measured(judged.assumed_shape)
        name = f"{percent(judged.confidence)} one-sided bound, for a shape of {shape}"
        return name, (lower, np.ones_like(lower))
    band = reliability_band(life_data(part.specimens), part.setup, ages) if fit else None
    return (bounds_name(fit, part.status.confidence), band) if fit and band else None


def _observed(canvas: Canvas, status: Status, pen: Pen | None) -> dict[str, Artist]:
    """The curve that assumes no model. Overlaid groups leave out its bounds, to stay legible."""
    axes, end = canvas.axes, status.age or 0.0
    look: dict[str, Any] = {"color": pen.colour if pen else style.INK, "linewidth": 1.2}
    if pen:
        look |= {"marker": pen.marker, "markersize": 3.5, "markevery": 0.08}
    if status.turnbull:
        ages, levels = [0.0], [1.0]
        for interval in thinned(status.turnbull):
            ages += [interval.start, interval.end]
            levels += [levels[-1], interval.reliability]
        look = {"marker": "o", "markersize": 3.5, **look}
        return {"Turnbull": axes.plot([*ages, end], [*levels, levels[-1]], **look)[0]}
    if not status.counts.failed:
        return {}
    rows = thinned(status.kaplan_meier)

    def steps(column: str, start: float, **look: Any) -> Artist:
        levels = np.array([start, *(getattr(row, column) for row in rows)], dtype=float)
        ages = [0, *(row.age for row in rows), end]
        return axes.step(ages, np.append(levels, levels[-1]), where="post", **look)[0]

    drawn = {"Kaplan-Meier": steps("reliability", 1, **look)}
    for bound in () if pen else ("lower", "upper"):
        dots = steps(bound, np.nan, color=style.MUTED, linewidth=1, linestyle=(0, (1, 1.6)))
        dots.set(marker="_", markevery=[-1])  # else bounds at the highest age have no width
        drawn[f"{percent(status.confidence)} log-log bounds"] = dots
    return drawn


def _name(canvas: Canvas, group: str, drawn: dict[str, Artist]) -> None:
    if not group:
        for label, artist in sorted(drawn.items(), key=lambda item: item[0].endswith(" fit")):
            canvas.key(label, artist)
    elif drawn:
        canvas.key(group, *drawn.values())


def mark_requirement(canvas: Canvas, first: Assessment, height: Height) -> None:
    """Mark what a requirement asks for, and title the ages."""
    if requirement := first.setup.stop.requirement:
        level = height(np.array([1 - life_fraction(requirement.b_life)]))
        mark = Line2D([requirement.at_least], level, ls="", marker="D", color=style.RED, zorder=3)
        canvas.key(f"Required {requirement.b_life}", canvas.axes.add_line(mark))
    canvas.axes.set_xlabel(titled("Age", first.status.unit))
