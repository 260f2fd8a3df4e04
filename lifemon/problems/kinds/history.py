"""Files were rotated, copied, emptied or deleted, and it is unclear what still counts."""

from collections.abc import Iterator

from lifemon.problems.facts import Names, RowFacts
from lifemon.problems.kind import Facts, Kind
from lifemon.problems.released import released_row
from lifemon.problems.remedies import Remedy, change, dismiss, record, setting, step, void
from lifemon.problems.text import Reader, what_was_found
from lifemon.wording import counted


class LostRow(Kind, kind="lost-row"):
    """The rig overwrote a row before it could be read.

    Record it by hand, or dismiss the problem.
    """

    was: Facts | None = None
    row: RowFacts | None = None  # where it only lacked its line end

    def says(self) -> str:
        lost = "This row left the log before it could be read."
        if self.row:
            return f"{lost} It read: {self.row}."
        return f"{lost} {what_was_found(self.was, Reader.REPORT)}" if self.was else lost

    def remedies(self) -> Iterator[Remedy]:
        yield record("record it", "it is right and no other file has it")
        yield dismiss("it does not count")


class StaleRows(Kind, kind="stale-rows"):
    """The source now reads differently, but rows that are gone count as before.

    Check those rows.
    """

    def says(self) -> str:
        return (
            "The way that this source's rows read has changed, with its settings or with a new "
            "release. Rows that were rotated away or deleted cannot be read again, and still "
            "count as they did."
        )

    def remedies(self) -> Iterator[Remedy]:
        yield Remedy(do="look at those rows in the ledger", action="events")
        yield record("correct it", "one is wrong")
        yield dismiss("all are right")


class VanishedRows(Kind, kind="vanished-rows"):
    """Rows left a table that names no specimens. Say whether deleted rows still count."""

    file: str
    rows: int

    def says(self) -> str:
        vanished = f"{counted(self.rows, 'row')} vanished from this table"
        return f"{vanished}, which names no specimens. They still count."

    def remedies(self) -> Iterator[Remedy]:
        yield from (setting(kind="sheet"), setting(kind="log"))

    def about(self) -> tuple[object, ...]:
        return self.file, "vanished", self.rows


class MaybeCopy(Kind, kind="maybe-copy"):
    """Two tables without names share rows. Delete the stale one, or dismiss if both count."""

    file: str
    other: str
    shared_rows: int

    def says(self) -> str:
        other = "its own earlier contents" if self.file == self.other else self.other
        if not self.shared_rows:
            return f"It was a copy of {other}, and their rows differ now. For now both count."
        return (
            f"It has {counted(self.shared_rows, 'row')} in common with {other}, and no specimen "
            "names tell whether it is a copy. For now those rows count once."
        )

    def remedies(self) -> Iterator[Remedy]:
        different = "they are different specimens"
        yield step("delete the stale file", "it is a copy")
        yield dismiss(f"{different} and both should count")
        yield step("put all the rows in one file", different, watched=False)

    def about(self) -> tuple[object, ...]:
        return "copy", *sorted((self.file, self.other))


class NoLongerNamed(Kind, kind="no-longer-named"):
    """No [source](sources.md) reads a file any more, so its results no longer count.

    Add a source for the file, or dismiss the problem.
    """

    files: tuple[str, ...]
    endings: Names

    def says(self) -> str:
        files = Names.of(self.files)
        return f"No source names {files} any more, so these no longer count: {self.endings}."

    def remedies(self) -> Iterator[Remedy]:
        yield change("add a source for them", "sources", "they should count")
        yield dismiss("they should not")

    def about(self) -> tuple[object, ...]:
        return "no longer named", *self.files


class LeftBehind(Kind, kind="left-behind"):
    """A new file replaced an old one, but lacks one of its failures or suspensions.

    Add that row to the new file. If it was wrong, [void the specimen](sources.md).
    """

    file: str | None
    row: RowFacts
    rank: str  # log or sheet

    def says(self) -> str:
        taken = "Another has taken over its rows"
        return f"This {self.rank} is gone. {taken}, but not {self.row}, which still counts."

    def remedies(self) -> Iterator[Remedy]:
        yield void("void the specimen", "that row was deleted or renamed on purpose")
        if self.rank == "sheet":
            yield step("add it to the present sheet", "it should count")
        else:
            yield dismiss("it should count")

    def about(self) -> tuple[object, ...]:
        return "left behind", self.file, released_row(self.row)


class FileUnits(Kind, kind="file-units"):
    """The test's files give their ages in different units. Convert the ages of one source."""

    files: tuple[tuple[str, str], ...]  # each unit, and a file that has it

    def says(self) -> str:
        each = Names.of(f"{file} is in {unit}" for unit, file in self.files)
        return f"The units are mixed: {each}."

    def remedies(self) -> Iterator[Remedy]:
        do = "multiply one source's ages, to convert them"
        yield Remedy(do=do, key="scale", action="settings", watched=True)
        yield step("convert them to one unit", watched=False)

    def about(self) -> tuple[object, ...]:
        return "units", *sorted(unit for unit, _ in self.files)
