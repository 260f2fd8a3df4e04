"""Notes on what a life in use rests on."""

from dataclasses import dataclass

from lifemon.problems.facts import Names
from lifemon.problems.note import ModelNote, Note
from lifemon.wording import counted, number, with_unit


class GroupsAreLevels(Note, kind="groups-are-levels"):
    groups: Names

    def says(self) -> str:
        return (
            f"The groups {self.groups} each run at a level of their own, so they are taken to be "
            "one design, and fitted together."
        )


class OutsideRange(ModelNote, kind="outside-range"):
    specimens: int
    failed: int
    levels: Names

    def says(self) -> str:
        return (
            f"The chosen range of levels leaves {counted(self.specimens, 'specimen')}, at "
            f"{self.levels}, out of the fit and the stopping rules. Of those, {self.failed:,} "
            "failed."
        )


class UseWithinLevels(Note, kind="use-within-levels"):
    use: str

    def says(self) -> str:
        return f"The use level, {self.use}, lies within the levels that have failures."


@dataclass(frozen=True, slots=True)
class Distance:
    """From the levels of one stress that have failures, to its level in use."""

    stress: str | None  # None where the test has only one
    is_below: bool
    lowest: float
    highest: float
    unit: str
    spans: float | None

    def __str__(self) -> str:
        side, which = "below" if self.is_below else "above", f"{self.stress} " * bool(self.stress)
        levels = with_unit(f"{self.lowest:g} to {self.highest:g}", self.unit)
        far = f", by {number(self.spans, 2)} times their span" if self.spans else ""
        return f"{side} the {which}levels with failures ({levels}){far}"


class UseBeyondLevels(ModelNote, kind="use-beyond-levels"):
    use: str
    distances: tuple[Distance, ...]
    nearest: str
    factor: float | None
    laws: Names

    def says(self) -> str:
        return (
            f"The use level, {self.use}, lies {', and '.join(map(str, self.distances))}. Life "
            f"there is put at {number(self.factor, 2)} times that at {self.nearest}. The bounds "
            f"take it for granted that the {self.laws} holds so far, and that specimens fail "
            "there in the same way."
        )


class ModesUnderStress(ModelNote, kind="modes-under-stress"):
    modes: Names

    def says(self) -> str:
        return (
            f"The failures are of several modes ({self.modes}), and one line is fitted to them "
            "all. If stress speeds up one mode more than another, life in use may be far shorter."
        )
