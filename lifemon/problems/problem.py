"""Something that a person must settle. An open problem holds back a stop."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import Any

from pydantic import model_validator

from lifemon.errors import InputError
from lifemon.problems.facts import Names
from lifemon.problems.kind import Facts, Kind, StoredText
from lifemon.problems.released import released_text
from lifemon.problems.remedies import Remedy, Trial, setting, step
from lifemon.problems.text import Reader, what_to_do, what_was_found
from lifemon.wording import counted

_MOST_PROBLEMS = 20
_SUSPEND_INSTEAD = (
    "If the specimen was sound until the rig or a clamp failed, a suspension is better: leaving "
    "it out makes life look shorter than it is."
)
_TRY_THEM = Remedy(do="try the settings that could answer this", action="check")


@dataclass(frozen=True, slots=True)
class Advice:
    """How a problem's settings turned out on its file. It changes as the file grows."""

    trials: tuple[Trial, ...] | None = None  # those worth offering; None if none was tried
    same_as: int | None = None  # the line of an earlier problem, whose remedies settle this too
    waits: bool = False  # for the earlier problems to be settled


@dataclass(frozen=True, slots=True)
class FileProblem:
    """As a reader finds it: with no file or id yet."""

    line: int | None
    facts: Facts
    specimen: str | None = None  # whose row it is, where that much can be read
    advice: Advice | None = field(default=None, hash=False)
    more_lines: Names | None = None  # that have the same problem, where it stands for them too

    @model_validator(mode="before")
    @classmethod
    def _from_format_0003(cls, stored: Any) -> Any:
        if not (isinstance(stored, dict) and "message" in stored):
            return stored
        return stored | {"facts": StoredText(stored["message"]), "advice": None}

    @property
    def kind(self) -> str:
        return self.facts.kind

    @property
    def message(self) -> str:
        """For one who reads the file by itself."""
        return replace(self.in_file(""), watched=False).message

    def in_file(self, file: str, id: str | None = None, *, since: int = 0) -> "Problem":
        id = id or problem_id(file, *identity(self.facts))
        return Problem(id, file, self.line, self.facts, self.advice, self.more_lines, since)


@dataclass(frozen=True, slots=True)
class Problem:
    id: str
    file: str | None
    line: int | None
    facts: Facts
    advice: Advice | None = field(default=None, hash=False)
    more_lines: Names | None = None
    # Where its id would also fit a later problem: the newest ledger entry that it rests on.
    # Only a dismissal after that entry covers it.
    since: int = field(default=0, compare=False)
    watched: bool = True  # false in a finished file, which has no ledger to correct

    @staticmethod
    def of(
        facts: Kind, file: str | None = None, line: int | None = None, *, since: int = 0
    ) -> "Problem":
        """Its id depends on its facts alone, so that a dismissal outlasts a moved row."""
        return Problem(id_of(facts), file, line, facts, since=since)

    @property
    def kind(self) -> str:
        return self.facts.kind

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}" if self.file and self.line else self.file or ""

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        own = tuple(each for each in self.facts.remedies() if each.applies(watched=self.watched))
        if self.advice is None:
            return own
        if self.advice.same_as or self.advice.waits:
            return ()
        if self.advice.trials is None:
            return (_TRY_THEM,) if self.watched else own
        first = tuple(takewhile(lambda each: not each.settings, own))
        last = (each for each in own[len(first) :] if not each.settings)
        found = (*first, *_as_tried(own, self.advice.trials), *last)
        return found or (step("correct the file, since no setting makes it readable"),)

    @property
    def message(self) -> str:
        return self.text(Reader.TERMINAL)

    def says(self, reader: Reader) -> str:
        """What was found, without its remedies."""
        sentences = [what_was_found(self.facts, reader)]
        if lines := self.more_lines:
            rows = counted(lines.total, "more row")
            sentences.append(f"The same goes for {rows}: line{'s' * (lines.total > 1)} {lines}.")
        if self.advice and reader is not Reader.REPORT:
            sentences += [f"See line {self.advice.same_as}."] * bool(self.advice.same_as)
            sentences += ["Settle the problems above first."] * self.advice.waits
        return " ".join(sentences)

    def text(self, reader: Reader, test: str = "NAME") -> str:
        remedies = what_to_do(self.remedies, reader, watched=self.watched, test=test)
        return " ".join([self.says(reader), *remedies])

    def with_place(self, reader: Reader, test: str = "NAME") -> str:
        return ": ".join(filter(None, [self.place, self.text(reader, test)]))

    def as_list(self, test: str = "NAME") -> str:
        """For a terminal: where there is much to choose from, each remedy has a line of its own."""
        to_do = list(what_to_do(self.remedies, Reader.TERMINAL, watched=self.watched, test=test))
        found = ": ".join(filter(None, [self.place, self.says(Reader.TERMINAL)]))
        return ("\n  " if len(to_do) > 2 else " ").join([found, *to_do])

    def __str__(self) -> str:
        return self.with_place(Reader.TERMINAL)

    def to_dict(self) -> dict[str, Any]:
        remedies = [
            {"label": each.label, "settings": each.settings, "counts": each.counts}
            for each in self.remedies
        ]
        place = {"id": self.id, "file": self.file, "line": self.line}
        return place | {"message": self.message, "kind": self.kind, "remedies": remedies}


class ProblemsError(InputError):
    """Finished files cannot be analysed until these are settled."""

    def __init__(self, problems: Sequence[Problem], message: str = "") -> None:
        self.problems = [replace(each, watched=False) for each in problems[:_MOST_PROBLEMS]]
        lines = [each.as_list() for each in self.problems]
        if more := len(problems) - len(lines):
            lines.append(f"... and {counted(more, 'more problem')}.")
        super().__init__(message or "\n".join(lines))
        self.what = " ".join(each.with_place(Reader.PAGE) for each in self.problems)


def _as_tried(offered: Sequence[Remedy], trials: tuple[Trial, ...]) -> Iterable[Remedy]:
    may_suspend = any("suspension" in each.settings for each in trials)
    for trial in trials:
        own = next((each for each in offered if each.settings == trial.settings), None)
        remedy = replace(own or setting(**trial.settings), trial=trial)
        is_risky = may_suspend and "exclude" in trial.settings
        yield replace(remedy, warning=_SUSPEND_INSTEAD) if is_risky else remedy


def identity(facts: Kind) -> tuple[object, ...]:
    """Equal for two problems that a dismissal cannot tell apart."""
    return (text,) if (text := released_text(facts)) else facts.about()


def id_of(facts: Kind) -> str:
    return problem_id(*identity(facts))


def problem_id(*about: object) -> str:
    return hashlib.sha256("\n".join(map(str, about)).encode(errors="replace")).hexdigest()[:8]


def undismissed(problems: Iterable[Problem], dismissals: Mapping[str, int]) -> list[Problem]:
    """`dismissals` gives, by id, the ledger number of the latest."""
    return list({p.id: p for p in problems if dismissals.get(p.id, -1) < p.since}.values())
