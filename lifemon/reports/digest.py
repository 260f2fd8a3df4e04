"""The manager's mail: a line for each test, what has changed, and one plot."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from pathlib import Path

from lifemon.files import report_file_name
from lifemon.records.status import Assessment, Status
from lifemon.reports.drawing import draw_plot, plots_of
from lifemon.reports.pages import render_report
from lifemon.reports.summary import Summary, summaries
from lifemon.reports.templating import fill
from lifemon.wording import counted, measured, with_unit

# A mail server that refuses the size would lose the whole report.
MOST_ATTACHED = 20
_CONTENT_ID = "reliability@lifemon"
_TALLY = {
    "hold": "on hold",
    "fail": "failed",
    "stop": "at a stop",
    "pass": "passed",
    "continue": "running",
    "waiting": "waiting",
    "closed": "closed",
}


@dataclass(frozen=True, slots=True)
class LastReported:
    """What a mail said of a test, kept so that the next can say what changed. JSON as it is."""

    verdict: str
    failed: int
    suspended: int
    age: float | None
    lives: dict[str, str]
    problems: int


@dataclass(frozen=True, slots=True)
class Digest:
    subject: str
    text: str
    html: str
    images: dict[str, bytes]  # PNGs by Content-ID, which is given without angle brackets
    attachments: dict[str, str]  # reports by file name


def as_reported(status: Status) -> LastReported:
    (line,) = summaries([status])
    return LastReported(
        verdict=line.signal.words,
        failed=status.counts.failed,
        suspended=status.counts.suspended,
        age=status.age,
        lives={life.label: life.value for life in line.lives if life.bounds},
        problems=len(status.problems),
    )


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
    changes = {
        s.test: list(_changes(previous.get(s.test), s)) if previous else [] for s in statuses
    }
    drawable = [status for status in statuses if _plot_of(status) in plots_of(status)]
    plotted = min(drawable, key=lambda status: not changes[status.test], default=None)
    attachments = {
        report_file_name(status.test): render_report(
            assessments[status.test], templates=templates, zone=zone
        )
        for status in statuses[:MOST_ATTACHED]
    }
    subject = _subject(tests)
    values = {
        "subject": subject,
        "time": now,
        "tests": tests,
        "first": not previous,
        "changes": [(s.title, changes[s.test]) for s in statuses if changes[s.test]],
        "plotted": plotted,
        "content_id": _CONTENT_ID,
        "attached": len(attachments),
    }
    images = {}
    if plotted:
        images[_CONTENT_ID] = draw_plot(assessments[plotted.test], _plot_of(plotted), kind="png")
    return Digest(
        subject=subject,
        text=fill("mail/digest.txt", templates, zone, **values),
        html=fill("mail/digest.html", templates, zone, **values),
        images=images,
        attachments=attachments,
    )


def _plot_of(status: Status) -> str:
    return "life-stress" if status.stress else "survival"


def _subject(tests: Sequence[Summary]) -> str:
    if len(tests) == 1:
        title = " ".join(tests[0].status.title.split())  # a header is one line
        return f"Life test report: {title} – {tests[0].signal.words}"
    tally = Counter(_TALLY[line.signal.tone] for line in tests)
    counts = ", ".join(f"{count} {words}" for words, count in tally.items())
    return f"Life test report: {counts or 'no tests yet'}"


def _changes(before: LastReported | None, status: Status) -> Iterator[str]:
    if before is None:
        yield "New in this report."
        return
    now, headline = as_reported(status), status.verdict.headline
    if now.verdict != before.verdict:
        yield f"The verdict went from “{before.verdict}” to “{now.verdict}”. {headline}"
    for noun, added in (
        ("failure", now.failed - before.failed),
        ("suspension", now.suspended - before.suspended),
    ):
        if added > 0:
            yield f"{counted(added, f'new {noun}')}."
        elif added < 0:
            yield f"{counted(-added, noun)} taken back."
    if now.age is not None and now.age != before.age:
        age = with_unit(measured(now.age), status.unit)
        yield f"The highest age went from {measured(before.age or 0)} to {age}."
    for label, life in now.lives.items():
        if label not in before.lives:
            yield f"{label} has its first estimate, {life}."
        elif life != before.lives[label]:
            yield f"{label} went from {before.lives[label]} to {life}."
    if now.problems != before.problems:
        yield f"Open problems went from {before.problems:,} to {now.problems:,}."
