"""Each specimen as a line from the start to its age."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lifemon.assess.specimens.table import SpecimenTable
from lifemon.records.observation import State
from lifemon.records.specimen import Specimen
from lifemon.records.status import Assessment
from lifemon.reports.content.plots import MOST_DRAWN
from lifemon.reports.plots import canvas as style
from lifemon.reports.plots.canvas import Canvas, plain_ticks, titled
from lifemon.reports.plots.trace import mark_stop

_MARKS: dict[State, dict[str, Any]] = {
    State.FAILED: {"marker": "x", "color": style.RED, "markeredgewidth": 1.5},
    State.SUSPENDED: {"marker": "o", "color": style.MUTED, "markerfacecolor": "white"},
    State.STOPPED: {"marker": "s", "color": style.AMBER},
    State.RUNNING: {"marker": ">", "color": style.BLUE},
}
_MOST_NAMED = 40


def timeline(assessment: Assessment) -> Canvas:
    table, groups = SpecimenTable.of(assessment.specimens), list(assessment.status.groups)
    started = table.take(~np.isnan(table.age))
    places = {name: place for place, name in enumerate(groups)}
    by_group = np.array([places.get(name, 0) for name in started.group])
    by_state = sum(rank * started.in_state(state) for rank, state in enumerate(_MARKS))
    started = started.take(np.lexsort([np.asarray(by_state), started.age, by_group]))
    if len(started) <= _MOST_NAMED:
        canvas = _named(list(started), grouped=bool(groups))
    else:
        canvas = _counted(started)
        if groups:
            _name_groups(canvas, {name: started.in_group(name).total() for name in groups})
    axes = canvas.axes
    if assessment.setup.clock == "shared":
        mark_stop(canvas, assessment.status.verdict.age)
    axes.set_xlim(0, 1.04 * (started.highest_age or 0) or 1)
    axes.set_xlabel(titled("Age", assessment.status.unit))
    axes.grid(False, axis="y")
    plain_ticks(axes.xaxis, most=5)
    return canvas


def _named(specimens: Sequence[Specimen], *, grouped: bool) -> Canvas:
    names = [_label(each, grouped) for each in specimens]
    canvas = Canvas(max(1.0, 0.2 * len(names), min(2.7, 0.3 * len(names))))
    _lines(canvas, dict(enumerate(specimens)), size=5.5)
    canvas.name_rows(range(len(names)), names)
    canvas.axes.set_ylim(len(names) - 0.4, -0.6)
    return canvas


def _label(specimen: Specimen, grouped: bool) -> str:
    name = specimen.name
    if specimen.count > 1:
        name = f"{name} (×{specimen.count:,})" if name else f"{specimen.count:,} specimens"
    parts = (specimen.group if grouped else None, name)
    return ": ".join(filter(None, parts))


def _name_groups(canvas: Canvas, sizes: dict[str, int]) -> None:
    sizes = {name: size for name, size in sizes.items() if size}
    ends = np.cumsum(list(sizes.values())) + 0.5
    canvas.name_rows(ends - np.array(list(sizes.values())) / 2, sizes)
    canvas.axes.set_ylabel("")
    for end in ends[:-1]:
        canvas.axes.axhline(end, color=style.INK, linewidth=0.6)


def _counted(specimens: SpecimenTable) -> Canvas:
    """Evenly spaced specimens of each state, so that a few failures among thousands still show."""
    ends = np.cumsum(specimens.size)
    everyone = int(ends[-1])
    rows: dict[int, Specimen] = {}
    for state in _MARKS:
        alike = np.flatnonzero(specimens.in_state(state))
        if not len(alike):
            continue
        ranks = np.cumsum(specimens.size[alike])
        drawn = min(ranks[-1], max(12, MOST_DRAWN * ranks[-1] // everyone))
        picked = np.linspace(1, ranks[-1], drawn).round().astype(int)
        for rank, index in zip(picked, np.searchsorted(ranks, picked), strict=True):
            rows[int(ends[alike[index]] - ranks[index] + rank)] = specimens[int(alike[index])]
    canvas = Canvas(2.7)
    _lines(canvas, rows, size=3.5)
    canvas.axes.set_ylim(1.02 * everyone, -0.02 * everyone)
    canvas.axes.set_ylabel("Specimens, counted")
    plain_ticks(canvas.axes.yaxis, whole=True)
    return canvas


def _lines(canvas: Canvas, rows: dict[int, Specimen], size: float) -> None:
    axes = canvas.axes
    ages = {row: each.age or 0.0 for row, each in rows.items()}
    axes.hlines(list(ages), 0, list(ages.values()), color="#aeb8c4", linewidth=size / 4)
    unseen = {
        row: each.last_ok
        for row, each in rows.items()
        if each.state is State.FAILED and each.last_ok is not None and each.last_ok < ages[row]
    }
    for state, mark in _MARKS.items():
        if places := [row for row, each in rows.items() if each.state is state]:
            (marks,) = axes.plot([ages[row] for row in places], places, ls="", clip_on=False)
            marks.set(markersize=size, **mark)
            canvas.key(state.capitalize(), marks)
    if unseen:
        found = [ages[row] for row in unseen]
        spans = axes.hlines(list(unseen), list(unseen.values()), found, color=style.RED, alpha=0.45)
        spans.set_linewidth(0.7 * size)
        canvas.key("Failed in this interval", spans)
