"""Keeping the reports folder up to date."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path

from lifemon.assess.document.status import Assessment, Status
from lifemon.config.model import Config
from lifemon.daemon.clock import Clock
from lifemon.daemon.press import Draw
from lifemon.errors import LifemonError
from lifemon.files import write_atomically
from lifemon.reports.pages import render_index, render_report
from lifemon.store.store import Store

# A rig that reports its age every second must not keep a core drawing for months.
_BETWEEN_READINGS = timedelta(seconds=20)


class Publisher:
    def __init__(self, config: Config, store: Store, clock: Clock, draw: Draw) -> None:
        self._config, self._store, self._clock, self._draw = config, store, clock, draw
        self._indexed: dict[str, int] | None = None
        self._written: dict[str, tuple[int, datetime, object]] = {}

    @property
    def shown(self) -> dict[str, int]:
        """The revision of each test that both its report and the index show."""
        indexed = self._indexed or {}
        return {n: r for n, (r, *_) in self._written.copy().items() if indexed.get(n) == r}

    def publish(self) -> None:
        """Write what has changed. One report that fails keeps no other from being written."""
        revisions = self._store.revisions()
        errors = []
        for name, revision in revisions.items():
            try:
                self._report(name, revision)
            except Exception as error:
                errors.append(error)
        if revisions != self._indexed:
            write_index(self._store.statuses(), self._config, self._clock.now())
            self._indexed = revisions
        if errors:
            raise errors[0]

    def _report(self, name: str, revision: int) -> None:
        now = self._clock.now()
        written, when, gist = self._written.get(name, (None, now, None))
        if written == revision or (assessment := self._store.assessment(name)) is None:
            return
        status = assessment.status
        news = (
            status.counts,
            status.verdict.state,
            status.problems,
            status.trace[-1:],
            status.closed,
        )
        if hash(news) != gist or abs(now - when) >= _BETWEEN_READINGS:
            write_report(assessment, self._config, self._draw)
            self._written[name] = revision, now, hash(news)


def write_report(assessment: Assessment, config: Config, draw: Draw) -> Path:
    page = draw(render_report, assessment, templates=config.templates, zone=config.zone)
    return _write(config.reports / f"{assessment.status.test}.html", page)


def write_index(statuses: Sequence[Status], config: Config, now: datetime) -> Path:
    page = render_index(statuses, now=now, templates=config.templates, zone=config.zone)
    return _write(config.reports / "index.html", page)


def _write(path: Path, page: str) -> Path:
    try:
        write_atomically(path, page.encode())
    except OSError as error:
        raise LifemonError(f"The report {path} cannot be written: {error.strerror}.") from error
    return path
