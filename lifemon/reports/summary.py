"""A test in one line, for the index, the dashboard and the manager's mail."""

from collections.abc import Iterable
from dataclasses import dataclass

from lifemon.files import report_file_name
from lifemon.records.status import Status, rig_time_left
from lifemon.reports.phrases import (
    between,
    bounds_name,
    decision_words,
    format_estimate,
    judged_life,
    misfit,
    observed_bounds,
    observed_life,
    outcome_words,
    refuted,
)
from lifemon.reports.stress_phrases import in_use
from lifemon.wording import (
    chance,
    counted,
    day,
    listed,
    measured,
    model_name,
    number,
    percent,
    with_unit,
)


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
    decision: str | None

    @property
    def report_file(self) -> str:
        return report_file_name(self.status.test)


# What needs a person comes first.
_URGENCY = ("hold", "fail", "stop", "pass", "continue", "waiting", "closed")


def signal(status: Status) -> Signal:
    verdict = status.verdict
    outcome = f": {words}" if (words := outcome_words(status)) else ""
    if status.closed:
        return Signal("closed", f"Closed{outcome if verdict.state != 'hold' else ''}")
    if verdict.state == "hold":
        return Signal("hold", "Hold: check the data")
    if verdict.state == "continue":
        if status.age is None:
            return Signal("waiting", "Waiting for data")
        return Signal("continue", f"Running on{outcome}" if verdict.rule else "Continue the test")
    words = "Finished" if verdict.finished else "Stop the test"
    return Signal("hold" if refuted(status) else verdict.outcome or "stop", words + outcome)


def summaries(statuses: Iterable[Status]) -> list[Summary]:
    lines = [
        Summary(
            each,
            signal(each),
            _progress(each),
            _lives(each),
            _end(each),
            _warnings(each),
            decision_words(each),
        )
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
    parts = {f" of {name}": group for name, group in status.groups.items()} or {"": status}
    lives = []
    for whose, part in parts.items():
        if part.requirement and (judged := judged_life(part)):
            lives.append(KeyLife(part.requirement.life + whose + in_use(part), *judged))
            continue
        label = f"B10{whose}{in_use(part)}"
        if part.fit is None:
            lives.append(KeyLife(label, "no estimate yet", ""))
            continue
        if misfit(part) and not part.stress:
            seen = part.distribution_free["B10"]
            limits = (
                f": {observed_bounds(seen)}" if seen.value and (seen.lower or seen.upper) else ""
            )
            value = with_unit(observed_life(seen), part.unit if seen.value else None)
            lives.append(KeyLife(label, value, f"with no model{limits}"))
            continue
        life, name = part.fit.life["B10"], bounds_name(part.fit, part.confidence)
        if life.value is None:
            lives.append(KeyLife(label, between(life, part.unit), name))
        else:
            value = with_unit(format_estimate(life).value, part.unit)
            lives.append(KeyLife(label, value, f"{name}: {between(life)}"))
    return tuple(lives)


def _end(status: Status) -> str | None:
    """When the slowest group would reach its planned end; unknown if any group's is."""
    parts = [part for part in status.groups.values() or [status] if _unfinished(part)]
    if status.closed:
        return None
    if any(part.requirement for part in parts) and (passing := _pass(status)):
        return passing
    if any(part.requirement and part.requirement.plan == "fixed" for part in parts):
        return None
    outlooks = [p.outlook for p in parts if p.outlook and p.outlook.end.value and not misfit(p)]
    if not parts or len(outlooks) < len(parts):
        return None
    outlook = max(outlooks, key=lambda each: each.until_end.value or 0)
    age = with_unit(format_estimate(outlook.end).value, status.unit)
    when, exactly = f"at about {age}", f"at {age}"
    if left := rig_time_left(parts[outlooks.index(outlook)]):
        rig_time = f"{with_unit(number(left, 2), status.unit)} more of rig time"
        when, exactly = f"after about {rig_time}", f"after {rig_time}"
    if outlook.calendar and outlook.calendar.end.value:
        when = f"about {day(outlook.calendar.end.value)}, {exactly}"
    if status.verdict.state != "continue":
        regret = chance(max(each.regret["B10"] for each in outlooks))
        return (
            f"Running on would end {when}. The chance that this moves B10 by more than "
            f"{percent(outlook.tolerance)} is {'up to ' if outlooks[1:] else ''}{regret}"
        )
    return f"{'Last failure' if outlook.ends_by == 'last failure' else 'End'} expected {when}"


def _pass(status: Status) -> str | None:
    """When the last group will pass, if each of them can."""
    parts = [part for part in status.groups.values() or [status] if part.verdict.outcome != "pass"]
    waiting = [p.requirement for p in parts if p.requirement and p.requirement.passes_at]
    if not waiting or len(waiting) < len(parts):
        return None
    last = max(waiting, key=lambda each: (each.passes_on or "", each.passes_at or 0))
    return f"If nothing more fails, it {last.pass_words(status.unit)}"


def _warnings(status: Status) -> tuple[str, ...]:
    verdict, warnings = status.verdict, []
    if status.silent and verdict.state != "stop":  # after a stop, quiet is what is wanted
        warnings.append(f"The rig is silent: nothing new in {listed(status.silent)}")
    if verdict.state == "stop" and not verdict.still_met:
        warnings.append("The rule no longer holds")
    if verdict.drifted:
        warnings.append("The estimates have drifted since the rule was met")
    if any(map(misfit, status.groups.values() or [status])):
        model = "life-stress model" if status.stress else model_name(status.model)
        warnings.append(f"The {model} does not fit")
    found = ((status.problems, "open problem"), (status.undelivered, "undelivered alert"))
    return (*warnings, *(counted(len(items), noun) for items, noun in found if items))
