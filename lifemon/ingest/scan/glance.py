"""Sparing a folder of many finished files a full scan every few seconds."""

import heapq
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from lifemon.ingest.scan.folder import stamp_at
from lifemon.ingest.scan.reading import Context
from lifemon.ingest.scan.record import FileRecord
from lifemon.ingest.scan.scanner import Scan
from lifemon.ingest.source import Source

_NEWEST = 10
_GLANCES_BETWEEN_SCANS = 11


class Glancer:
    """Stands in for `scan`. While nothing moves, it mostly looks only where news is likely.

    Any change that it sees brings a full scan, so nothing is ever assessed on a partial one.
    """

    def __init__(self, scan: Callable[..., Scan]) -> None:
        self._scan = scan
        self._glances = 0
        self._sentinels: dict[str, tuple[int, int, int] | None] = {}

    def stir(self) -> None:
        """Make the next scan a full one."""
        self._glances = 0

    def __call__(
        self,
        sources: Sequence[Source],
        base: Path,
        records: Mapping[str, FileRecord],
        context: Context,
        **options: Any,
    ) -> Scan:
        if self._glances > 0 and all(stamp_at(p) == was for p, was in self._sentinels.items()):
            self._glances -= 1
            return Scan([], {}, {})
        self._glances = _GLANCES_BETWEEN_SCANS
        folders = {str(source.folder): stamp_at(str(source.folder)) for source in sources}
        found = self._scan(sources, base, records, context, **options)
        present = {name: record for name, record in records.items() if not record.gone}
        awaited = any(record.again for record in present.values())
        if found.readings or found.gone or found.unreachable or awaited or len(present) <= _NEWEST:
            self.stir()
        else:
            newest = heapq.nlargest(_NEWEST, present, key=lambda name: present[name].changed)
            self._sentinels = folders | {str(base / name): present[name].stamp for name in newest}
        return found
