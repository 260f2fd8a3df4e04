"""Trying each remedy on a file before it is offered, and saying what it would give.

A problem's message stays as it is, since its id rests on that. People are shown its `advice`.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from lifemon.ingest.errors import UnreadableError, set_code
from lifemon.ingest.remedies import Remedy, finding, offers_a_setting, remedies_in
from lifemon.ingest.source import CODE_LISTS, Layout
from lifemon.lexicon.units import COUNTS
from lifemon.lexicon.vocabulary import outcome_word, speaks_of, words
from lifemon.records.observation import Observation, State
from lifemon.records.problem import FileProblem
from lifemon.wording import measured

WHERE = "In lifemon.toml, such settings go under the source's [[tests.NAME.sources]]."
_UNIT = "That setting goes under [tests.NAME] (--unit hours)."
_UNTRIED = "`lifemon check` tries the settings that could answer this."
_MOST_QUESTIONS = 5
_SUSPEND_INSTEAD = (
    "If the specimen was sound until the rig or a clamp failed, a suspension is better: leaving "
    "it out makes life look shorter than it is."
)


@dataclass(frozen=True, slots=True)
class Reading:
    """How a file reads under some settings."""

    observations: Sequence[Observation] = ()
    problems: Sequence[FileProblem] = ()
    doubts: Sequence[FileProblem] = ()
    unit: str | None = None
    answers: Sequence[str] = ()  # of a file that cannot be read at all


class Adviser:
    """For one file. With no way to `read` it again, `lifemon check` must try the remedies."""

    def __init__(
        self, layout: Layout, read: Callable[[Layout], Reading] | None, *, comma_first: bool = False
    ) -> None:
        """`comma_first` says that a decimal comma is the likelier, as it is between semicolons."""
        self._layout, self._read, self._comma_first = layout, read, comma_first
        self._first: dict[tuple[str, ...], FileProblem] = {}

    def advised(self, problem: FileProblem, now: Reading) -> FileProblem:
        found = list(remedies_in(" or ".join(now.answers) or problem.text))
        key = tuple(each.text for each in found)
        if key in self._first:
            line = self._first[key].line
            return (
                replace(problem, advice=f"{finding(problem.message)} See line {line}.")
                if line
                else problem
            )
        if '`unit = "hours"`' in problem.message:
            return replace(problem, advice=f"{problem.message} {_UNIT}")
        if not any(each.on(self._layout) for each in found):
            return problem
        if self._read is None or len(self._first) >= _MOST_QUESTIONS:
            later = _UNTRIED if self._read is None else "Answer the questions above first."
            return replace(problem, advice=f"{finding(problem.message)} {later}")
        self._first[key] = problem
        sentences = self._offers(problem, self._in_order(found, now), now)
        if problem.line and problem in now.problems:
            sentences.append("Or correct the row." if sentences else "Correct the row.")
        if sentences[:1] and sentences[0].startswith("If"):
            sentences.append(WHERE)
        ending = sentences or ["No setting makes it readable, so correct the file."]
        return replace(problem, advice=" ".join([finding(problem.message), *ending]))

    def _offers(self, problem: FileProblem, remedies: list[Remedy], now: Reading) -> list[str]:
        tried = [
            (each, self._try(layout)) for each in remedies if (layout := each.on(self._layout))
        ]
        tried = [
            (each, then)
            for each, then in tried
            if all(problem.message != other.message for other in (*then.problems, *then.doubts))
            and (len(then.observations) > _faults(then) or (then.problems and not _faults(then)))
        ]
        # A setting that does harm, where another does none, is the wrong one.
        fewest = min((self._harm(then) for _, then in tried if then.observations), default=0)
        tried = [(each, then) for each, then in tried if self._harm(then) <= fewest]
        if tried and tried[0][0].name == "decimal":
            tried.sort(key=lambda pair: not self._likely_mark(*pair))
        sentences, may_suspend = [], any(each.name == "suspension" for each, _ in tried)
        for each, then in tried:
            sentences.append(f"If {each.when}, set {each.text}; then: {_result(each, then, now)}.")
            sentences += [_SUSPEND_INSTEAD] * (each.name == "exclude" and may_suspend)
        return sentences

    def _harm(self, then: Reading) -> int:
        """How many rows cannot be read, or give a specimen a second ending."""
        endings = {} if getattr(self._layout, "reuse_ids", False) else _endings(then.observations)
        return _faults(then) + len(endings) - len({key[:2] for key in endings})

    def _try(self, layout: Layout) -> Reading:
        assert self._read
        try:
            return self._read(layout)
        except UnreadableError as error:
            return Reading(problems=[error.problem], answers=error.answers)

    def _likely_mark(self, remedy: Remedy, then: Reading) -> bool:
        if then.unit in COUNTS:
            return all((row.age or 0.0).is_integer() for row in then.observations)
        return bool(remedy.value == ",") == self._comma_first

    def _in_order(self, remedies: list[Remedy], now: Reading) -> list[Remedy]:
        """For an unknown status: what its words hint at, or else the outcome the file lacks."""
        if [each.name for each in remedies] != list(CODE_LISTS[:3]):
            return remedies
        text = remedies[0].value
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
        by_name = {each.name: each for each in (*remedies, *remedies_in(set_code("exclude", text)))}
        return [by_name[name] for name in order if name in by_name]


def _faults(reading: Reading) -> int:
    """How many of its problems no setting could answer."""
    return 0 if reading.answers else sum(not offers_a_setting(each) for each in reading.problems)


def _result(remedy: Remedy, then: Reading, now: Reading) -> str:
    if not then.observations:
        return "another question"
    text = tally(_specimens(then.observations))
    ages = [row.age for row in then.observations if row.age]
    if ages and remedy.name in ("decimal", "dates", "scale", "age", "start"):
        text += f", at ages from {measured(min(ages))} to {measured(max(ages))}"
    levels = sorted({level for row in then.observations for level in row.stress})
    for name in dict.fromkeys(level.name for level in levels) if remedy.name == "decimal" else ():
        lowest, *others = (level.amount for level in levels if level.name == name)
        text += f", with {name} {f'from {lowest} to {others[-1]}' if others else lowest}"
    asked = {each.message for each in (*now.problems, *now.doubts)}
    new = any(each.message not in asked for each in (*then.problems, *then.doubts))
    return text + ", and another question" * new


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


def tally(rows: Sequence[Observation]) -> str:
    counts: Counter[str] = Counter()
    for row in rows:
        counts["left out" if row.left_out else row.state] += row.count
        counts["failed between inspections"] += row.count * (row.last_ok is not None)
        counts["with an entry age"] += row.count * bool(row.entry)

    def some(*names: str) -> str:
        return ", ".join(f"{counts[name]:,} {name}" for name in names if counts[name])

    details = some("failed between inspections", "with an entry age")
    return some(*State, "left out") + f" ({details})" * bool(details)
