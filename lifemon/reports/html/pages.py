"""A test's report, the index of all tests, and a plan's page."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC, datetime, tzinfo
from pathlib import Path

from lifemon.problems.text import Reader
from lifemon.records.plan import Plan
from lifemon.records.status import Assessment, Status
from lifemon.reports.content.part import Part
from lifemon.reports.content.plots import MOST_BANDS, plots_of, rule_picture
from lifemon.reports.content.summary import summaries
from lifemon.reports.drawing import draw_plot, embedded
from lifemon.reports.templating import fill


def render_report(
    assessment: Assessment, *, templates: Path | None = None, zone: tzinfo = UTC
) -> str:
    """One file that needs no other, and no network."""

    def plot_address(name: str, group: str | None) -> str:
        return embedded(draw_plot(assessment, name, group))

    filed = replace(assessment, status=_lasting(assessment.status))
    values = report_values(filed, plot_address, Reader.REPORT)
    return fill("report.html", templates, zone, **values)


def report_values(
    assessment: Assessment,
    plot_address: Callable[[str, str | None], str],
    reader: Reader = Reader.PAGE,
) -> dict[str, object]:
    """What report.html is given. It asks `plot_address(name, group)` for each plot it shows."""
    return {
        "status": assessment.status,
        "setup": assessment.setup,
        "specimens": assessment.specimens,
        "time": assessment.time,
        "reader": reader,
        "rule_picture": rule_picture(Part(assessment.status, assessment.setup)),
        "crowded": len(assessment.status.groups) > MOST_BANDS,
        "plots_of": plots_of,
        "plot_address": plot_address,
    }


def render_index(
    statuses: Sequence[Status],
    *,
    now: datetime,
    templates: Path | None = None,
    zone: tzinfo = UTC,
) -> str:
    """All tests at a glance, each linked to NAME.html beside it."""
    tests = summaries(map(_lasting, statuses))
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
