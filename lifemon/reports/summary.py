"""A test in one line, for the index, the dashboard and the manager's mail."""

from collections.abc import Iterable
from dataclasses import dataclass

from lifemon.files import report_file_name
from lifemon.records.status import Status
from lifemon.reports.phrases import between, bounds_name, format_estimate
from lifemon.wording import chance, counted, day, measured, percent, with_unit


@dataclass(frozen=True, slots=True)
class Signal:
    """The verdict in a few words. `tone` picks the colour and the symbol."""

    tone: str
    words: str


@dataclass(frozen=True, slots=True)
class KeyLife:
    label: str
    value: str
    bounds: str


@dataclass(frozen=True, slots=True)
class Summary:
    status: Status
    signal: Signal
    progress: str
    lives: tuple[KeyLife, ...]
    end: str | None
    warnings: tuple[str, ...]

    @property
    def report_file(self) -> str:
        return report_file_name(self.status.test)


# What needs a person comes first.
_URGENCY = ("hold", "fail", "stop", "pass", "continue", "waiting", "closed")


def signal(status: Status) -> Signal:
    verdict = status.verdict
    outcome = {"pass": ": passed", "fail": ": requirement not met", None: ""}[verdict.outcome]
    if status.closed:
        return Signal("closed", f"Closed{outcome if verdict.state == 'stop' else ''}")
    if verdict.state == "hold":
        return Signal("hold", "Hold: check the data")
    if verdict.state == "continue":
        if status.age is None:
            return Signal("waiting", "Waiting for data")
        return Signal("continue", "Continue the test")
    words = "Stop the test" if _unfinished(status) else "Finished"
    return Signal(verdict.outcome or "stop", words + outcome)


def summaries(statuses: Iterable[Status]) -> list[Summary]:
    lines = [
        Summary(each, signal(each), _progress(each), _lives(each), _end(each), _warnings(each))
        for each in statuses
    ]
    return sorted(lines, key=lambda line: (_URGENCY.index(line.signal.tone), line.status.title))


def _unfinished(status: Status) -> int:
    return status.counts.running + status.counts.stopped + status.counts.waiting


def _progress(status: Status) -> str:
    counts = status.counts
    if status.age is None:
        return f"{counted(counts.specimens, 'specimen')} planned" if counts.specimens else "No data"
    age = with_unit(measured(status.age), status.unit)
    return f"{counts.failed:,} of {counts.specimens:,} failed, up to {age}"


def _lives(status: Status) -> tuple[KeyLife, ...]:
    """With groups, one for each: a life fitted to their mixture is that of no design."""
    parts = {f"B10 of {name}": group for name, group in status.groups.items()} or {"B10": status}
    lives = []
    for label, part in parts.items():
        if part.weibull is None:
            lives.append(KeyLife(label, "no estimate yet", ""))
            continue
        life, name = part.weibull.life["B10"], bounds_name(part.weibull, part.confidence)
        if life.value is None:
            lives.append(KeyLife(label, between(life, part.unit), name))
        else:
            value = with_unit(format_estimate(life).value, part.unit)
            lives.append(KeyLife(label, value, f"{name}: {between(life)}"))
    return tuple(lives)


def _end(status: Status) -> str | None:
    """When the slowest group would reach its planned end; unknown if any group's is."""
    parts = [part for part in status.groups.values() or [status] if _unfinished(part)]
    outlooks = [part.outlook for part in parts if part.outlook and part.outlook.end.value]
    if status.closed or not parts or len(outlooks) < len(parts):
        return None
    outlook = max(outlooks, key=lambda each: each.until_end.value or 0)
    age = with_unit(format_estimate(outlook.end).value, status.unit)
    when = f"at about {age}"
    if outlook.calendar and outlook.calendar.end.value:
        when = f"about {day(outlook.calendar.end.value)}, at {age}"
    if status.verdict.state != "continue":
        regret = chance(max(each.regret["B10"] for each in outlooks))
        return (
            f"Running on would end {when}. The chance that this moves B10 by more than "
            f"{percent(outlook.tolerance)} is {'up to ' if outlooks[1:] else ''}{regret}"
        )
    return f"{'Last failure' if outlook.ends_by == 'last failure' else 'End'} expected {when}"


def _warnings(status: Status) -> tuple[str, ...]:
    found = ((status.problems, "open problem"), (status.undelivered, "undelivered alert"))
    doubted = status.verdict.state == "stop" and not status.verdict.still_met
    return (
        *(["The rule no longer holds"] if doubted else []),
        *(counted(len(items), noun) for items, noun in found if items),
    )
