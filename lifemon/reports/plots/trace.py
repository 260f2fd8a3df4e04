"""How the estimates have settled, against the failure number and against age."""

import math
from collections.abc import Mapping
from itertools import groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from lifemon.assess.estimates import model_of
from lifemon.records.estimates import TracePoint
from lifemon.records.setup import Setup, life_fraction
from lifemon.records.status import Assessment, Status
from lifemon.reports.plots import canvas as style
from lifemon.reports.plots.canvas import Canvas, Pen, log_ticks, plain_ticks, titled
from lifemon.wording import percent

_MOST_MARKED = 60


def trace(parts: Mapping[str, Assessment], *, by_age: bool) -> Canvas:
    first = next(iter(parts.values()))
    status, setup, stability = first.status, first.setup, first.setup.stop.stability
    watched = stability.parameters if stability else ()
    names = list(dict.fromkeys(("shape", "scale", *watched)))
    canvas = Canvas(*[1.3] * len(names))
    for name, axes in zip(names, canvas.panels, strict=True):
        tolerance = stability.tolerance if stability and name in watched else None
        shown: list[float] = []
        for index, (group, part) in enumerate(parts.items()):
            if part.status.trace:
                pen = style.pen(index)
                line = _line(axes, part, name, pen, by_age=by_age)
                canvas.key(group or "Estimate", line)
                shown += np.asarray(line.get_ydata()).tolist()
                if tolerance and (centre := _value(_anchor(part.status), name, setup)) > 0:
                    low, high = centre * (1 - tolerance), centre * (1 + tolerance)
                    colour = pen.colour if group else style.GREEN
                    band = axes.axhspan(low, high, color=colour, alpha=0.16, linewidth=0)
                    canvas.key(f"±{percent(tolerance)} band", band)
                    shown += [low, high]
        _fit_scale(axes, shown)
        axes.set_ylabel(_label(name, status))
    if len(parts) == 1:
        mark_stop(canvas, status.verdict.age if by_age else status.verdict.failures)
    age = "Age" if setup.clock == "shared" else "Highest age so far"
    canvas.axes.set_xlabel(titled(age, status.unit) if by_age else "Failure number")
    plain_ticks(canvas.axes.xaxis, whole=not by_age)
    return canvas


def _line(axes: Axes, part: Assessment, name: str, pen: Pen, *, by_age: bool) -> Line2D:
    points = part.status.trace if by_age else _at_failures(part.status)
    places = [point.age if by_age else point.failures for point in points]
    values = [_value(point, name, part.setup) for point in points]
    marker = pen.marker if len(points) <= _MOST_MARKED else ""
    return axes.plot(places, values, color=pen.colour, marker=marker, markersize=4)[0]


def _at_failures(status: Status) -> list[TracePoint]:
    return [next(points) for _, points in groupby(status.trace, lambda point: point.failures)]


def _anchor(status: Status) -> TracePoint:
    """The band lies where the rule looked: around its stop, or until then the newest failure."""
    points, verdict = _at_failures(status), status.verdict
    stable_at = verdict.failures if verdict.rule == "stability" else None
    return next((point for point in points if point.failures == stable_at), points[-1])


def mark_stop(canvas: Canvas, place: float | None) -> None:
    if place is None:
        return
    for axes in canvas.panels:
        line = axes.axvline(place, color=style.INK, linewidth=1.1, linestyle=(0, (4, 2)))
        canvas.key("Stop rule met", line)


def _label(name: str, status: Status) -> str:
    lognormal = status.model == "lognormal"
    if name == "shape":
        return "Shape (1/σ)" if lognormal else "Shape"
    return titled("Median" if lognormal and name == "scale" else name.capitalize(), status.unit)


def _value(point: TracePoint, name: str, setup: Setup) -> float:
    if name[0] == "B":
        return model_of(setup).curve(point.shape, point.scale).life(life_fraction(name))
    return getattr(point, name) or math.nan


def _fit_scale(axes: Axes, values: list[float]) -> None:
    """Logarithmic: the rule judges ratios, and the first estimates can be wild."""
    known = [value for value in values if value > 0] or [1.0]
    margin = max(1.02, (max(known) / min(known)) ** 0.08)
    axes.set_yscale("log")
    axes.set_ylim(min(known) / margin, min(max(known) * margin, 1e300))
    log_ticks(axes.yaxis, most=5)
