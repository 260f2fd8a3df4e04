"""Keeps one analysis that fails from taking the others with it."""

from collections.abc import Callable
from typing import TypeVar

from numpy.linalg import LinAlgError

from lifemon.errors import NoFitError

T = TypeVar("T")


def attempt(name: str, analysis: Callable[[], T], notes: list[str]) -> T | None:
    """The result; or None, with a note that says why."""
    try:
        return analysis()
    except NoFitError as error:
        notes.append(f"{name} is left out. {error}")
    except (ArithmeticError, LinAlgError):
        notes.append(f"{name} is left out. The ages are too extreme for it to be computed.")
    return None
