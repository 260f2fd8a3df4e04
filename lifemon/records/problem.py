"""Something that a person must settle. An open problem holds back a stop."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Problem:
    id: str
    file: str | None
    line: int | None
    message: str

    def __str__(self) -> str:
        place = f"{self.file}, line {self.line}" if self.line else self.file
        return f"{place}: {self.message}" if self.file else self.message


@dataclass(frozen=True, slots=True)
class Doubt(Problem):
    """All was read, but may not mean what a stop assumes. `analyze` refuses no file for one."""


@dataclass(frozen=True, slots=True)
class DatedProblem(Problem):
    """One whose id would also fit a later problem. Only a dismissal after `since` covers it."""

    since: int  # the number of the newest ledger entry that it rests on


@dataclass(frozen=True, slots=True)
class FileProblem:
    """Something in a file that cannot be read without guessing."""

    line: int | None
    message: str  # the value and the remedy; not the file or its own line, which are added later
    specimen: str | None = None  # whose row it is, where that much can be read
    advice: str | None = None  # the message, with its remedies as they turned out on this file

    @property
    def text(self) -> str:
        """What a person is shown. It changes as the file grows, so no id rests on it."""
        return self.advice or self.message


def problem_id(*about: object) -> str:
    return hashlib.sha256("\n".join(map(str, about)).encode(errors="replace")).hexdigest()[:8]


def new_problem(
    about: Sequence[object],
    message: str,
    file: str | None = None,
    line: int | None = None,
    *,
    since: int = 0,
) -> Problem:
    """A problem whose id depends on `about` alone, so that a dismissal outlasts a moved row."""
    if since:
        return DatedProblem(problem_id(*about), file, line, message, since)
    return Problem(problem_id(*about), file, line, message)


def new_doubt(about: Sequence[object], message: str, file: str | None = None) -> Doubt:
    return Doubt(problem_id(*about), file, None, message)


def undismissed(problems: Iterable[Problem], dismissals: Mapping[str, int]) -> list[Problem]:
    """`dismissals` gives, by id, the ledger number of the latest."""
    found = {}
    for each in problems:
        since = each.since if isinstance(each, DatedProblem) else 0
        if dismissals.get(each.id, -1) < since:
            found[each.id] = Problem(each.id, each.file, each.line, each.message) if since else each
    return list(found.values())
