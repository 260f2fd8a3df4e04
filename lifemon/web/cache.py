"""Plots, kept for as long as their test's revision is the newest."""

import threading
from functools import lru_cache

from flask import abort

from lifemon.reports.content.plots import plots_of
from lifemon.reports.drawing import draw_plot
from lifemon.service.dependencies import Draw
from lifemon.service.queries import TestQueries


class PlotCache:
    def __init__(self, queries: TestQueries, draw: Draw) -> None:
        self._queries, self._draw = queries, draw
        self._plot = lru_cache(maxsize=128)(self._draw_plot)
        self._drawing = threading.Lock()  # so that two viewers of one plot cause one drawing

    def plot(self, test: str, name: str, group: str | None) -> bytes:
        with self._drawing:
            return self._plot(test, self._queries.revision(test), name, group)

    def _draw_plot(self, test: str, _revision: int, name: str, group: str | None) -> bytes:
        assessment = self._queries.assessment(test)
        part = assessment.status if group is None else assessment.status.groups.get(group)
        if part is None or name not in plots_of(part):
            abort(404, "This test has no such plot.")
        return bytes(self._draw(draw_plot, assessment, name, group))
