"""Something that a person must settle. An open problem holds back a stop."""

import hashlib
from collections.abc import Sequence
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
class FileProblem:
    """Something in a file that cannot be read without guessing."""

    line: int | None
    message: str  # the value and the remedy; not the file or its own line, which are added later
    specimen: str | None = None  # whose row it is, where that much can be read


def problem_id(*about: object) -> str:
    return hashlib.sha256("\n".join(map(str, about)).encode(errors="replace")).hexdigest()[:8]


def new_problem(
    about: Sequence[object], message: str, file: str | None = None, line: int | None = None
) -> Problem:
    """A problem whose id depends on `about` alone, so that a dismissal outlasts a moved row."""
    return Problem(problem_id(*about), file, line, message)
