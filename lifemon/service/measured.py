"""Looking at files of measurements before any source reads them. Nothing is stored."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime, tzinfo
from os.path import commonprefix
from pathlib import Path, PurePosixPath
from typing import Any

from lifemon.errors import InputError
from lifemon.ingest.counters.layouts import continuation
from lifemon.ingest.counters.reader import recognise_file
from lifemon.ingest.counters.recognition import Recognised
from lifemon.ingest.counters.suggestion import SuggestedSource
from lifemon.ingest.errors import OtherFormatError, UnreadableError
from lifemon.ingest.source import FailsWhen, Source
from lifemon.problems.kind import Kind
from lifemon.problems.problem import ProblemsError
from lifemon.records.measurements import SpecimenPath
from lifemon.scan.counter_summary import summarise_counters
from lifemon.scan.file_read import ScanContext
from lifemon.scan.folder import list_files, would_read
from lifemon.scan.scanner import scan
from lifemon.sharing import SharedFile

__all__ = ["FolderSuggestions", "SuggestedSource", "suggest_sources", "survey", "trial_paths"]

_MOST_FILES = 200
_NO_LIMIT = 1e299
_INSTRON = ".steps.trends.csv"


@dataclass(frozen=True, slots=True)
class FolderSuggestions:
    sources: list[SuggestedSource]
    other_formats: dict[str, Kind]  # by file


def suggest_sources(
    folder: Path, unit: str | None = None, files: str | None = None, follow_links: bool = True
) -> list[SuggestedSource]:
    """One for each layout among the files of measurements in a folder and just below it."""
    return survey(Source(folder=folder, files=files, follow_links=follow_links), unit).sources


def survey(source: Source, unit: str | None, leave: Collection[Path] = ()) -> FolderSuggestions:
    """Of the source's `files`, or without them of all, whatever they are called."""
    globs = [source.files] if source.files else ["*", "*/*"]
    listing = list_files([source.model_copy(update={"files": g}) for g in globs], source.folder)
    names = sorted({found.relative for found in listing.files.values()})
    layouts: dict[str, dict[str, Recognised]] = defaultdict(dict)
    other_formats, examined = {}, names[:_MOST_FILES]
    for name in examined:
        try:
            with suppress(OSError):
                path = source.folder / name
                if path not in leave and (
                    found := recognise_file(SharedFile(path), name, source, unit)
                ):
                    layouts[repr(found.settings)][name] = found
        except OtherFormatError as error:
            other_formats[name] = error.problem.facts
        except UnreadableError:
            continue
    sources = [each for alike in layouts.values() for each in _suggested(alike, examined)]
    return FolderSuggestions(sources, other_formats)


def _suggested(alike: dict[str, Recognised], every: Sequence[str]) -> list[SuggestedSource]:
    names = tuple(alike)
    if (glob := _glob(names, set(every) - set(names))) is None:
        return [SuggestedSource.of(alike[name], (name,), glob=name) for name in names]
    # The fullest, since the first rows of a file may not show all that it holds.
    found = max(alike.values(), key=lambda each: (len(each.where), len(each.limits)))
    return [SuggestedSource.of(found, names, glob=glob, **_naming(alike))]


def _glob(names: Sequence[str], others: Collection[str]) -> str | None:
    """The widest that leaves the `others` out, so that files to come are read too."""
    paths = [PurePosixPath(name) for name in names]
    suffixes = {
        "." + "[0-9]" * 3 if p.suffix[1:].isdigit() and len(p.suffix) == 4 else p.suffix
        for p in paths
    }
    suffix = suffixes.pop() if len(suffixes) == 1 else ""
    suffix = _INSTRON if all(name.endswith(_INSTRON) for name in names) else suffix
    depths = {len(path.parts) for path in paths}
    below = "**/" if len(depths) > 1 else "*/" * (depths.pop() - 1)
    start = commonprefix([path.stem for path in paths])  # noqa: RUF071 (of names, not paths)
    for glob in (
        f"{below}*{suffix}",
        f"{below}{start.rstrip('0123456789')}*{suffix}",
        f"{below}{start}*{suffix}",
    ):
        source = Source(folder=Path(), files=glob)
        reads = {name for name in (*names, *others) if would_read(source, Path(name))}
        if reads == set(names):
            return glob
    return None


def _naming(alike: dict[str, Recognised]) -> dict[str, Any]:
    """How the paths name the specimens, where a file's own name does not."""
    first = next(iter(alike.values())).settings
    paths = [PurePosixPath(name) for name in alike]
    several = "channels" in first or "specimen" in first["columns"]
    for name, found in alike.items():
        if continued := continuation(name):
            starts = [each.start or 0 for each in alike.values()]
            restarts = {"restarts": True} if (found.start or 0) <= max(1, min(starts)) else {}
            return ({} if several else {"specimen": continued[1]}) | restarts
    if several:
        # Channels of files that start together are other specimens, though headed alike.
        together = len({each.start for each in alike.values()}) < len(alike)
        return {"specimen": r"(.+)\.\w+$"} if together and "channels" in first else {}
    stems = {path.stem for path in paths}
    if len(stems) < len(paths) or (stems == {"specimen"} and len(paths[0].parts) > 1):
        by_folder = len({path.parent for path in paths}) == len(paths)
        return {"specimen": "([^/]+)/[^/]+$" if by_folder else ".+"}
    instron = all(name.endswith(_INSTRON) for name in alike)
    return {"specimen": r"([^/]+)\.steps\.trends\.csv"} if instron else {}


def trial_paths(
    source: Source, column: str | None = None, *, unit: str | None = None, zone: tzinfo = UTC
) -> list[SpecimenPath]:
    """By the source's limit; or, where it has none, of `column` or the channels without one."""
    unlimited = source.fails_when is None
    if unlimited:
        if not (column or source.channels):
            raise InputError("Name the column of the measurement to follow.")
        rule = FailsWhen(column=None if source.channels else column, above=_NO_LIMIT)
        source = source.model_copy(update={"fails_when": rule})
    context = ScanContext(datetime.now(UTC), zone, unit, only_scan=True)
    reads = scan([source], source.folder, {}, context, pause=float).reads
    paths = summarise_counters({read.name: read.record for read in reads}).paths
    for read in reads if not paths else ():
        if read.record.unreadable:
            raise ProblemsError([read.record.unreadable.in_file(read.name)])
    return [replace(p, limit=replace(p.limit, above=None)) for p in paths] if unlimited else paths
