"""The settings that say where a test's files are and how to read them."""

import re
from collections.abc import Mapping
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PrivateAttr,
    field_validator,
    model_validator,
)

from lifemon.ingest.cells.codes import code
from lifemon.records.measurements import PercentageOf
from lifemon.records.stress import Stress
from lifemon.settings import Count, Duration, Positive, Settings

SourceKind = Literal["log", "sheet", "counter"]

CODE_LISTS = ("failure", "suspension", "running", "exclude")
_COUNTER_KEYS = ("specimen", "channels", "restarts", "run_out", "fails_when", "quiet_after")
_COUNTER_ROLES = ("age", "time", "specimen", "group")
_PERCENT = re.compile(r"([0-9]{1,6}(?:[.,][0-9]+)?) ?%")


def _as_text(value: object) -> object:
    """A code, a column or a sheet may be written without its quotes."""
    if isinstance(value, bool):
        return str(value).lower()
    return str(value) if isinstance(value, int | float) else value


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str | int | float) else value


def _expression(text: str) -> str:
    # Other tools write a named group as (?<name>...).
    text = re.sub(r"(?<!\\)\(\?<(?=[^\W\d])", "(?P<", text)
    try:
        re.compile(text)
    except (re.error, OverflowError, RecursionError) as error:
        raise ValueError(f"this is not a valid regular expression: {error}") from None
    return text


def _no_escapes(text: str) -> str:
    if any(char < " " for char in text):
        raise ValueError(
            "a backslash in double quotes has become a control character. "
            "Write the path in single quotes, or with /"
        )
    return text


Text = Annotated[str, BeforeValidator(_as_text)]
Codes = Annotated[tuple[Text, ...], BeforeValidator(_as_list)]
Expression = Annotated[str, Field(min_length=1), AfterValidator(_expression)]


class Columns(Settings):
    """Each is a heading, or a column's number. An empty one says that there is no such column."""

    specimen: Text | None = None
    age: Text | None = None
    status: Text | None = None
    count: Text | None = None
    mode: Text | None = None
    group: Text | None = None
    last_ok: Text | None = None
    entry: Text | None = None
    time: Text | None = None
    start: Text | None = None
    end: Text | None = None


class Layout(Settings):
    """How to read a file whose headers and words don't speak for themselves."""

    columns: Columns = Columns()
    failure: Codes = ()
    suspension: Codes = ()
    running: Codes = ()
    exclude: Codes = ()  # statuses of rows that are left out
    inspected: bool | None = None  # each row's failures came since the age of the row before
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    dates: Literal["dmy", "mdy"] | None = None
    sheet: Text | None = None
    pattern: Expression | None = None
    scale: Positive | None = None  # ages are multiplied by it, to reach the test's unit
    ignore: Codes = ()  # columns that do not matter
    _stresses: Mapping[str, Stress] = PrivateAttr(default_factory=dict)

    @property
    def stresses(self) -> Mapping[str, Stress]:
        """The test's, whose columns are looked for in every table."""
        return self._stresses

    def under(self, stresses: Mapping[str, Stress]) -> Self:
        layout = self.model_copy()
        layout._stresses = stresses
        return layout

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            b"text\xff".decode(name or "utf-8", "replace")
        except (LookupError, ValueError):
            raise ValueError(
                'this encoding is not known. Write one such as "utf-8", "cp1252" or "cp1250"'
            ) from None
        return name

    @field_validator("pattern")
    @classmethod
    def _named_groups(cls, pattern: str | None) -> str | None:
        if pattern is not None and not re.compile(pattern).groupindex:
            raise ValueError(r"name the parts to read, such as (?P<age>[0-9.]+) (?P<status>\w+)")
        return pattern

    @model_validator(mode="after")
    def _one_meaning_for_each_code(self) -> Self:
        meanings: dict[str, str] = {}
        for meaning in CODE_LISTS:
            for text in getattr(self, meaning):
                if (other := meanings.setdefault(code(text), meaning)) != meaning:
                    raise ValueError(f'"{text}" is in both `{other}` and `{meaning}`. Remove one')
        return self


class FailsWhen(Settings):
    """A limit on a measurement: a number, or a percentage of the first cycles' median."""

    column: Text | None = None  # not needed beside `channels`
    below: float | str | None = None
    above: float | str | None = None
    first: Count = Field(default=3, le=1000)  # how many cycles make 100 %
    where: dict[str, Text] = Field(default_factory=dict)  # only rows with these cells count
    consecutive: Count = Field(default=1, le=1000)
    # Left unsaid, these are the first cycles, false and false; but a file may raise the question.
    of: PercentageOf | None = None
    cumulative: bool | None = None
    between: bool | None = None

    @field_validator("below", "above", mode="before")
    @classmethod
    def _number_or_percentage(cls, limit: object) -> object:
        if isinstance(limit, str) and (share := _PERCENT.fullmatch(limit.strip())):
            return f"{share[1].replace(',', '.')}%"
        if limit is None or (type(limit) in (int, float) and abs(float(str(limit))) < 1e300):
            return limit
        raise ValueError('write a number without quotes, or a percentage such as "80%"')

    @model_validator(mode="after")
    def _a_limit_that_can_be_crossed(self) -> Self:
        if self.below is None and self.above is None:
            raise ValueError("give the limit in `below` or `above`")
        if isinstance(self.below, str) and float(self.below[:-1]) >= 100:
            raise ValueError('the first readings are 100%, so write less in `below`, such as "80%"')
        if isinstance(self.above, str) and float(self.above[:-1]) <= 100:
            raise ValueError(
                'the first readings are 100%, so write more in `above`, such as "120%"'
            )
        below, above = self.below, self.above
        if self.of == "peak" and (not isinstance(below, str) or isinstance(above, str)):
            raise ValueError('`of = "peak"` is for a percentage in `below`, such as "75%"')
        if isinstance(below, float) and isinstance(above, float) and below >= above:
            raise ValueError("every reading would fail: `below` must be less than `above`")
        return self


class Source(Layout):
    folder: Path
    files: str | None = None
    kind: SourceKind | None = None
    prefix: Text = ""
    group: Text | None = None  # of every row that names none
    # Of all its specimens: a level, or an expression whose brackets find it in a file's path.
    stress: dict[str, Annotated[Text, AfterValidator(_expression)]] = Field(default_factory=dict)
    reuse_ids: bool = False
    follow_links: bool = True  # a page sets it to false
    # For a counter:
    specimen: Expression | None = None
    channels: Codes | None = None  # headings, with * for any text. Empty if no column is one
    restarts: bool | None = None
    run_out: Positive | None = None
    fails_when: FailsWhen | None = None
    quiet_after: Duration | None = None

    @field_validator("folder", mode="before")
    @classmethod
    def _either_slash(cls, folder: object) -> object:
        return _no_escapes(folder).replace("\\", "/") if isinstance(folder, str) else folder

    @field_validator("files")
    @classmethod
    def _inside_the_folder(cls, files: str | None) -> str | None:
        if files is None:
            return None
        files = _no_escapes(files).replace("\\", "/").removeprefix("./")
        if not files or PureWindowsPath(files).anchor or ".." in PurePosixPath(files).parts:
            raise ValueError('write names inside `folder`, such as "*.csv" or "**/*.log"')
        return files

    @model_validator(mode="after")
    def _keys_that_suit_the_kind(self) -> Self:
        if self.kind == "counter":
            self._check_counter()
        elif key := next((key for key in _COUNTER_KEYS if getattr(self, key) is not None), None):
            hint = " To name a column, write `columns.specimen`" if key == "specimen" else ""
            raise ValueError(f'`{key}` is only for a source with `kind = "counter"`.{hint}')
        return self

    def _check_counter(self) -> None:
        unused = [key for key in (*CODE_LISTS, "inspected", "reuse_ids") if getattr(self, key)]
        unused += [f"columns.{r}" for r, name in self.columns if name and r not in _COUNTER_ROLES]
        if unused:
            raise ValueError(
                f"`{unused[0]}` does not apply to a counter, whose file holds measurements. "
                "Remove it, or change `kind`"
            )
        if self.channels and (self.columns.specimen or self.columns.group):
            raise ValueError(
                "each of the `channels` is a specimen, so no column can name one, or its group. "
                "Remove `columns.specimen` and `columns.group`, or `channels`"
            )
        if self.fails_when and bool(self.channels) == bool(self.fails_when.column):
            raise ValueError(
                "each of the `channels` is judged, so remove `column` from `fails_when`"
                if self.channels
                else "give `fails_when` the `column` of the measurement"
            )
        if self.pattern and (self.columns.age or "age") not in re.compile(self.pattern).groupindex:
            raise ValueError("a counter's `pattern` needs the age, such as (?P<age>[0-9]+)")
