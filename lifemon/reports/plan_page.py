"""What a set of rules will cost and risk, as a page."""

from pathlib import Path

from lifemon.assess.document.plan import Plan
from lifemon.reports.gallery import embedded
from lifemon.reports.templating import fill


def render_plan(plan: Plan, *, templates: Path | None = None) -> str:
    """One file that needs no other, and no network."""
    from lifemon.reports.plots import canvas, planning

    plots = {"failures": embedded(canvas.image(lambda: planning.failures_at_stop(plan), "svg"))}
    if any(plan.each.life_ratio):
        plots["estimates"] = embedded(canvas.image(lambda: planning.estimates_at_stop(plan), "svg"))
    return fill("plan.html", templates, plan=plan, setup=plan.setup, plots=plots)
