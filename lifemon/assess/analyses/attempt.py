"""Keeps one analysis that fails from taking the others with it."""

from collections.abc import Callable
from typing import TypeVar

from numpy.linalg import LinAlgError

from lifemon.errors import NoFitError
from lifemon.problems.note import Note
from lifemon.problems.notes.estimates import AnalysisLeftOut

T = TypeVar("T")


def attempt(name: str, analysis: Callable[[], T], notes: list[Note]) -> T | None:
    """The result; or None, with a note that says why."""
    try:
        return analysis()
    except NoFitError as error:
        notes.append(AnalysisLeftOut(name, str(error)))
    except (ArithmeticError, LinAlgError):
        notes.append(AnalysisLeftOut(name, None))
    return None
