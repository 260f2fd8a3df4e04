"""A problem as an editor's page shows it: a text, a button for each setting, and links."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lifemon.problems.problem import Problem
from lifemon.problems.remedies import Action, Remedy
from lifemon.problems.text import Reader, result, what_to_do
from lifemon.wording import quoted

# Among a choice's settings, this one is the test's and not the source's: it names a column.
AS_STRESS = "stress column"
_ONE_CURVE = "one curve over all levels, such as an S-N curve, and the life at the level in use"


@dataclass(frozen=True, slots=True)
class Choice:
    when: str  # it is the right one
    outcome: str | None  # None where it has not been tried
    settings: Mapping[str, Any]
    warning: str = ""

    @property
    def caution(self) -> str:
        """As a lab's own template may call it."""
        return self.warning


@dataclass(frozen=True, slots=True)
class PageProblem:
    problem: Problem
    text: str  # what was found, and the remedies that have no button
    choices: tuple[Choice, ...]
    actions: frozenset[Action]  # that its other remedies call for


def for_page(problem: Problem, *, buttons: bool = True) -> PageProblem:
    """Without `buttons`, its settings are in the text too."""
    choices, others = [], []
    for remedy in problem.remedies:
        if buttons and (choice := _choice(remedy)):
            choices.append(choice)
        # Where there are settings to choose from, the page has done all that a check would.
        elif not (choices and remedy.action == "check"):
            others.append(remedy)
    to_do = what_to_do(others, Reader.PAGE, watched=problem.watched, after_others=bool(choices))
    actions = frozenset(filter(None, ("settings" if r.settings else r.action for r in others)))
    text = " ".join([problem.says(Reader.PAGE), *["Choose below."] * bool(choices), *to_do])
    return PageProblem(problem, text, tuple(choices), actions)


def _choice(remedy: Remedy) -> Choice | None:
    if remedy.stress:
        when = f"{quoted(remedy.stress)} is a stress level"
        return Choice(when, _ONE_CURVE, {AS_STRESS: remedy.stress})
    if remedy.settings is None:
        return None
    outcome = result(remedy.trial) if remedy.trial else None
    return Choice(remedy.when, outcome, remedy.settings, remedy.warning)
