"""The manager's mail: a few lines for each test, what has changed, and one plot."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from pathlib import Path

from lifemon.files import report_file_name
from lifemon.records.status import Assessment
from lifemon.reports.content.news import LastReported, changes_since, subject_of
from lifemon.reports.content.part import Part
from lifemon.reports.content.plots import plots
from lifemon.reports.content.summary import for_a_manager, summaries
from lifemon.reports.drawing import draw_plot
from lifemon.reports.html.pages import render_report
from lifemon.reports.templating import fill

# A mail server that refuses the size would lose the whole report.
MOST_ATTACHED = 20
_CONTENT_ID = "reliability@lifemon"
_PLOTS = ("requirement", "life-stress", "survival")  # a test shows the first that it has


@dataclass(frozen=True, slots=True)
class Digest:
    subject: str
    text: str
    html: str
    images: dict[str, bytes]  # PNGs by Content-ID, which is given without angle brackets
    attachments: dict[str, str]  # reports by file name


def render_digest(
    current: Sequence[Assessment],
    previous: Mapping[str, LastReported],
    *,
    now: datetime,
    templates: Path | None = None,
    zone: tzinfo = UTC,
) -> Digest:
    """`previous` holds the snapshots of the last mail by test, and is empty for the first."""
    assessments = {each.status.test: each for each in current}
    tests = summaries(each.status for each in current)
    statuses = [line.status for line in tests]
    parts = {name: Part(each.status, each.setup) for name, each in assessments.items()}
    changes = {
        s.test: list(changes_since(previous.get(s.test), s)) if previous else [] for s in statuses
    }
    drawable = [status for status in statuses if plots(parts[status.test], *_PLOTS)]
    plotted = min(drawable, key=lambda status: not changes[status.test], default=None)
    plot = plots(parts[plotted.test], *_PLOTS)[0] if plotted else None
    attachments = {
        report_file_name(status.test): render_report(
            assessments[status.test], templates=templates, zone=zone
        )
        for status in statuses[:MOST_ATTACHED]
    }
    subject = subject_of(tests)
    values = {
        "subject": subject,
        "time": now,
        "tests": tests,
        "blocks": {name: list(for_a_manager(part)) for name, part in parts.items()},
        "first": not previous,
        "changes": [(s.title, changes[s.test]) for s in statuses if changes[s.test]],
        "plotted": plotted,
        "plot": plot,
        "content_id": _CONTENT_ID,
        "attached": len(attachments),
    }
    images = {}
    if plotted and plot:
        images[_CONTENT_ID] = draw_plot(assessments[plotted.test], plot.name, kind="png")
    return Digest(
        subject=subject,
        text=fill("mail/digest.txt", templates, zone, **values),
        html=fill("mail/digest.html", templates, zone, **values),
        images=images,
        attachments=attachments,
    )
