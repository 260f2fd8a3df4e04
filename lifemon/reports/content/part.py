"""What a section of a report is about."""

from dataclasses import dataclass, replace

from lifemon.problems.text import Reader
from lifemon.records.setup import Setup
from lifemon.records.status import Status

# For a caller that has only the status document. Its figures are then led by B10.
USUAL_SETUP = Setup(clock="shared")


@dataclass(frozen=True, slots=True)
class Part:
    """A whole test or one of its groups, and who reads about it."""

    status: Status
    setup: Setup = USUAL_SETUP
    reader: Reader = Reader.REPORT
    group: str | None = None
    stored: bool = True  # an analysed file or a preview has no next step

    @property
    def key_life(self) -> str:
        return self.status.requirement.life if self.status.requirement else self.setup.key_life

    @property
    def fitted(self) -> "list[Part]":
        """Its groups, or else itself: a life fitted to a mixture of groups is that of no design."""
        groups = self.status.groups.items()
        return [replace(self, status=status, group=name) for name, status in groups] or [self]

    def in_unit(self, heading: str) -> str:
        return f"{heading} ({self.status.unit})" if self.status.unit else heading
