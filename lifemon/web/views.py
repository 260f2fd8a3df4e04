"""The pages that only show."""

import hashlib
import secrets
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from flask import Response, request, url_for

from lifemon.records.final_report import FinalReport
from lifemon.reports.content.summary import summaries
from lifemon.reports.export import export
from lifemon.reports.html.pages import render_report, report_values
from lifemon.reports.pdf import render_pdf
from lifemon.service.browser.editing import Editing
from lifemon.service.dependencies import Draw
from lifemon.service.queries import TestQueries
from lifemon.web.access import visitor
from lifemon.web.cache import PlotCache
from lifemon.web.pages import Pages, attachment

LEDGER_ROWS = 200
_DELIVERY_ROWS = 200


class Views:
    def __init__(
        self, queries: TestQueries, pages: Pages, draw: Draw, editing: Editing | None
    ) -> None:
        self._queries, self._pages, self._editing = queries, pages, editing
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

        return self._live("web/test.html", test, values)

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
        assessment, pages = self._queries.assessment(test), self._pages
        report = self._draw(render_report, assessment, templates=pages.templates, zone=pages.zone)
        return Response(report, headers={"Content-Disposition": "attachment"})

    def pdf(self, test: str) -> Response:
        assessment = self._queries.assessment(test)
        if self._editing:
            report = self._editing.commands("").final_report(test)
        else:
            report = FinalReport(assessment, datetime.now(UTC), self._pages.zone)
        return attachment(self._draw(render_pdf, report), f"{test}.pdf")

    def export(self, test: str, kind: str) -> Response:
        assessment = self._queries.assessment(test)
        with TemporaryDirectory() as folder:
            file = Path(folder, f"export.{kind}")
            export(assessment.specimens, file, assessment.setup.unit)
            return attachment(file.read_bytes(), f"{test}.{kind}")

    def style(self) -> Response:
        sheets = map(self._pages.fill, ("style.css", "web/forms.css", "lab.css"))
        return Response("".join(sheets), mimetype="text/css")

    def script(self) -> Response:
        scripts = map(self._pages.fill, ("web/live.js", "web/forms.js"))
        return Response("".join(scripts), mimetype="text/javascript")

    def _live(
        self, template: str, test: str | None, values: Callable[[], dict[str, object]]
    ) -> Response:
        """An open page asks every second whether it has changed, so saying no must be cheap."""
        stuck, deliveries = self._pages.health(), self._queries.deliveries(test, limit=100)
        revisions = self._queries.revision(test) if test else self._queries.revisions()
        sendings = [(d.id, d.state, d.attempts) for d in deliveries]
        refusal = self._editing.refusal if self._editing and visitor().editor else None
        state = (self._start, refusal, stuck, revisions, sendings, visitor().form_key)
        version = hashlib.sha256(repr(state).encode()).hexdigest()[:16]
        if request.if_none_match.contains_weak(version):
            response = Response(status=304)
        else:
            response = Response(
                self._pages.page(template, test, version=version, refusal=refusal, **values())
            )
        response.set_etag(version)
        return response


def _entry_number(text: str) -> int:
    """Held to what a database can compare with."""
    return min(max(int(text), 1), 2**31 - 1)
