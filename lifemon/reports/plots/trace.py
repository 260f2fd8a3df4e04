"""How the estimates have settled, against the failure number and against age."""

import math

from matplotlib.axes import Axes

from lifemon.assess.estimates import model_of
from lifemon.records.estimates import TracePoint
from lifemon.records.setup import Setup, life_fraction
from lifemon.records.status import Status
from lifemon.reports.plots import canvas as style
from lifemon.reports.plots.canvas import Canvas, log_ticks, plain_ticks, titled
from lifemon.wording import percent

_MOST_MARKED = 60


def trace(status: Status, setup: Setup, *, by_age: bool) -> Canvas:
    stability, verdict = setup.stop.stability, status.verdict
    watched = stability.parameters if stability else ()
    names = list(dict.fromkeys(("shape", "scale", *watched)))
    first_of_each = {point.failures: point for point in reversed(status.trace)}
    points = list(status.trace) if by_age else list(reversed(first_of_each.values()))
    places = [point.age if by_age else point.failures for point in points]
    # The band lies where the rule looked: around its stop, or until then the newest failure.
    stable_at = verdict.failures if verdict.rule == "stability" else None
    anchor = first_of_each.get(stable_at or 0, first_of_each[max(first_of_each)])

    canvas = Canvas(*[1.3] * len(names))
    for name, axes in zip(names, canvas.panels, strict=True):
        values = [_value(point, name, setup) for point in points]
        (line,) = axes.plot(places, values, color=style.BLUE, markersize=4)
        line.set_marker("o" if len(points) <= _MOST_MARKED else "")
        canvas.key("Estimate", line)
        centre = _value(anchor, name, setup)
        if stability and name in watched and centre > 0:
            low, high = centre * (1 - stability.tolerance), centre * (1 + stability.tolerance)
            band = axes.axhspan(low, high, color=style.GREEN, alpha=0.16, linewidth=0)
            canvas.key(f"±{percent(stability.tolerance)} band", band)
            values += [low, high]
        _fit_scale(axes, values)
        axes.set_ylabel(_label(name, status))
    mark_stop(canvas, verdict.age if by_age else verdict.failures)
    age = "Age" if setup.clock == "shared" else "Highest age so far"
    canvas.axes.set_xlabel(titled(age, status.unit) if by_age else "Failure number")
    plain_ticks(canvas.axes.xaxis, whole=not by_age)
    return canvas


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
