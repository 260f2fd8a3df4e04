"""Trying each remedy on a file before it is offered, and saying what it would give."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from pydantic import ValidationError

from lifemon.ingest.errors import UnreadableError
from lifemon.ingest.source import CODE_LISTS, Layout
from lifemon.lexicon.units import COUNTS
from lifemon.lexicon.vocabulary import outcome_word, speaks_of, words
from lifemon.problems.facts import Names
from lifemon.problems.kinds.columns import NoAgeColumn
from lifemon.problems.kinds.files import NoTable, UnknownEncoding
from lifemon.problems.kinds.rows import AmbiguousDuration
from lifemon.problems.problem import Advice, FileProblem, identity
from lifemon.problems.remedies import Trial
from lifemon.problems.settings import dotted, with_settings
from lifemon.records.observation import Observation, State

_MOST_TRIED = 5  # problems of one file
_BEAR_ON_AGES = {"decimal", "dates", "scale", "columns.age", "columns.start"}
# A setting settles these too, though only a person knows its value.
_SETTLED_BY_HAND = (AmbiguousDuration, NoAgeColumn, NoTable, UnknownEncoding)

SourceSettings = Mapping[str, Any]


@dataclass(frozen=True, slots=True)
class Reading:
    """How a file reads under some settings."""

    observations: Sequence[Observation] = ()
    problems: Sequence[FileProblem] = ()
    meaning_problems: Sequence[FileProblem] = ()
    unit: str | None = None

    def all_problems(self) -> set[object]:
        return {identity(each.facts) for each in (*self.problems, *self.meaning_problems)}


class Adviser:
    """For one file. With no way to `read` it again, `lifemon check` must try the remedies."""

    def __init__(
        self, layout: Layout, read: Callable[[Layout], Reading] | None, *, comma_first: bool = False
    ) -> None:
        """`comma_first` says that a decimal comma is the likelier, as it is between semicolons."""
        self._layout, self._read, self._comma_first = layout, read, comma_first
        self._first: dict[str, FileProblem] = {}

    def advised(self, problem: FileProblem, now: Reading) -> FileProblem:
        offered = problem.facts.settings()
        if first := self._first.get(repr(offered)):
            return replace(problem, advice=Advice(same_as=first.line)) if first.line else problem
        if not any(map(self._with, offered)):
            return problem
        if self._read is None or len(self._first) >= _MOST_TRIED:
            return replace(problem, advice=Advice(waits=self._read is not None))
        self._first[repr(offered)] = problem
        worthwhile = self._worthwhile(problem, self._in_order(offered, now))
        return replace(problem, advice=Advice(tuple(_trial(*each, now) for each in worthwhile)))

    @cached_property
    def _settings(self) -> dict[str, Any]:
        return self._layout.model_dump(mode="json", include=set(Layout.model_fields))

    def _with(self, settings: SourceSettings) -> Layout | None:
        """None where they change nothing, or contradict the settings that there are."""
        old = self._settings
        if not settings.keys() <= old.keys() or (new := with_settings(old, settings)) == old:
            return None
        try:
            return Layout.model_validate(new).under(self._layout.stresses)
        except ValidationError:
            return None

    def _worthwhile(
        self, problem: FileProblem, offered: list[SourceSettings]
    ) -> list[tuple[SourceSettings, Reading]]:
        tried = [(each, self._try(layout)) for each in offered if (layout := self._with(each))]
        tried = [
            (each, then)
            for each, then in tried
            if identity(problem.facts) not in then.all_problems()
            and (len(then.observations) > _faults(then) or (then.problems and not _faults(then)))
        ]
        # A setting that does harm, where another does none, is the wrong one.
        fewest = min((self._harm(then) for _, then in tried if then.observations), default=0)
        tried = [(each, then) for each, then in tried if self._harm(then) <= fewest]
        if all("decimal" in each for each, _ in tried):
            tried.sort(key=lambda pair: not self._likely_mark(*pair))
        return tried

    def _harm(self, then: Reading) -> int:
        """How many rows cannot be read, or give a specimen a second ending."""
        endings = {} if getattr(self._layout, "reuse_ids", False) else _endings(then.observations)
        return _faults(then) + len(endings) - len({key[:2] for key in endings})

    def _try(self, layout: Layout) -> Reading:
        assert self._read
        try:
            return self._read(layout)
        except UnreadableError as error:
            return Reading(problems=[error.problem])

    def _likely_mark(self, settings: SourceSettings, then: Reading) -> bool:
        if then.unit in COUNTS:
            return all((row.age or 0.0).is_integer() for row in then.observations)
        return bool(settings["decimal"] == ",") == self._comma_first

    def _in_order(self, offered: list[SourceSettings], now: Reading) -> list[SourceSettings]:
        """For an unknown status: what its words hint at, or else the outcome the file lacks."""
        if [key for each in offered for key in each] != list(CODE_LISTS[:3]):
            return offered
        (text,) = offered[0]["failure"]
        hints = {outcome_word(word) for word in words(text) if len(word) > 2}
        states = {row.state for row in now.observations}
        if speaks_of("retest", text):
            order = ["exclude"]
        elif speaks_of("invalid", text):
            order = ["exclude", "suspension"]
        elif "running" in hints:
            order = ["running", "suspension", "failure", "exclude"]
        elif (
            "suspended" in hints
            or "no" in map(outcome_word, words(text))
            or "not" in words(text)
            or (
                "failed" not in hints and states & {State.FAILED, State.SUSPENDED} == {State.FAILED}
            )
        ):
            order = ["suspension", "failure", "running", "exclude"]
        else:
            order = list(CODE_LISTS)
        return [{name: [text]} for name in order]


def _faults(reading: Reading) -> int:
    """How many of its problems no setting could settle."""
    facts = (each.facts for each in reading.problems)
    return sum(not (each.settings() or isinstance(each, _SETTLED_BY_HAND)) for each in facts)


def _trial(settings: SourceSettings, then: Reading, now: Reading) -> Trial:
    rows, key = then.observations, next(dotted(settings))[0]
    ages = [row.age for row in rows if row.age] if key in _BEAR_ON_AGES else []
    levels: dict[str, tuple[str, str]] = {}
    for level in sorted({level for row in rows for level in row.stress if key == "decimal"}):
        levels[level.name] = levels.get(level.name, (level.amount,))[0], level.amount
    return replace(
        counts_of(_specimens(rows)),
        settings=settings,
        ages=(min(ages), max(ages)) if ages else None,
        levels=levels,
        more_problems=not rows or not then.all_problems() <= now.all_problems(),
    )


def _specimens(rows: Sequence[Observation]) -> list[Observation]:
    """Each ending once; and the last other row of each name that has not ended."""
    ended = {(row.specimen, row.group) for row in rows if row.state.ended and not row.left_out}
    last = {(row.specimen, row.group): row for row in rows if row.specimen}
    return [
        *(row for row in rows if not row.specimen),
        *_endings(rows).values(),
        *(
            row
            for name, row in last.items()
            if not row.state.ended or (row.left_out and name not in ended)
        ),
    ]


def _endings(rows: Sequence[Observation]) -> dict[tuple[object, ...], Observation]:
    named = (row for row in rows if row.specimen and row.state.ended and not row.left_out)
    return {(row.specimen, row.group, row.state, row.age): row for row in named}


def counts_of(rows: Sequence[Observation]) -> Trial:
    counts: Counter[str] = Counter()
    for row in rows:
        counts["left out" if row.left_out else row.state] += row.count
    by_state = {str(state): counts[state] for state in State}
    return Trial(
        {},
        {"specimens": sum(by_state.values()), **by_state},
        left_out=counts["left out"],
        between_inspections=sum(row.count for row in rows if row.last_ok is not None),
        with_entry_age=sum(row.count for row in rows if row.entry),
    )


def said_once(problems: Sequence[FileProblem]) -> list[FileProblem]:
    """The first of each kind, with the lines of the others. A few different slips are all shown."""
    alike: dict[object, list[FileProblem]] = defaultdict(list)
    for each in problems:
        facts = each.facts
        alike[repr(facts.settings() or (facts.kind, getattr(facts, "case", "")))].append(each)
    found = []
    for first, *others in alike.values():
        same = len(others) > 2 or all(each.facts == first.facts for each in others)
        if others and first.line and (same or first.facts.settings()):
            found.append(replace(first, more_lines=Names.of((str(o.line) for o in others), 8)))
        else:
            found += [first, *others]
    return sorted(found, key=lambda each: each.line or 0)
