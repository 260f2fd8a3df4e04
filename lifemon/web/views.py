"""The dashboard's pages."""

import hashlib
import secrets
from collections.abc import Callable
from datetime import tzinfo
from pathlib import Path

from flask import Response, request, url_for

from lifemon.reports.pages import render_report, report_values
from lifemon.reports.summary import summaries
from lifemon.reports.templating import fill
from lifemon.service.dependencies import Draw
from lifemon.service.queries import TestQueries
from lifemon.web.cache import PlotCache

LEDGER_ROWS = 200
_DELIVERY_ROWS = 200


class Views:
    def __init__(
        self,
        queries: TestQueries,
        health: Callable[[], str | None],
        draw: Draw,
        templates: Path | None,
        zone: tzinfo,
    ) -> None:
        self._queries, self._health, self._templates, self._zone = queries, health, templates, zone
        self._draw, self._plots = draw, PlotCache(queries, draw)
        self._start = secrets.token_hex(8)  # another daemon's revisions may match by chance

    def index(self) -> Response:
        return self._live(
            "web/index.html",
            None,
            lambda: {
                "tests": summaries(self._queries.statuses()),
                "time": None,
                "undelivered_reports": self._queries.undelivered_reports(),
            },
        )

    def test(self, test: str) -> Response:
        def values() -> dict[str, object]:
            revision = self._queries.revision(test)

            def plot_address(name: str, group: str | None) -> str:
                return url_for("plot", test=test, name=name, group=group, revision=revision)

            return report_values(self._queries.assessment(test), plot_address)

        return self._live("report.html", test, values)

    def ledger(self, test: str) -> Response:
        def values() -> dict[str, object]:
            before = request.args.get("before", type=_entry_number)
            events = self._queries.events(test, limit=LEDGER_ROWS + 1, before=before)
            return {
                "status": self._queries.assessment(test).status,
                "events": events[::-1][:LEDGER_ROWS],
                "has_older": len(events) > LEDGER_ROWS,
                "has_newer": before is not None,
            }

        return self._live("web/ledger.html", test, values)

    def problems(self) -> Response:
        return self._live("web/problems.html", None, lambda: {"statuses": self._queries.statuses()})

    def deliveries(self) -> Response:
        return self._live(
            "web/deliveries.html",
            None,
            lambda: {"deliveries": self._queries.deliveries(limit=_DELIVERY_ROWS)},
        )

    def plot(self, test: str, name: str) -> Response:
        svg = self._plots.plot(test, name, request.args.get("group"))
        policy = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'"}
        return Response(svg, mimetype="image/svg+xml", headers=policy)

    def download(self, test: str) -> Response:
        assessment = self._queries.assessment(test)
        report = self._draw(render_report, assessment, templates=self._templates, zone=self._zone)
        return Response(report, headers={"Content-Disposition": "attachment"})

    def style(self) -> Response:
        return Response(self.fill("style.css") + self.fill("lab.css"), mimetype="text/css")

    def script(self) -> Response:
        return Response(self.fill("web/live.js"), mimetype="text/javascript")

    def fill(self, template: str, **values: object) -> str:
        return fill(template, self._templates, self._zone, url_for=url_for, **values)

    def _live(
        self, template: str, test: str | None, values: Callable[[], dict[str, object]]
    ) -> Response:
        """An open page asks every second whether it has changed, so saying no must be cheap."""
        stuck, deliveries = self._health(), self._queries.deliveries(test, limit=100)
        revisions = self._queries.revision(test) if test else self._queries.revisions()
        sendings = [(d.id, d.state, d.attempts) for d in deliveries]
        state = (self._start, stuck, revisions, sendings)
        version = hashlib.sha256(repr(state).encode()).hexdigest()[:16]
        if request.if_none_match.contains_weak(version):
            response = Response(status=304)
        else:
            live = {"layout": "web/layout.html", "version": version, "stuck": stuck, "name": test}
            response = Response(self.fill(template, view=request.endpoint, **live, **values()))
        response.set_etag(version)
        return response


def _entry_number(text: str) -> int:
    """Held to what a database can compare with."""
    return min(max(int(text), 1), 2**31 - 1)
