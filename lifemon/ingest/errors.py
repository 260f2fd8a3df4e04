"""Why a file, or one cell of it, cannot be read."""

from lifemon.errors import InputError
from lifemon.problems.kind import Kind
from lifemon.problems.problem import FileProblem


class UnreadableError(InputError):
    """Nothing in the file can be read without guessing."""

    def __init__(self, facts: Kind, line: int | None = None) -> None:
        super().__init__(facts.says())
        self.problem = FileProblem(line, facts)

    def __str__(self) -> str:
        return self.problem.message


class IncompleteError(UnreadableError):
    """The file looks half-written, so it is worth trying again before anyone is told."""


class OtherFormatError(UnreadableError):
    """A format or a layout that no setting reads, so the file must be written another way."""


class RowError(ValueError):
    """One row cannot be read. It becomes a problem, and the rows around it still count."""

    def __init__(self, facts: Kind) -> None:
        self.facts = facts

    def __str__(self) -> str:
        return FileProblem(None, self.facts).message
