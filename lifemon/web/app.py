"""The routes, and the guards around them."""

import json
import logging
import secrets
from collections.abc import Callable
from datetime import UTC, tzinfo
from pathlib import Path
from typing import Any

from flask import Flask, Response, g, request
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from werkzeug import wrappers
from werkzeug.exceptions import HTTPException, NotFound, RequestEntityTooLarge, Unauthorized
from werkzeug.middleware.proxy_fix import ProxyFix

from lifemon.config.web import Web
from lifemon.errors import LifemonError
from lifemon.service.browser.editing import Editing
from lifemon.service.dependencies import Draw
from lifemon.service.queries import NoSuchTestError, TestQueries
from lifemon.web.access import Access
from lifemon.web.analysis import TOO_LARGE, AnalysisPages, allow_upload
from lifemon.web.entry_pages import EntryPages
from lifemon.web.metrics import Gauges
from lifemon.web.pages import Pages
from lifemon.web.records import RecordsApi
from lifemon.web.setup import SetupPages
from lifemon.web.views import Views

log = logging.getLogger(__name__)

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
        "connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}
# A container's probe has no token, and the page that asks for one needs its style.
_WITHOUT_TOKEN = ("healthz", "style", "sign_in")
_LARGEST_FORM = 256 * 1024


def create_app(
    queries: TestQueries,
    web: Web,
    *,
    health: Callable[[], str | None],
    draw: Draw,
    templates: Path | None = None,
    zone: tzinfo = UTC,
    editing: Editing | None = None,
) -> Flask:
    """`health` says why the pipeline is stuck, if it is. `draw` runs a function that plots.

    Without `editing` there is no route that changes anything.
    """
    app = Flask(__name__, static_folder=None)
    app.config.update(
        MAX_CONTENT_LENGTH=_LARGEST_FORM,
        # The session only carries "Recorded: ..." to the next page.
        SECRET_KEY=secrets.token_bytes(32),
        SESSION_COOKIE_NAME=f"lifemon-{web.port}-done",
        SESSION_COOKIE_SAMESITE="Lax",
    )
    # Whoever fakes these two changes only the links and the cookie in their own answer.
    app.wsgi_app = ProxyFix(app.wsgi_app, x_for=0, x_proto=1, x_prefix=1)  # type: ignore[method-assign]
    access = Access(web, editing)
    pages = Pages(templates, zone, health, has_editors=access.has_editors)
    views = Views(queries, pages, draw, editing)
    app.get("/")(views.index)
    app.get("/problems")(views.problems)
    app.get("/deliveries")(views.deliveries)
    app.get("/tests/<test>")(views.test)
    app.get("/tests/<test>/ledger")(views.ledger)
    app.get("/tests/<test>/plots/<name>.svg")(views.plot)
    app.get("/reports/<test>.html")(views.download)
    app.get("/reports/<test>.pdf")(views.pdf)
    app.get("/reports/<test>.<any(csv, xlsx):kind>")(views.export)
    app.get("/style.css")(views.style)
    app.get("/live.js")(views.script)
    _add_machine_routes(app, queries, health)
    app.route("/sign-in", methods=["GET", "POST"] if editing else ["GET"])(access.sign_in)
    _add_guards(app, access, pages)
    if editing:
        _add_editors_routes(app, access, queries, editing, pages, draw)
    return app


def _add_editors_routes(
    app: Flask, access: Access, queries: TestQueries, editing: Editing, pages: Pages, draw: Draw
) -> None:
    rig, setup = EntryPages(queries, editing, pages), SetupPages(editing, pages, draw)
    routes: list[tuple[str, Callable[..., Any], list[str]]] = [
        ("/new", setup.new, ["GET", "POST"]),
        ("/analyse", AnalysisPages(pages, draw).analyse, ["GET", "POST"]),
        ("/tests/<test>/settings", setup.settings, ["GET", "POST"]),
        ("/tests/<test>/record", rig.record, ["GET", "POST"]),
        ("/tests/<test>/dismiss", rig.dismiss, ["POST"]),
        ("/tests/<test>/finish", rig.finish, ["GET", "POST"]),
        ("/api/tests/<test>/records", RecordsApi(queries, editing).add_record, ["POST"]),
        ("/sign-out", access.sign_out, ["POST"]),
    ]
    for rule, view, methods in routes:
        app.add_url_rule(rule, view_func=view, methods=methods)
    endpoints = {view.__name__ for _, view, _ in routes}

    @app.before_request
    def check_editor() -> None:
        if request.endpoint == "analyse":
            allow_upload()
        if request.endpoint in endpoints:
            access.require_editor()


def _add_machine_routes(app: Flask, queries: TestQueries, health: Callable[[], str | None]) -> None:
    @app.get("/api/tests")
    def documents() -> Response:
        return _json([status.to_dict() for status in queries.statuses()])

    @app.get("/api/tests/<test>")
    def document(test: str) -> Response:
        return _json(queries.status(test).to_dict())

    @app.get("/healthz")
    def healthz() -> Response:
        stuck = health()
        if stuck is None:
            return Response("ok\n", mimetype="text/plain")
        text = "stuck" if g.get("without_token") else f"stuck: {stuck}"
        return Response(f"{text}\n", 503, mimetype="text/plain")

    @app.get("/metrics")
    def metrics() -> Response:
        gauges = Gauges(queries.statuses(), health() is None, len(queries.undelivered_reports()))
        return Response(generate_latest(gauges), content_type=CONTENT_TYPE_LATEST)


def _add_guards(app: Flask, access: Access, pages: Pages) -> None:
    @app.before_request
    def check_access() -> wrappers.Response | None:
        try:
            return access.admit()
        except Unauthorized:
            if request.endpoint not in _WITHOUT_TOKEN:
                raise
            g.without_token = True
            return None

    app.after_request(_add_headers)

    @app.errorhandler(HTTPException)
    def refuse(error: HTTPException) -> Response:
        if isinstance(error, RequestEntityTooLarge):
            error.description = TOO_LARGE if request.endpoint == "analyse" else "That is too much."
        if request.path.startswith("/api/"):
            return _json({"error": error.description}, error.code)
        return Response(pages.fill("web/error.html", error=error, page=request.path), error.code)

    @app.errorhandler(NoSuchTestError)
    def not_found(error: NoSuchTestError) -> Response:
        return refuse(NotFound(str(error)))

    @app.errorhandler(LifemonError)
    def explain(error: LifemonError) -> Response:
        """In plain text, since a lab's template may be the cause."""
        log.error("The dashboard cannot show %s: %s", request.path, error)
        return Response(f"{error}\n", 500, mimetype="text/plain")


def _add_headers(response: Response) -> Response:
    if request.method == "POST":  # else Back shows the browser's error in place of the page
        response.headers.setdefault("Cache-Control", "private, no-cache")
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    if response.status_code == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response


def _json(value: object, code: int | None = None) -> Response:
    return Response(json.dumps(value, allow_nan=False), code, mimetype="application/json")
