"""Something to bear in mind. A note holds nothing back."""

from collections.abc import Iterator
from typing import Annotated

from lifemon.problems.kind import DUMPED, LOADED, Facts, Kind, Weight
from lifemon.problems.remedies import Remedy
from lifemon.problems.text import Reader, what_to_do


class Note(Kind):
    @property
    def weight(self) -> Weight:
        return Weight.DETAIL

    def text(self, reader: Reader, *, watched: bool = True, test: str = "NAME") -> str:
        remedies = [each for each in self.remedies() if each.applies(watched=watched)]
        return " ".join([self.says(), *what_to_do(remedies, reader, watched=watched, test=test)])


class DataNote(Note):
    @property
    def weight(self) -> Weight:
        return Weight.DATA


class ModelNote(Note):
    @property
    def weight(self) -> Weight:
        return Weight.MODEL


AnyNote = Annotated[Note, LOADED, DUMPED]  # in something that is stored


class StoredNote(Note, kind="note-of-earlier-version"):
    """Only its text was stored. The next assessment replaces it."""

    message: str

    def says(self) -> str:
        return self.message


class NotWatched(DataNote, kind="not-watched"):
    """What keeps lifemon itself from working on the test."""

    error: str

    def says(self) -> str:
        return self.error


class LesserProblem(DataNote, kind="lesser-problem"):
    """What would be a problem if a stop rested on it, or if a source read the file."""

    place: str
    facts: Facts

    def says(self) -> str:
        return ": ".join(filter(None, [self.place, self.facts.says()]))

    def remedies(self) -> Iterator[Remedy]:
        return (each for each in self.facts.remedies() if each.action != "dismiss")
