"""Reading on in a log from where the last read ended.

How a row reads may depend on any other: a later one can show the decimal mark. So the new lines
are parsed together with a sample of the old: the head, the few lines that decide such things, and
the last ones. If the sample reads as it did before, and the same lines decide, so would the rest.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

from lifemon.ingest.tables.sections import DecidingLines
from lifemon.problems.problem import FileProblem
from lifemon.records.observation import Observation

_LAST_LINES = 60  # more than one record may span
MOST_DECIDING_LINES = 200


@dataclass(frozen=True, slots=True)
class Bookmark:
    lines: int  # how many whole lines were read
    rows: int  # how many observations they gave
    deciding: DecidingLines
    digest: str = ""  # of how the sample read

    def sample(self) -> set[int]:
        """The numbers of the lines to parse again."""
        last = range(max(1, self.lines - _LAST_LINES + 1), self.lines + 1)
        return {*range(1, self.deciding.head + 1), *self.deciding.later, *last}

    def shortened(self, lines: list[str]) -> list[str]:
        """With the old lines outside the sample empty, so that all keep their numbers."""
        kept = [""] * self.lines + lines[self.lines :]
        for number in self.sample():
            kept[number - 1] = lines[number - 1]
        return kept

    def digest_of(
        self, how: object, observations: Sequence[Observation], problems: Sequence[FileProblem]
    ) -> str:
        sample = self.sample()
        read = [[each for each in some if each.line in sample] for some in (observations, problems)]
        return hashlib.sha256(ascii((how, read)).encode()).hexdigest()[:24]
