"""When failures come, and of which mode."""

import numpy as np

from lifemon.assess.analyses.modes import incidence_curves
from lifemon.assess.estimates import fitted_curve, model_of
from lifemon.records.status import Assessment
from lifemon.reports.content.phrases import per
from lifemon.reports.plots import canvas as style
from lifemon.reports.plots.canvas import Canvas, percent_ticks, plain_ticks, titled
from lifemon.reports.plots.lives import thinned


def hazard(assessment: Assessment) -> Canvas:
    canvas = Canvas(2.4, left=0.9)
    axes, status, setup = canvas.axes, assessment.status, assessment.setup
    rows = thinned(status.life_table)
    edges = np.array([*(row.start for row in rows), rows[-1].end])
    observed = [row.hazard or 0.0 for row in rows]
    canvas.key("Observed", axes.stairs(observed, edges, fill=True, color="#c5cdd7"))
    highest = max(observed)
    if curve := fitted_curve(status.fit, setup):
        ages = np.linspace(edges[-1] / 200, edges[-1], 100)
        fitted = curve.hazard(ages)
        canvas.key(f"{model_of(setup).name} fit", *axes.plot(ages, fitted, color=style.BLUE))
        highest = max(highest, min(2 * highest, fitted.max()))  # it is infinite at 0 for β < 1
    axes.set(xlim=(0, edges[-1]), ylim=(0, 1.08 * highest or 1), xlabel=titled("Age", status.unit))
    axes.set_ylabel(titled("Hazard", per(status.unit)))
    plain_ticks(axes.xaxis)
    plain_ticks(axes.yaxis)
    return canvas


def incidence(assessment: Assessment) -> Canvas:
    canvas = Canvas(2.6)
    axes, status = canvas.axes, assessment.status
    end = status.age or 0.0
    for index, (mode, (ages, shares)) in enumerate(incidence_curves(assessment.specimens).items()):
        pen, shown = style.pen(index), thinned(range(len(ages)))
        (line,) = axes.step([0, *ages[shown], end], [0, *shares[shown], shares[-1]], where="post")
        line.set(color=pen.colour, linestyle=pen.dashes, marker=pen.marker, markevery=[-1])
        canvas.key(mode, line)
    axes.set(xlim=(0, 1.04 * end), xlabel=titled("Age", status.unit), ylabel="Failed (%)")
    axes.set_ylim(bottom=0)
    plain_ticks(axes.xaxis)
    percent_ticks(axes.yaxis)
    return canvas
