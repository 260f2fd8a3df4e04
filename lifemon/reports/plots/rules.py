"""How a test stands against a requirement, a wanted precision, or a planned end."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from lifemon.assess.specimens.table import SpecimenTable
from lifemon.records.observation import State
from lifemon.records.status import Assessment
from lifemon.reports.content.phrases import bounds_name, judged_life
from lifemon.reports.plots import canvas as style
from lifemon.reports.plots.canvas import Canvas, log_ticks, plain_ticks, titled
from lifemon.reports.plots.lives import thinned
from lifemon.wording import measured

_DASHED: dict[str, Any] = {"color": style.INK, "linewidth": 1.3, "linestyle": (0, (4, 2))}


def requirement(parts: Mapping[str, Assessment]) -> Canvas:
    """A bar for each group, up to the bound that it is judged by."""
    canvas, ends = _rows(parts), []
    axes = canvas.axes
    for row, part in enumerate(parts.values()):
        standing, outcome = part.status.requirement, part.status.verdict.outcome
        assert standing
        words, confidence = judged_life(part.status) or ("no bound", "")
        is_upper = outcome == "fail" and standing.upper is not None
        end = (standing.upper if is_upper else standing.lower) if confidence else None
        if end:
            colour = {"pass": style.GREEN, "fail": style.RED, None: style.BLUE}[outcome]
            (bar,) = axes.barh(row, end, height=0.36, color=colour, alpha=0.8)
            canvas.key("Upper bound" if is_upper else "Lower bound", bar)
            ends.append(end)
        axes.annotate(style.lettering(words), (0, row - 0.25), (4, 0), textcoords="offset points")
    assert standing
    canvas.key(
        f"Required: {measured(standing.at_least)}", axes.axvline(standing.at_least, **_DASHED)
    )
    axes.set_xlim(0, 1.15 * max([standing.at_least, *ends]))
    plain_ticks(axes.xaxis, most=5)
    return canvas


def precision(parts: Mapping[str, Assessment]) -> Canvas:
    """Each group's bounds, over a band of the width that the rule allows."""
    canvas, ages = _rows(parts), []
    axes = canvas.axes
    for row, part in enumerate(parts.values()):
        fit, rule = part.status.fit, part.setup.stop.precision
        if fit is None or not (life := fit.life[part.setup.key_life]).value:
            continue
        # As in the tables, a bound that is a thousandfold off sets no limit.
        lower = max(life.lower or 0, life.value / 1000)
        upper = min(life.upper or math.inf, life.value * 1000)
        ages += [lower, upper]
        canvas.key("Estimate", *axes.plot(life.value, row, "o", color=style.INK, zorder=3))
        (span,) = axes.plot([lower, upper], [row, row], color=style.BLUE, linewidth=3)
        if rule:
            start = math.sqrt(lower * upper / rule.ratio)
            width = start * (rule.ratio - 1)
            (band,) = axes.barh(row, width, 0.5, start, color=style.GREEN, alpha=0.2)
            canvas.key(f"A factor of {measured(rule.ratio)}", band)
            ages += [start, start + width]
        canvas.key(bounds_name(fit, part.status.confidence), span)
    axes.set_xscale("log")
    axes.set_xlim(min(ages) / 1.3, max(ages) * 1.3)
    log_ticks(axes.xaxis)
    return canvas


def _rows(parts: Mapping[str, Assessment]) -> Canvas:
    first = next(iter(parts.values()))
    canvas = Canvas(max(1.5, 0.6 * len(parts)), left=0.2)
    canvas.name_rows(range(len(parts)), parts)
    canvas.axes.set_ylim(len(parts) - 0.4, -0.7)
    canvas.axes.set_xlabel(titled(first.setup.key_life, first.status.unit))
    canvas.axes.grid(False, axis="y")
    return canvas


def progress(parts: Mapping[str, Assessment]) -> Canvas:
    """The count of failures by age, with the count and the age that the rules wait for."""
    canvas, first = Canvas(2.4), next(iter(parts.values()))
    axes, stop = canvas.axes, first.setup.stop
    for index, (name, part) in enumerate(parts.items()):
        table, pen = SpecimenTable.of(part.specimens), style.pen(index)
        failed = table.take(table.in_state(State.FAILED))
        order = np.argsort(failed.age)
        ages = [0, *thinned(failed.age[order].tolist()), part.status.age or 0]
        counts = [0, *thinned(np.cumsum(failed.size[order]).tolist()), part.status.counts.failed]
        (line,) = axes.step(ages, counts, where="post", color=pen.colour, clip_on=False, zorder=3)
        line.set(linewidth=2, marker=pen.marker, markevery=[-1])
        canvas.key(name or "So far", line)
    waiting = stop.precision or stop.stability
    if needed := stop.failures or (waiting and waiting.min_failures):
        line = axes.axhline(needed, color=style.GREEN, linewidth=1.3)
        canvas.key(f"{'Planned' if stop.failures else 'Fewest needed'}: {needed:,}", line)
    if age := stop.requirement.at_least if stop.requirement else stop.age:
        label = "Required life" if stop.requirement else "Planned age"
        canvas.key(f"{label}: {measured(age)}", axes.axvline(age, **_DASHED))
    axes.set(xlabel=titled("Age", first.status.unit), ylabel="Failures")
    axes.set_xlim(left=0)
    axes.set_ylim(0, max(2, 1.05 * axes.get_ylim()[1]))
    plain_ticks(axes.xaxis, most=5)
    plain_ticks(axes.yaxis, whole=True)
    return canvas
