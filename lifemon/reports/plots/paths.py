"""Each specimen's measurement against its age, with the limit."""

import re
from collections.abc import Sequence
from typing import get_args

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from lifemon.records.measurements import LimitSide, Measurements, SpecimenPath
from lifemon.records.observation import State
from lifemon.reports.plots import canvas as style
from lifemon.reports.plots.canvas import Canvas, lettering, plain_ticks, titled
from lifemon.stats.lifedata import Floats

_COLOURS = {
    State.SUSPENDED: "#9aa4b1",
    State.STOPPED: style.AMBER,
    State.RUNNING: style.BLUE,
    State.FAILED: style.RED,
}
_MOST_NAMED = 3


def against_the_limit(
    paths: Sequence[SpecimenPath], unit: str | None, summary: Measurements | None = None
) -> Canvas:
    canvas, limit = Canvas(3.0, left=0.78), paths[0].limit
    axes, bounds = canvas.axes, [b for b in (limit.below, limit.above) if b is not None]
    in_percent = bool(bounds) and all(isinstance(bound, str) for bound in bounds)
    shown = [_values(path, in_percent) for path in paths]
    limits = _limits(paths, in_percent)
    low, high = _range(paths, shown, limits)
    lines = [
        np.column_stack([p.ages, np.clip(v, low, high)]) for p, v in zip(paths, shown, strict=True)
    ]
    width = 1.1 if len(paths) <= 30 else 0.6
    for state, colour in _COLOURS.items():
        if own := [line for path, line in zip(paths, lines, strict=True) if path.state is state]:
            axes.add_collection(LineCollection(own, colors=colour, linewidths=width, alpha=0.65))
            failed = state is State.FAILED
            mark = {"marker": "x" if failed else ".", "markersize": 5.5 if failed else 3.5}
            ends = np.array([line[-1] for line in own]).T
            axes.plot(*ends, ls="", color=colour, markeredgewidth=1.3, clip_on=False, **mark)  # type: ignore[arg-type]
            canvas.key(state.capitalize(), Line2D([], [], color=colour, linewidth=1.1, **mark))  # type: ignore[arg-type]
    for level in limits:
        canvas.key("Limit", axes.axhline(level, color=style.INK, linewidth=1, dashes=(5, 2)))
    oldest = max(path.ages[-1] for path in paths)
    if summary:
        drawn = {(p.specimen, p.group): line for p, line in zip(paths, lines, strict=True)}
        crossed = limits[0 if summary.side == "below" else -1] if limits else None
        oldest = max(oldest, _mark(canvas, summary, drawn, crossed))
    axes.set_xlim(0, 1.08 * oldest or 1)
    axes.set_ylim(low, high)
    axes.set_xlabel(titled("Age", unit))
    quantity = re.sub(r"\s*[(\[][^()\[\]]*[)\]]$", "", limit.column)  # without its unit
    axes.set_ylabel(f"{lettering(quantity, 32)} (%)" if in_percent else lettering(limit.column, 36))
    plain_ticks(axes.xaxis, most=5)
    plain_ticks(axes.yaxis)
    return canvas


def _values(path: SpecimenPath, in_percent: bool) -> Floats:
    hundred = path.reference or max(map(abs, path.values)) or 1
    values: Floats = np.clip(path.values, -1e100, 1e100)
    return values * (100 / hundred if in_percent else 1)


def _limits(paths: Sequence[SpecimenPath], in_percent: bool) -> list[float]:
    """A percentage beside a number is another level for each specimen, and is not drawn."""
    bounds = [getattr(paths[0].limit, side) for side in get_args(LimitSide)]
    if in_percent:
        return [float(bound[:-1]) for bound in bounds if bound]
    return [bound for bound in bounds if isinstance(bound, float)]


def _range(
    paths: Sequence[SpecimenPath], shown: Sequence[Floats], limits: Sequence[float]
) -> tuple[float, float]:
    """A broken specimen may read anything, so its last value widens the axis only a little."""
    sound = [values[:-1] if p.crossed else values for p, values in zip(paths, shown, strict=True)]
    usual, every = np.concatenate([*sound, limits]), np.concatenate([*shown, limits])
    usual = usual if len(usual) else every
    span = float(np.ptp(usual)) or abs(float(usual[0])) or 1.0
    low, high = np.clip([every.min(), every.max()], usual.min() - span / 4, usual.max() + span / 4)
    return float(low - 0.04 * span), float(high + 0.04 * span)


def _mark(
    canvas: Canvas,
    summary: Measurements,
    lines: dict[tuple[str, str | None], Floats],
    level: float | None,
) -> float:
    """The next failure, and the unusual paths by name. Gives the highest age that it drew."""
    axes, reach = canvas.axes, 0.0
    named = [key for key in lines if key[0] in summary.unusual[:_MOST_NAMED]]
    first = next(iter(summary.forecasts), None)
    if first and first.life and first.life.value and level is not None:
        age, value = lines[first.specimen, first.group][-1]
        life, lower, upper = first.life.value, first.life.lower or 0, first.life.upper or 0
        reach = min(upper, 2 * life)
        axes.plot([age, life], [value, level], color=style.BLUE, linewidth=1, ls=":")
        (span,) = axes.plot([lower, upper], [level] * 2, color=style.BLUE, lw=5, alpha=0.3)
        (point,) = axes.plot([life], [level], "o", color=style.BLUE, markerfacecolor="white")
        canvas.key(f"Next: {lettering(first.specimen, 16)}", span, point)
    for key in named:
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.5}
        place = {"xytext": (3, 5), "textcoords": "offset points", "fontsize": 9, "bbox": box}
        axes.annotate(lettering(key[0], 16), tuple(lines[key][len(lines[key]) // 2]), **place)  # type: ignore[arg-type]
    return reach
