"""Which files a test's sources hold just now."""

import os
import re
import stat
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from lifemon.ingest.formats import TABLE_SUFFIXES, WORKBOOK_SUFFIXES
from lifemon.ingest.source import Source, SourceKind
from lifemon.records.ledger import Rank

# Hidden files, and the lock, backup and half-saved files of Excel, LibreOffice and editors.
_SCRATCH = re.compile(r"^[.~]|(~|\.(tmp|part|partial|crdownload|swp))$", re.IGNORECASE)
_LINK = "it is a link, which this source does not follow"
_GLOB = {"**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]"}


class Stamp(NamedTuple):
    size: int
    modified: int  # its contents, in nanoseconds
    changed: int  # anything about it


class Found(NamedTuple):
    source: Source
    folder: str  # as it is shown
    relative: str
    stamp: Stamp

    @property
    def path(self) -> Path:
        return self.source.folder / self.relative


@dataclass(slots=True)
class Listing:
    files: dict[str, Found] = field(default_factory=dict)  # by the name they are shown under
    unreachable: dict[str, str] = field(default_factory=dict)  # folder: why
    empty: set[str] = field(default_factory=set)


@lru_cache(maxsize=64)  # asked for each row
def rank_of(file: str, kind: SourceKind | None) -> Rank:
    if kind:
        return Rank[kind.upper()]
    return Rank.SHEET if PurePosixPath(file).suffix.lower() in WORKBOOK_SUFFIXES else Rank.LOG


def stamp_at(path: str) -> Stamp | None:
    """None where there is nothing, or something that is neither a file nor a folder."""
    try:
        # Not a listing's own figures: on Windows they lag while the rig holds a file open.
        status = os.stat(path)  # noqa: PTH116 (a Path for each of 10,000 files costs too much)
    except FileNotFoundError:
        return None
    except OSError:
        return Stamp(0, 0, 0)  # reading it will say what is wrong
    usual = stat.S_ISREG(status.st_mode) or stat.S_ISDIR(status.st_mode)
    return Stamp(status.st_size, status.st_mtime_ns, status.st_ctime_ns) if usual else None


@cache
def display_path(folder: Path, base: Path) -> str:
    """Relative to the configuration where it can be, so that a lab's folder may be moved."""
    return _printable(
        (folder.relative_to(base) if folder.is_relative_to(base) else folder).as_posix()
    )


def depth(source: Source) -> float:
    """How many folders deep the source's files may lie."""
    return float("inf") if "**" in (source.files or "") else (source.files or "").count("/")


def would_read(source: Source, path: Path) -> bool:
    """Going by the paths as they are written, since a share may not answer."""
    folder = source.folder
    return path.is_relative_to(folder) and _matcher(source.files)(
        path.relative_to(folder).as_posix()
    )


def is_behind_link(folder: Path, base: Path) -> bool:
    """Links that lead to `base` itself, the lab folder, do not count."""
    inside = folder.is_relative_to(base)
    plain = Path(os.path.realpath(base)) / folder.relative_to(base) if inside else folder
    return Path(os.path.realpath(folder)) != plain


def _is_link(entry: os.DirEntry[str]) -> bool:
    """A junction, on Windows, passes for a folder."""
    path = Path(entry.path)
    return entry.is_symlink() or (entry.is_dir() and is_behind_link(path, path.parent))


def list_files(sources: Sequence[Source], base: Path, ignore: Collection[str] = ()) -> Listing:
    """A source with no `files` takes only what the others leave."""
    listing = Listing()
    for number, source in sorted(enumerate(sources, 1), key=lambda pair: not pair[1].files):
        folder = display_path(source.folder, base)
        lead = "" if folder == "." else f"{folder}/"
        if not source.follow_links and is_behind_link(source.folder, base):
            listing.unreachable[folder] = _LINK
            continue
        for relative, stamp in _walk(source, folder, listing, ignore):
            name = lead + _printable(relative)
            if name in listing.files:
                if not source.files:
                    continue
                name += f" (source {number})"  # another sheet of a workbook, or other columns
            listing.files[name] = Found(source, folder, relative, stamp)
    return listing


def _walk(
    source: Source, folder: str, listing: Listing, ignore: Collection[str]
) -> Iterator[tuple[str, Stamp]]:
    wanted, deepest = _matcher(source.files), depth(source)
    queue = [""]
    for below in queue:
        try:
            with os.scandir(source.folder / below if below else source.folder) as children:
                entries = list(children)
            if not entries and not below:
                listing.empty.add(folder)
            for entry in entries:
                relative, is_folder = below + entry.name, entry.is_dir(follow_symlinks=False)
                if is_folder:
                    taken = below.count("/") < deepest and not entry.name.startswith((".", "$"))
                else:
                    taken = wanted(relative) and entry.path not in ignore
                if not taken:
                    continue
                if not source.follow_links and _is_link(entry):
                    listing.unreachable[f"{folder}/{_printable(relative)}"] = _LINK
                elif is_folder:
                    queue.append(f"{relative}/")
                elif stamp := stamp_at(entry.path):
                    yield relative, stamp
        except OSError as error:
            if not (below and isinstance(error, FileNotFoundError)):
                place = f"{folder}/{_printable(below)}".removesuffix("/")
                listing.unreachable[place] = error.strerror or str(error)


@cache
def _matcher(glob: str | None) -> Callable[[str], bool]:
    """Letter case does not matter, as on Windows."""
    if glob is None:
        pattern = f"[^/]*(?:{'|'.join(map(re.escape, {*TABLE_SUFFIXES, *WORKBOOK_SUFFIXES}))})"
    else:
        parts = re.findall(r"\*\*/|\*\*|\[!?[\w-]+\]|.", glob.removeprefix("./"))
        pattern = "".join(map(_regex, parts))
    matches = re.compile(pattern, re.IGNORECASE | re.DOTALL).fullmatch
    return lambda path: bool(matches(path)) and not _SCRATCH.search(path.rpartition("/")[2])


def _regex(part: str) -> str:
    return _GLOB.get(part) or (part.replace("[!", "[^") if len(part) > 2 else re.escape(part))


def _printable(name: str) -> str:
    return name.encode(errors="backslashreplace").decode()
