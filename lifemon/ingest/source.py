"""The settings that say where a test's files are and how to read them."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from lifemon.settings import Duration, Positive, Section

Kind = Literal["log", "sheet", "counter"]


class Columns(Section):
    specimen: str | None = None
    age: str | None = None
    status: str | None = None
    count: str | None = None
    mode: str | None = None
    group: str | None = None
    last_ok: str | None = None
    time: str | None = None
    start: str | None = None
    end: str | None = None


class Layout(Section):
    """How to read a file whose headers and words don't speak for themselves."""

    columns: Columns = Field(default_factory=Columns)
    failure: tuple[str, ...] = ()
    suspension: tuple[str, ...] = ()
    running: tuple[str, ...] = ()
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    dates: Literal["dmy", "mdy"] | None = None
    sheet: str | None = None
    pattern: str | None = None
    scale: Positive | None = None  # ages are multiplied by it, to reach the test's unit


class FailsWhen(Section):
    column: str
    below: float | str | None = None
    above: float | str | None = None


class Source(Layout):
    folder: Path
    files: str | None = None
    kind: Kind | None = None
    prefix: str = ""
    group: str | None = None  # of every row that names none
    reuse_ids: bool = False
    # For a counter:
    specimen: str | None = None
    run_out: Positive | None = None
    fails_when: FailsWhen | None = None
    quiet_after: Duration | None = None
