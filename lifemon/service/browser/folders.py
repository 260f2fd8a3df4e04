"""The places that a page may browse or watch."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from lifemon.config.model import Config
from lifemon.errors import InputError
from lifemon.ingest.formats import TABLE_SUFFIXES
from lifemon.ingest.source import Source


class OutsideFoldersError(InputError):
    """Worded alike whether or not the place exists."""

    def __init__(self) -> None:
        super().__init__(
            "Pages may not open that folder. To allow it, start lifemon with "
            "`lifemon open LAB --folder PATH`, or add it to `folders` under [web] in lifemon.toml."
        )


@dataclass(frozen=True, slots=True)
class FolderContents:
    """Each folder is as lifemon.toml would name it."""

    folder: str
    parent: str | None
    folders: dict[str, str]  # by their own names
    files: list[str]


class Folders:
    def __init__(self, config: Config) -> None:
        self._base = config.file.parent
        self._named = [self._base / each for each in (config.web.folders if config.web else ())]
        self._real_base = _real(self._base)
        self._roots = list(dict.fromkeys(map(_real, self._named)))
        self._own = {_real(config.reports), _real(config.log_file.parent)}

    @property
    def roots(self) -> list[str]:
        return [self._written(root) for root in self._roots]

    def may_read(self, folder: str, files: str | None) -> bool:
        try:
            self.check_names(self.checked(folder), files)
        except InputError:
            return False
        return True

    def readable(self, sources: Iterable[Source]) -> list[Source]:
        return [source for source in sources if self.may_read(str(source.folder), source.files)]

    def checked(self, folder: str) -> str:
        """With its links resolved."""
        return self._written(self._resolved(folder))

    def check_names(self, folder: str, files: str | None) -> None:
        """Beside lifemon.toml and its copies, which may hold secrets, only tables are read."""
        is_table = files is None or PurePosixPath(files).suffix.lower() in TABLE_SUFFIXES
        if not is_table and self._real_base.is_relative_to(self._resolved(folder)):
            raise InputError(
                "The lab folder also holds lifemon's own files. Give names with the ending of a "
                "table, such as *.csv, or keep the rig's files in a folder of their own."
            )

    def contents(self, folder: str) -> FolderContents:
        path = self._resolved(folder)
        try:
            with os.scandir(path) as found:
                entries = sorted(filter(_is_shown, found), key=lambda each: each.name.casefold())
            below = [Path(each.path) for each in entries if each.is_dir()]
            files = [each.name for each in entries if each.is_file(follow_symlinks=False)]
        except OSError as error:
            raise InputError(f"That folder cannot be opened: {error.strerror}.") from None
        inside = {each.name: real for each in below if self._holds(real := _real(each))}
        own = path == self._real_base
        return FolderContents(
            self._written(path),
            self._written(path.parent) if path not in self._roots else None,
            {name: self._written(real) for name, real in inside.items() if real not in self._own},
            [name for name in files if not own or Path(name).suffix.lower() in TABLE_SUFFIXES],
        )

    def _resolved(self, folder: str) -> Path:
        path = Path(os.path.normpath(self._base / folder.replace("\\", "/")))
        # By its text first: even asking about a path makes Windows call on the host that it names.
        named = any(map(path.is_relative_to, [*self._named, *self._roots]))
        if named and folder.isprintable() and self._holds(_real(path)):
            return _real(path)
        raise OutsideFoldersError

    def _holds(self, real: Path) -> bool:
        means_another = re.search(r"^~|\$\{|\\", self._written(real))  # in lifemon.toml
        return any(map(real.is_relative_to, self._roots)) and not means_another

    def _written(self, real: Path) -> str:
        inside = real.is_relative_to(self._real_base)
        return (real.relative_to(self._real_base) if inside else real).as_posix()


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _is_shown(entry: os.DirEntry[str]) -> bool:
    return entry.name.isprintable() and not entry.name.startswith((".", "~", "$"))
