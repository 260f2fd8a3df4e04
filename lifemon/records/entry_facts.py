"""What a ledger entry about the test says, as data. It is stored, and can never be rewritten."""

import json
from dataclasses import dataclass
from typing import Any

from lifemon.problems.kind import StoredText
from lifemon.problems.problem import Problem
from lifemon.problems.text import Reader
from lifemon.wording import listed


@dataclass(frozen=True, slots=True)
class SettingChange:
    key: str  # `stop.failures`, or `sources.1.decimal`
    # As JSON has them. None where the setting is not given.
    old: Any
    new: Any

    def is_under(self, key: str) -> bool:
        return self.key == key or self.key.startswith(f"{key}.")

    def __str__(self) -> str:
        old, new = (
            "(none)" if value is None else json.dumps(value, ensure_ascii=False)
            for value in (self.old, self.new)
        )
        return f"{self.key}: {old} → {new}"


@dataclass(frozen=True, slots=True)
class BrowserEdit:
    """The daemon enters the old and new values once it has read them."""

    keys: tuple[str, ...] | None  # of the test's table. None for a new test
    reason: str | None

    def __str__(self) -> str:
        what = "set up in the browser"
        if self.keys is not None:
            what = f"changed in the browser: {listed(self.keys, len(self.keys))}"
        return f"{what} ({self.reason})" if self.reason else what


@dataclass(frozen=True, slots=True)
class DismissedProblem:
    """In the words that were accepted, so that the record outlasts any change to its kind."""

    kind: str
    place: str
    found: str  # as a report tells it
    whole_text: str | None = None  # with its advice, where a release stored no facts

    @staticmethod
    def of(problem: Problem) -> "DismissedProblem":
        whole = problem.facts.message if isinstance(problem.facts, StoredText) else None
        return DismissedProblem(problem.kind, problem.place, problem.says(Reader.REPORT), whole)

    def told(self, reader: Reader) -> str:
        text = self.whole_text if reader is Reader.TERMINAL else None
        return ": ".join(filter(None, [self.place, text or self.found]))


@dataclass(frozen=True, slots=True, kw_only=True)
class EntryFacts:
    """An entry has one of them."""

    changes: tuple[SettingChange, ...] = ()
    edit: BrowserEdit | None = None
    problem: DismissedProblem | None = None
    headline: str | None = None  # of the verdict, as it was told
