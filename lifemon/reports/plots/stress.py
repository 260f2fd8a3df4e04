"""A test at several stress levels: life against stress, and each level on probability paper."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D

from lifemon.assess.estimates import bound, model_of
from lifemon.assess.regression_model import RegressionBounds
from lifemon.assess.specimens.table import SpecimenTable, life_data
from lifemon.assess.stresses import StressLevels, describe_values, model_data, use_level
from lifemon.records.observation import State
from lifemon.records.setup import life_fraction
from lifemon.records.status import Assessment
from lifemon.records.stress import Stress, describe_levels
from lifemon.reports.content.phrases import bounds_name, stress_title
from lifemon.reports.plots import canvas as style
from lifemon.reports.plots.canvas import Canvas, lettering, log_ticks, titled
from lifemon.reports.plots.lives import as_probability_paper, mark_requirement, thinned
from lifemon.stats.counting import tally
from lifemon.stats.lifedata import Floats
from lifemon.stats.nonparametric.plotting_positions import plotting_positions

_MOST_LINES = 7  # with more levels, all ages are brought to the use level
_MOST_POINTS, _MOST_COUNTS = 600, 12
_LINES = {"B10": "-", "B50": (0, (5, 2)), "B90": (0, (1.2, 1.4))}


class _Fitted:
    def __init__(self, assessment: Assessment) -> None:
        self.status, self.setup = assessment.status, assessment.setup
        table = SpecimenTable.of(assessment.specimens)
        levels = StressLevels.of(table, self.setup)
        self.table = table.take(levels.known[levels.of_specimen] & (table.age > 0))
        self.levels = StressLevels.of(self.table, self.setup)
        self.offsets = self.levels.offsets[self.levels.of_specimen]
        bounds = bound(model_data(table, self.setup), self.setup).bounds
        assert isinstance(bounds, RegressionBounds) and self.status.fit
        self.bounds, self.peak = bounds, bounds.peak
        self.bounds_name = bounds_name(self.status.fit, self.status.confidence)

    def moved_to(self, offsets: Floats) -> SpecimenTable:
        """The specimens, at the ages that theirs stand for under these stresses."""
        factor = _bounded_exp(self.peak.locations(offsets) - self.peak.locations(self.offsets))
        ages = {name: getattr(self.table, name) * factor for name in ("age", "last_ok", "entry")}
        return replace(self.table, **ages)

    def life(self, name: str, offsets: Floats) -> Floats:
        scatter = self.peak.sigma * self.peak.likelihood.family.quantile(life_fraction(name))
        return _bounded_exp(self.peak.locations(offsets) + scatter)


def _bounded_exp(logs: Floats) -> Floats:
    """A wild early fit can put a life beyond what an axis can show."""
    return np.exp(np.clip(logs, -100, 100))


def life_against_stress(assessment: Assessment, column: int) -> Canvas:
    """Any other stress is held at its use level. A power law makes an S-N diagram."""
    fitted, canvas = _Fitted(assessment), Canvas(3.3)
    axes, setup = canvas.axes, assessment.setup
    name, stress = list(setup.stress.items())[column]
    upwards, only = stress.law == "power", np.eye(len(setup.stress))[column]
    way = -1 if stress.law == "arrhenius" else 1  # so that the stress rises along its axis

    def draw(places: Floats, ages: Floats, **look: Any) -> Line2D:
        xy = (ages, way * places) if upwards else (way * places, ages)
        return axes.add_line(Line2D(*xy, **look))

    places = fitted.offsets[:, column]
    low, high = min(places.min(), 0), max(places.max(), 0)
    line = np.linspace(low - 0.07 * (high - low), high + 0.07 * (high - low), 25)
    table, in_fit = (
        fitted.moved_to(fitted.offsets * only),
        fitted.levels.in_range[fitted.levels.of_specimen],
    )
    failed = table.in_state(State.FAILED)
    for label, rows, look in (
        ("Failed", failed & in_fit, {"marker": "o", "color": style.INK, "alpha": 0.75}),
        (
            "Not failed",
            ~failed & in_fit,
            {
                "marker": _arrow(upwards),
                "markersize": 22,
                "color": style.GREEN,
                "markerfacecolor": "white",
            },
        ),
        ("Left out of the fit", ~in_fit, {"marker": "x", "color": style.RED}),
    ):
        points, counts = tally(
            np.column_stack([places, table.age])[rows], table.size[rows].astype(float)
        )
        if len(points):
            shown = np.array(thinned(list(points), _MOST_POINTS)).T
            canvas.key(
                label, draw(shown[0], shown[1], **{"ls": "", "markersize": 4, "zorder": 3} | look)
            )
        for (place, age), count in zip(points, counts, strict=True):
            if count > 1 and np.count_nonzero(counts > 1) <= _MOST_COUNTS:
                at = (age, way * place) if upwards else (way * place, age)
                axes.annotate(
                    f"{count:,.0f}×",
                    at,
                    (4, 4) if upwards else (5, -3),
                    textcoords="offset points",
                    fontsize=8.5,
                    color=look["color"],
                )
    inspected = failed & (table.last_ok > 0)
    for place, *ends in np.unique(
        np.column_stack([places, table.last_ok, table.age])[inspected], axis=0
    )[:_MOST_POINTS]:
        draw(np.full(2, place), np.array(ends), color=style.INK, linewidth=0.8)

    for life, dashes in _LINES.items():
        canvas.key(
            life, draw(line, fitted.life(life, line[:, None] * only), color=style.BLUE, ls=dashes)
        )
    band = fitted.bounds.lives([0.1] * len(line), line[:, None] * only)
    lower, upper = np.array([(e.lower or 0, e.upper or np.inf) for e in band]).clip(1e-50, 1e50).T
    fill = axes.fill_betweenx if upwards else axes.fill_between
    fill(way * line, lower, upper, color=style.BLUE, alpha=0.15, lw=0)
    canvas.key("Bounds on B10", Patch(color=style.BLUE, alpha=0.18, linewidth=0))
    mark = (axes.axhline if upwards else axes.axvline)(0, color=style.AMBER, linewidth=1.3)
    canvas.key("Use level", mark)
    ages = [
        *table.age,
        *(fitted.life(each, line[:, None] * only)[end] for each in _LINES for end in (1, -2)),
    ]
    if requirement := setup.stop.requirement:
        required = draw(
            np.zeros(1),
            np.array([requirement.at_least]),
            ls="",
            marker="D",
            color=style.RED,
            zorder=4,
        )
        canvas.key(f"Required {requirement.b_life}", required)
        ages.append(requirement.at_least)

    life_axis, stress_axis = (axes.xaxis, axes.yaxis) if upwards else (axes.yaxis, axes.xaxis)
    lives, stresses = (min(ages) / 1.5, max(ages) * 2), sorted(way * line[[0, -1]])
    axes.set(**{"xscale" if upwards else "yscale": "log"})
    axes.set(xlim=lives if upwards else stresses, ylim=stresses if upwards else lives)
    log_ticks(life_axis)
    _stress_ticks(stress_axis, stress, fitted.levels.values[:, column], way)
    life_axis.set_label_text(titled("Life", assessment.status.unit))
    stress_axis.set_label_text(titled(lettering(stress_title(name), 30), stress.unit))
    return canvas


def _arrow(rightwards: bool) -> Path:
    """A ring at the age reached, and an arrow towards longer life."""
    shaft = Path([(0.2, 0), (1, 0), (0.72, 0.17), (1, 0), (0.72, -0.17)], [1, 2, 2, 1, 2])
    arrow = Path.make_compound_path(Path.circle(radius=0.2), shaft)
    return arrow if rightwards else arrow.transformed(Affine2D().rotate_deg(90))


def _stress_ticks(axis: Axis, stress: Stress, tested: Floats, way: int) -> None:
    """At the use level and the tested ones, or at round values where those are many."""
    unit, values = stress.unit or "", np.unique(tested)
    if len(values) > _MOST_LINES:
        ends = min(values[0], stress.use), max(values[-1], stress.use)
        round_values = np.asarray(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(*ends))
        values = round_values[(ends[0] <= round_values) & (round_values <= ends[1])]
    low, high = axis.get_view_interval()
    ticks: dict[float, str] = {}
    for value in (stress.use, *values[::-1].tolist()):
        place = way * (stress.transformed(value, unit) - stress.transformed(stress.use, unit))
        if all(abs(place - other) > (high - low) / 15 for other in ticks):
            ticks[place] = f"{value:,.6g}"
    axis.set_ticks(list(ticks), list(ticks.values()))


def probability_by_level(assessment: Assessment) -> Canvas:
    fitted, canvas = _Fitted(assessment), Canvas(3.3)
    axes, setup, levels = canvas.axes, assessment.setup, fitted.levels
    model, use = model_of(setup), fitted.peak.use
    series = {
        describe_values(levels.values[index], setup): (
            fitted.table.take(levels.of_specimen == index),
            levels.offsets[index] if levels.in_range[index] else None,
        )
        for index in (
            np.argsort(fitted.peak.locations(levels.offsets))
            if len(levels.values) <= _MOST_LINES
            else ()
        )
    } or {
        "All, as if at the use level": (
            fitted.moved_to(use).take(levels.in_range[levels.of_specimen]),
            None,
        )
    }
    points = {
        name: plotting_positions(life_data(table), most=150)
        for name, (table, _) in series.items()
        if table.total(State.FAILED)
    }
    key_share = life_fraction(setup.key_life)
    shares = np.concatenate([[0.02, 0.85, key_share], *(share for _, share in points.values())])
    requirement = setup.stop.requirement
    ages = np.concatenate(
        [
            *(age for age, _ in points.values()),
            [fitted.life(name, use) for name in (setup.key_life, "B50")],
            [requirement.at_least] if requirement else [],
        ]
    )
    curve_ages = np.geomspace(ages.min() / 2, ages.max() * 2.5, 48)

    def line(offsets: Floats, **look: Any) -> Artist:
        z = fitted.peak.likelihood.design(np.log(curve_ages), offsets) @ fitted.peak.point
        return axes.add_line(Line2D(curve_ages, z, **look))

    for index, (name, (_, offsets)) in enumerate(series.items()):
        pen = style.pen(index + 1)
        drawn = (
            []
            if offsets is None or not (offsets.any() or name in points)
            else [line(offsets, color=pen.colour, ls=pen.dashes, linewidth=1.2)]
        )
        if name in points:
            age, share = points[name]
            drawn += axes.plot(
                age,
                model.on_paper(1 - share),
                ls="",
                marker=pen.marker,
                color=pen.colour,
                markersize=4 - (len(age) > 60),
            )
        if drawn:
            canvas.key(name, *drawn)
    canvas.key(
        f"In use: {describe_levels(use_level(setup))}", line(use, color=style.BLUE, linewidth=2)
    )
    lower, upper = map(model.on_paper, fitted.bounds.reliability(curve_ages))
    axes.fill_between(curve_ages, lower, upper, color=style.BLUE, alpha=0.15, lw=0)
    canvas.key(fitted.bounds_name, Patch(color=style.BLUE, alpha=0.18, linewidth=0))
    mark_requirement(canvas, assessment, model.on_paper)
    as_probability_paper(canvas, curve_ages, shares, model.on_paper)
    return canvas
