"""Assessments and their drawings, kept for as long as their revision is the newest."""

import threading
from collections.abc import Callable
from dataclasses import replace
from datetime import tzinfo
from functools import lru_cache
from pathlib import Path
from typing import Any

from flask import abort

from lifemon.records.status import Assessment
from lifemon.reports.drawing import draw_plot, plots_of
from lifemon.reports.pages import render_report
from lifemon.store.store import Store

Draw = Callable[..., Any]


class AssessmentCache:
    def __init__(self, store: Store, draw: Draw) -> None:
        self._store, self._draw = store, draw
        self._assessment = lru_cache(maxsize=4)(self._load)
        self._plot = lru_cache(maxsize=128)(self._draw_plot)
        self._drawing = threading.Lock()  # so that two viewers of one plot cause one drawing

    def revision(self, test: str) -> int:
        revision = self._store.revisions().get(test)
        if revision is None:
            abort(404, f"There is no test named “{test}”.")
        return revision

    def assessment(self, test: str) -> Assessment:
        """Deliveries change with no new revision, so they are read afresh."""
        stored = self._assessment(test, self.revision(test))
        undelivered = self._store.outbox.undelivered(test)
        return replace(stored, status=replace(stored.status, undelivered=undelivered))

    def plot(self, test: str, name: str, group: str | None) -> bytes:
        with self._drawing:
            return self._plot(test, self.revision(test), name, group)

    def report(self, test: str, templates: Path | None, zone: tzinfo) -> str:
        return str(self._draw(render_report, self.assessment(test), templates=templates, zone=zone))

    def _load(self, test: str, _revision: int) -> Assessment:
        return self._store.assessment(test) or abort(404, f"“{test}” has not been assessed yet.")

    def _draw_plot(self, test: str, revision: int, name: str, group: str | None) -> bytes:
        assessment = self._assessment(test, revision)
        part = assessment.status if group is None else assessment.status.groups.get(group)
        if part is None or name not in plots_of(part):
            abort(404, "This test has no such plot.")
        return bytes(self._draw(draw_plot, assessment, name, group))
