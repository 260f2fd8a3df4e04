"""What a manager's mail says of all tests: its subject, and what has changed since the last."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from lifemon.records.status import Status
from lifemon.reports.content.summary import Summary, summaries
from lifemon.wording import counted, measured, with_unit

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
    state: str | None = None  # what `verdict` put in words. Format 0003 kept only the words


def as_reported(status: Status) -> LastReported:
    (line,), verdict = summaries([status]), status.verdict
    return LastReported(
        verdict=line.signal.words,
        failed=status.counts.failed,
        suspended=status.counts.suspended,
        age=status.age,
        lives={life.label: life.value for life in line.lives if life.bounds},
        problems=len(status.problems),
        state=f"{line.signal.tone} {verdict.rule is None} {verdict.outcome} {verdict.finished}",
    )


def subject_of(tests: Sequence[Summary]) -> str:
    if len(tests) == 1:
        title = " ".join(tests[0].status.title.split())  # a header is one line
        return f"Life test report: {title} – {tests[0].signal.words}"
    tally = Counter(_TALLY[line.signal.tone] for line in tests)
    counts = ", ".join(f"{count} {words}" for words, count in tally.items())
    return f"Life test report: {counts or 'no tests yet'}"


def changes_since(before: LastReported | None, status: Status) -> Iterator[str]:
    if before is None:
        yield "New in this report."
        return
    now, headline = as_reported(status), status.verdict.headline
    if now.state != before.state and now.verdict != before.verdict:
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
