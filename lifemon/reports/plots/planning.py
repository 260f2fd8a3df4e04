"""Where simulated tests stop, and how far off they are then."""

import numpy as np

from lifemon.records.plan import Plan
from lifemon.reports.plots import canvas as style
from lifemon.reports.plots.canvas import Canvas, log_ticks, percent_ticks, plain_ticks, titled

_MOST_BARS, _MOST_DOTS = 40, 1000


def failures_at_stop(plan: Plan) -> Canvas:
    canvas = Canvas(2.7)
    axes, failures = canvas.axes, np.array(plan.each.failures)
    width = 1 + np.ptp(failures) // _MOST_BARS
    tests = np.bincount((failures - failures.min()) // width)
    centres = failures.min() + width * np.arange(len(tests)) + (width - 1) / 2
    bars = axes.bar(centres, tests / plan.runs, 0.85 * width, color=style.BLUE)
    canvas.key("Simulated tests", bars[0])
    axes.set_xlim(max(-0.6, centres[0] - 2 * width), centres[-1] + 2 * width)
    axes.set(xlabel="Failures at the stop", ylabel="Share of tests (%)")
    axes.grid(False, axis="x")
    plain_ticks(axes.xaxis, whole=True)
    percent_ticks(axes.yaxis)
    return canvas


def estimates_at_stop(plan: Plan) -> Canvas:
    canvas = Canvas(2.7)
    axes = canvas.axes
    runs = zip(plan.each.age, plan.each.life_ratio, strict=True)
    ages, lives = np.array([(age, ratio * plan.true_life) for age, ratio in runs if ratio]).T
    ages, lives = ages[:_MOST_DOTS], lives[:_MOST_DOTS]
    # A few wild estimates would squeeze the rest, so they sit on the edge.
    low, high = np.clip(np.quantile(lives, (0.005, 0.995)) / plan.true_life, 1e-3, 1e3)
    low, high = plan.true_life * min(low, 1) / 1.3, plan.true_life * max(high, 1) * 1.3
    (dots,) = axes.plot(ages, lives.clip(low, high), "o", markersize=3.2, markeredgewidth=0)
    dots.set(color=style.BLUE, alpha=0.45, clip_on=False)
    canvas.key("A simulated test", dots)
    canvas.key(f"True {plan.life}", axes.axhline(plan.true_life, color=style.INK, linewidth=1.2))
    axes.set(yscale="log", ylim=(low, high), xlim=(0, 1.05 * ages.max()))
    axes.set_xlabel(titled("Age at the stop", plan.setup.unit))
    axes.set_ylabel(titled(f"Estimated {plan.life}", plan.setup.unit))
    plain_ticks(axes.xaxis)
    log_ticks(axes.yaxis)
    return canvas
