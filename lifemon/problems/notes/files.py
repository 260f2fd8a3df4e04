"""Notes on a test's folders and files."""

from collections.abc import Iterator
from datetime import timedelta

from lifemon.problems.facts import Names
from lifemon.problems.note import DataNote, Note
from lifemon.problems.remedies import Remedy, void
from lifemon.wording import span


class FolderUnreadable(DataNote, kind="folder-unreadable"):
    folder: str
    why: str

    def says(self) -> str:
        unread = f"The folder {self.folder} cannot be read ({self.why})."
        return f"{unread} What it held before still counts."


class SilentFolders(DataNote, kind="silent-folders"):
    folders: Names
    length: timedelta

    def says(self) -> str:
        return f"Nothing new has come from {self.folders} for over {span(self.length)}."


class NoFiles(DataNote, kind="no-files"):
    def says(self) -> str:
        return "No file has been read yet."

    def remedies(self) -> Iterator[Remedy]:
        yield Remedy(do="see which files the sources match", action="check")


class FilesGone(Note, kind="files-gone"):
    files: Names

    def says(self) -> str:
        return (
            f"Gone or emptied: {self.files}. What was read before still counts, unless a present "
            "file says otherwise."
        )

    def remedies(self) -> Iterator[Remedy]:
        yield void("void it", "a specimen should not count")


class FilesNotRead(Note, kind="files-not-read"):
    files: Names

    def says(self) -> str:
        return f"Also in this folder, and not among these files: {self.files}."


class RepeatedRows(Note, kind="repeated-rows"):
    files: Names

    def says(self) -> str:
        return f"Rows that repeat another file are counted once: {self.files}."


class UnitDiffers(DataNote, kind="unit-differs"):
    unit: str
    files_unit: str

    def says(self) -> str:
        return (
            f"The test's unit is {self.unit}, but the files give their ages in {self.files_unit}."
        )
