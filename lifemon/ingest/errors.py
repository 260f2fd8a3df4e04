"""Why a file, or one cell of it, cannot be read."""

from collections.abc import Sequence

from lifemon.errors import InputError
from lifemon.records.problem import FileProblem


class UnreadableError(InputError):
    """Nothing in the file can be read without guessing."""

    def __init__(self, message: str, line: int | None = None, answers: Sequence[str] = ()) -> None:
        """`answers` are the remedies to try, likeliest first, where the message names none."""
        super().__init__(message)
        self.problem, self.answers = FileProblem(line, message), answers


class IncompleteError(UnreadableError):
    """The file looks half-written, so it is worth trying again before anyone is told."""


class OtherFormatError(UnreadableError):
    """A format or a layout that no setting reads, so the file must be written another way."""


class ChoiceError(UnreadableError):
    """Several sheets, or groups of channels, could be meant."""

    def __init__(self, message: str, sheets: Sequence[str]) -> None:
        self.sheets = sheets[:5]
        super().__init__(message, answers=[set_option("sheet", name) for name in self.sheets])


class RowError(ValueError):
    """One row cannot be read. It becomes a problem, and the rows around it still count."""


def quote_value(value: str) -> str:
    """A file's text as a message quotes it: on one line, and not too long."""
    text = "".join(char if char.isprintable() else " " for char in value[:200]).strip()
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def set_code(setting: str, code: str) -> str:
    """The remedy that gives an outcome code its meaning, as a setting and as an option."""
    return f"`{setting} = [{quote_value(code)}]` (--{setting} {_argument(code)})"


def set_flag(setting: str, value: bool) -> str:
    return f"`{setting} = {str(value).lower()}` (--{'' if value else 'not-'}{setting})"


def set_option(setting: str, value: str) -> str:
    return f"`{setting} = {quote_value(value)}` (--{setting} {_argument(value)})"


def set_column(role: str, name: str = "NAME") -> str:
    return f"`columns.{role} = {quote_value(name)}` (--column {_argument(f'{role}={name}')})"


def _argument(value: str) -> str:
    bare = value and all(char.isalnum() or char in "=.,-_" for char in value)
    return quote_value(value)[1:-1] if bare else quote_value(value)
