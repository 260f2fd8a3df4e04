"""The dashboard's pages."""

import hashlib
import secrets
from collections.abc import Callable
from datetime import tzinfo
from pathlib import Path

from flask import Response, request, url_for

from lifemon.records.events import describe
from lifemon.reports.pages import report_values
from lifemon.reports.summary import summaries
from lifemon.reports.templating import fill
from lifemon.store.store import Store
from lifemon.web.cache import AssessmentCache, Draw

LEDGER_ROWS = 200
_DELIVERY_ROWS = 200


class Views:
    def __init__(
        self,
        store: Store,
        health: Callable[[], str | None],
        draw: Draw,
        templates: Path | None,
        zone: tzinfo,
    ) -> None:
        self._store, self._health, self._templates, self._zone = store, health, templates, zone
        self._cache = AssessmentCache(store, draw)
        self._start = secrets.token_hex(8)  # another daemon's revisions may match by chance

    def index(self) -> Response:
        return self._live(
            "web/index.html",
            None,
            lambda: {
                "tests": summaries(self._store.statuses()),
                "time": None,
                "undelivered_reports": self._store.outbox.undelivered(None),
            },
        )

    def test(self, test: str) -> Response:
        def values() -> dict[str, object]:
            revision = self._cache.revision(test)

            def plot_address(name: str, group: str | None) -> str:
                return url_for("plot", test=test, name=name, group=group, revision=revision)

            return report_values(self._cache.assessment(test), plot_address)

        return self._live("report.html", test, values)

    def ledger(self, test: str) -> Response:
        def values() -> dict[str, object]:
            before = request.args.get("before", type=_entry_number)
            entries = self._store.entries(test, limit=LEDGER_ROWS + 1, before=before)
            return {
                "status": self._cache.assessment(test).status,
                "events": describe(entries)[::-1][:LEDGER_ROWS],
                "has_older": len(entries) > LEDGER_ROWS,
                "has_newer": before is not None,
            }

        return self._live("web/ledger.html", test, values)

    def problems(self) -> Response:
        return self._live("web/problems.html", None, lambda: {"statuses": self._store.statuses()})

    def deliveries(self) -> Response:
        return self._live(
            "web/deliveries.html",
            None,
            lambda: {"deliveries": self._store.outbox.deliveries(limit=_DELIVERY_ROWS)},
        )

    def plot(self, test: str, name: str) -> Response:
        svg = self._cache.plot(test, name, request.args.get("group"))
        policy = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'"}
        return Response(svg, mimetype="image/svg+xml", headers=policy)

    def download(self, test: str) -> Response:
        report = self._cache.report(test, self._templates, self._zone)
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
        stuck, outbox = self._health(), self._store.outbox
        revisions = self._cache.revision(test) if test else self._store.revisions()
        sendings = [(d.id, d.state, d.attempts) for d in outbox.deliveries(test, limit=100)]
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
