"""Keeping the reports folder up to date."""

import pickle
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, tzinfo
from pathlib import Path

from lifemon.config.model import Config
from lifemon.errors import LifemonError
from lifemon.files import report_file_name, write_atomically
from lifemon.records.status import Assessment, Status
from lifemon.reports.html.pages import render_index, render_report
from lifemon.service.dependencies import Clock, Draw
from lifemon.store.store import Store

# A rig that reports its age every second must not keep a core drawing for months.
_BETWEEN_READINGS = timedelta(seconds=20)


@dataclass(frozen=True, slots=True)
class _Written:
    revision: int
    time: datetime
    events: int  # of all that more running alone does not change


@dataclass(frozen=True, slots=True)
class _IndexLine:
    status: bytes  # pickled once: doing so for every test and index would hold up alerts
    events: int


class ReportWriter:
    def __init__(self, config: Config, store: Store, clock: Clock, draw: Draw) -> None:
        self._config, self._store, self._clock, self._draw = config, store, clock, draw
        self._written: dict[str, _Written] = {}
        self._indexed: dict[str, int] | None = None
        self._lines: dict[str, _IndexLine] = {}

    @property
    def shown(self) -> dict[str, int]:
        """The revision of each test that both its report and the index show."""
        indexed, written = self._indexed or {}, self._written.copy()
        return {n: each.revision for n, each in written.items() if indexed.get(n) == each.revision}

    def publish(self, most: int | None = None) -> bool:
        """Write the index and up to `most` of the reports that are behind. True if more are.

        One report that fails keeps no other from being written.
        """
        revisions, indexed = self._store.revisions(), self._indexed or {}
        for name in revisions:
            if revisions[name] != indexed.get(name) and (status := self._store.status(name)):
                self._lines[name] = _IndexLine(
                    pickle.dumps(_without_tables(status)), _events_digest(status)
                )
        self._lines = {name: line for name, line in self._lines.items() if name in revisions}
        behind = [name for name in self._lines if self._is_behind(name, revisions[name])]
        behind.sort(
            key=lambda name: self._written[name].time.timestamp() if name in self._written else 0
        )
        errors = []
        for name in behind[:most]:
            try:
                self._report(name, revisions[name])
            except Exception as error:
                errors.append(error)
        if revisions != self._indexed:
            statuses = [line.status for line in self._lines.values()]
            _write_index(statuses, self._config, self._clock.now(), self._draw)
            self._indexed = revisions
        if errors:
            raise errors[0]
        return behind[:most] != behind

    def _is_behind(self, name: str, revision: int) -> bool:
        written = self._written.get(name)
        if written is None or written.revision == revision:
            return written is None
        overdue = abs(self._clock.now() - written.time) >= _BETWEEN_READINGS
        return overdue or written.events != self._lines[name].events

    def _report(self, name: str, revision: int) -> None:
        # If it fails, it goes to the back of the queue.
        self._written[name] = _Written(0, self._clock.now(), 0)
        if assessment := self._store.assessment(name):
            write_report(assessment, self._config, self._draw)
            self._written[name] = _Written(
                revision, self._clock.now(), _events_digest(assessment.status)
            )


def _events_digest(status: Status) -> int:
    verdict = status.verdict.state, status.verdict.rule, status.verdict.age, status.closed
    return hash((status.title, status.counts, verdict, status.problems, status.trace[-1:]))


def _without_tables(status: Status) -> Status:
    groups = {name: _without_tables(group) for name, group in status.groups.items()}
    return replace(status, kaplan_meier=(), turnbull=(), trace=status.trace[-1:], groups=groups)


def write_report(assessment: Assessment, config: Config, draw: Draw) -> Path:
    page = draw(render_report, assessment, templates=config.templates, zone=config.zone)
    return _write(config.reports / report_file_name(assessment.status.test), page)


def write_index(statuses: Sequence[Status], config: Config, now: datetime, draw: Draw) -> Path:
    return _write_index([pickle.dumps(status) for status in statuses], config, now, draw)


def _write_index(statuses: list[bytes], config: Config, now: datetime, draw: Draw) -> Path:
    page = draw(_render_index, statuses, now, config.templates, config.zone)
    return _write(config.reports / "index.html", page)


def _render_index(
    statuses: list[bytes], now: datetime, templates: Path | None, zone: tzinfo
) -> str:
    return render_index(list(map(pickle.loads, statuses)), now=now, templates=templates, zone=zone)


def _write(path: Path, page: str) -> Path:
    try:
        write_atomically(path, page.encode())
    except OSError as error:
        raise LifemonError(f"The report {path} cannot be written: {error.strerror}.") from error
    return path
