"""Gathering what a test's final report says, from its ledger and its files."""

import hashlib
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lifemon.config.model import Config
from lifemon.errors import InputError
from lifemon.records.events import Event, describe, describe_observation
from lifemon.records.final_report import FinalReport, SourceFile
from lifemon.records.ledger import Entry, EntryKind
from lifemon.records.observation import Observation, State, folded, name_key
from lifemon.records.report_details import ReportDetails
from lifemon.records.status import Assessment
from lifemon.service.snapshot import TestSnapshot
from lifemon.service.timeout_thread import TimeoutThread
from lifemon.sharing import SharedFile

if TYPE_CHECKING:
    from lifemon.scan.record import FileRecord

_PIECE, _SECONDS_A_PIECE = 8 * 2**20, 20.0
_ABSENCES = {
    "deleted": "It has since been deleted, and its rows still count.",
    "unnamed": "The test’s sources no longer name it, so it does not count.",
    "renamed": "It was renamed, and counts under its new name.",
    "copy": "It is a copy of another file, and counts once.",
}


def gather_report(
    assessment: Assessment, snapshot: TestSnapshot, config: Config, now: datetime
) -> FinalReport:
    """Without the logo, which `read_logo` gives."""
    test = config.tests.get(snapshot.name)
    return FinalReport(
        assessment,
        now,
        config.zone,
        details=test.report if test else ReportDetails(),
        changes=changes_in(snapshot.entries_after(0)),
        files=list(_source_files(snapshot.files, config.file.parent)),
    )


def read_logo(details: ReportDetails) -> bytes | None:
    try:
        return details.logo.read_bytes() if details.logo else None
    except OSError as error:
        raise InputError(
            f"The logo {details.logo} cannot be read: {error.strerror}. Mend `logo` under "
            "[tests.NAME.report], or remove it."
        ) from None


def changes_in(entries: Sequence[Entry]) -> list[Event]:
    """All but the rig's own rows, and the updates of a specimen that has simply run on."""
    rows = {entry.number: entry.observation for entry in entries}

    first_row = next((entry.number for entry in entries if entry.observation), math.inf)

    def is_change(entry: Entry) -> bool:
        if entry.kind is EntryKind.RECONFIGURED:  # before there are data, that is setting up
            return entry.number > first_row
        before, after = rows.get(entry.supersedes or -1), entry.observation
        if entry.author or after is None:
            return True
        if before is None:
            return entry.kind is not EntryKind.OBSERVED
        ran_on = before.state in (State.RUNNING, State.WAITING) and (before.age or 0) <= (
            after.age or 0
        )
        return not ran_on

    shown = {entry.number for entry in entries if is_change(entry)}
    needed = shown | {entry.supersedes for entry in entries if entry.number in shown}
    outranked = _outranked(entries)
    return [
        replace(each, text=f"{each.text} ({outranked[each.id]})") if each.id in outranked else each
        for each in describe([entry for entry in entries if entry.number in needed])
        if each.id in shown
    ]


def _outranked(entries: Sequence[Entry]) -> dict[int, str]:
    """For each entry by a person, the other ending that a file gives its specimen."""
    superseded = {entry.supersedes for entry in entries}
    endings: dict[str, list[tuple[Entry, Observation]]] = {}
    by_hand = []
    for entry in entries:
        row = entry.observation
        if not (row and row.specimen) or entry.kind is EntryKind.REMOVED:
            continue
        key = name_key(entry.prefix + row.specimen)
        if entry.author:
            by_hand.append((entry, row, key))
        elif row.state.ended and entry.number not in superseded:
            endings.setdefault(key, []).append((entry, row))
    return {
        entry.number: f"{other.file} says {describe_observation(said, other.prefix)}"
        for entry, row, key in by_hand
        for other, said in endings.get(key, [])
        if not (row.group and said.group and folded(row.group) != folded(said.group))
        and (entry.kind is EntryKind.VOIDED or (said.state, said.age) != (row.state, row.age))
    }


def _source_files(records: "Mapping[str, FileRecord]", base: Path) -> Iterator[SourceFile]:
    thread: TimeoutThread[Any] = TimeoutThread(_SECONDS_A_PIECE)
    for name, record in sorted(records.items()):
        seen, absence = record.seen, _ABSENCES.get(record.gone or "")
        size = seen.size if seen else record.stamp.size
        checksum, size_now, modified = _checksum(base / name, size, thread) or (None, 0, 0)
        remarks = [absence, "It could not be read as data." if record.unreadable else None]
        if seen and not (checksum and checksum.startswith(seen.digest)):
            checksum = seen.digest
            remarks.append(
                "The file is no longer as it was read, or cannot be opened. Only the start of its "
                "checksum at that time is on record."
            )
        elif checksum is None:
            remarks.append("It cannot be opened, so there is no checksum.")
        elif not seen and (size_now, modified) != record.stamp[:2]:
            remarks.append(
                "It has changed since it was read. The checksum is of as many bytes today."
            )
        elif size_now > size:
            remarks.append("It has grown since. The checksum is of the bytes that were read.")
        yield SourceFile(name, size, checksum, " ".join(filter(None, remarks)) or None)


def _checksum(path: Path, size: int, thread: TimeoutThread[Any]) -> tuple[str, int, int] | None:
    """Of the first `size` bytes; and the file's size and time of change. A share may hang."""
    digest = hashlib.sha256()
    try:
        if not thread.clear() or (opened := thread.run(partial(SharedFile, path))) is None:
            return None
        file = opened.get()
        for start in range(0, size, _PIECE):
            if (piece := thread.run(partial(file.read, start, min(_PIECE, size - start)))) is None:
                return None
            digest.update(piece.get())
    except OSError:
        return None
    return digest.hexdigest(), file.size, file.modified
