"""Sparing a folder of many finished files a full scan every few seconds."""

import heapq
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from lifemon.ingest.source import Source
from lifemon.scan.file_read import ScanContext
from lifemon.scan.folder import Stamp, stamp_at
from lifemon.scan.record import FileRecord
from lifemon.scan.scanner import Scan

_NEWEST = 10
_QUICK_CHECKS_BETWEEN_SCANS = 11


class ScanThrottle:
    """Stands in for `scan`. While nothing moves, it mostly checks only the newest files.

    Any change that it sees brings a full scan, so nothing is ever assessed on a partial one.
    """

    def __init__(self, scan: Callable[..., Scan]) -> None:
        self._scan = scan
        self._checks_left = 0
        self._stamps: dict[str, Stamp | None] = {}

    def force_full_scan(self) -> None:
        """Make the next scan a full one."""
        self._checks_left = 0

    def __call__(
        self,
        sources: Sequence[Source],
        base: Path,
        records: Mapping[str, FileRecord],
        context: ScanContext,
        **options: Any,
    ) -> Scan:
        if self._checks_left > 0 and all(stamp_at(p) == was for p, was in self._stamps.items()):
            self._checks_left -= 1
            return Scan([], {}, {})
        if len(records) <= _NEWEST:
            self.force_full_scan()
            return self._scan(sources, base, records, context, **options)
        self._checks_left = _QUICK_CHECKS_BETWEEN_SCANS
        folders = {str(source.folder): stamp_at(str(source.folder)) for source in sources}
        found = self._scan(sources, base, records, context, **options)
        present = {name: record for name, record in records.items() if not record.gone}
        awaited = any(record.again for record in present.values())
        if found.reads or found.gone or found.unreachable or awaited or len(present) <= _NEWEST:
            self.force_full_scan()
        else:
            newest = heapq.nlargest(_NEWEST, present, key=lambda name: present[name].changed)
            self._stamps = folders | {str(base / name): present[name].stamp for name in newest}
        return found
