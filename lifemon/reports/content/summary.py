"""A test in a few lines, for the index, the manager's mail and the alerts."""

from collections.abc import Iterable
from dataclasses import dataclass

from lifemon.files import report_file_name
from lifemon.records.status import Status
from lifemon.reports.content.blocks import Blocks, Paragraph, Signal
from lifemon.reports.content.measurements import what_they_foretell
from lifemon.reports.content.notes import main_notes
from lifemon.reports.content.outlook import expected_end
from lifemon.reports.content.part import Part
from lifemon.reports.content.phrases import decision_words, misfit
from lifemon.reports.content.verdict import key_life, life_name, signal
from lifemon.wording import counted, listed, measured, model_name, with_unit

# What needs a person comes first.
_URGENCY = ("hold", "fail", "stop", "pass", "continue", "waiting", "closed")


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


def summaries(statuses: Iterable[Status]) -> list[Summary]:
    lines = [
        Summary(
            each,
            signal(each),
            _progress(each),
            tuple(map(_life, Part(each).fitted)),
            expected_end(Part(each)),
            _warnings(each),
            decision_words(each),
        )
        for each in statuses
    ]
    return sorted(lines, key=lambda line: (_URGENCY.index(line.signal.tone), line.status.title))


def grounds(part: Part) -> Blocks:
    """What a decision rests on: each group's life, the price of stopping, and the main notes."""
    for figure in filter(None, map(key_life, part.fitted)):
        yield Paragraph(f"{figure}.", "strong")
    if end := expected_end(part):
        yield Paragraph(f"{end}.")
    if part.status.verdict.state != "continue":
        yield from main_notes(part)


def for_a_manager(part: Part) -> Blocks:
    status = part.status
    if decision := decision_words(status):
        yield Paragraph(decision)
    yield Paragraph(f"{'. '.join([_progress(status), *_warnings(status)])}.")
    yield from what_they_foretell(status)
    yield from grounds(part)


def _progress(status: Status) -> str:
    counts = status.counts
    if status.age is None:
        return f"{counted(counts.specimens, 'specimen')} planned" if counts.specimens else "No data"
    age = with_unit(measured(status.age), status.unit)
    return f"{counts.failed:,} of {counts.specimens:,} failed, up to {age}"


def _life(part: Part) -> KeyLife:
    label = life_name(part)
    if (figure := key_life(part)) is None:
        return KeyLife(label, "no bound yet" if part.status.requirement else "no estimate yet", "")
    return KeyLife(label, figure.value + figure.unit, figure.bounds)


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
