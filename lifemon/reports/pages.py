"""A test's report, the index of all tests, and a plan's page."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC, datetime, tzinfo
from pathlib import Path

from lifemon.records.plan import Plan
from lifemon.records.status import Assessment, Status
from lifemon.reports.drawing import draw_plot, embedded, plots_of
from lifemon.reports.plots import MOST_BANDS
from lifemon.reports.summary import summaries
from lifemon.reports.templating import fill


def render_report(
    assessment: Assessment, *, templates: Path | None = None, zone: tzinfo = UTC
) -> str:
    """One file that needs no other, and no network."""

    def plot_address(name: str, group: str | None) -> str:
        return embedded(draw_plot(assessment, name, group))

    filed = replace(assessment, status=_lasting(assessment.status))
    return fill("report.html", templates, zone, **report_values(filed, plot_address))


def report_values(
    assessment: Assessment, plot_address: Callable[[str, str | None], str]
) -> dict[str, object]:
    """What report.html is given. It asks `plot_address(name, group)` for each plot it shows."""
    return {
        "status": assessment.status,
        "setup": assessment.setup,
        "specimens": assessment.specimens,
        "time": assessment.time,
        "crowded": len(assessment.status.groups) > MOST_BANDS,
        "plots_of": plots_of,
        "plot_address": plot_address,
    }


def render_index(
    assessments_statuses: Sequence[Status],
    *,
    now: datetime,
    templates: Path | None = None,
    zone: tzinfo = UTC,
) -> str:
    """All tests at a glance, each linked to NAME.html beside it."""
    tests = summaries(map(_lasting, assessments_statuses))
    return fill("index.html", templates, zone, tests=tests, time=now)


def _lasting(status: Status) -> Status:
    """A file is not written again when an alert arrives, and its readers need no addresses."""
    return replace(status, undelivered=())


def render_plan(plan: Plan, *, templates: Path | None = None) -> str:
    """One file that needs no other, and no network."""
    from lifemon.reports.plots import canvas, planning

    plots = {"failures": embedded(canvas.image(lambda: planning.failures_at_stop(plan), "svg"))}
    if any(plan.each.life_ratio):
        plots["estimates"] = embedded(canvas.image(lambda: planning.estimates_at_stop(plan), "svg"))
    return fill("plan.html", templates, plan=plan, setup=plan.setup, plots=plots)
