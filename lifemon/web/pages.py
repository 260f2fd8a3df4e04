"""Filling in a page for whoever asks for it."""

from collections.abc import Callable
from datetime import tzinfo
from io import BytesIO
from pathlib import Path

from flask import Response, get_flashed_messages, request, send_file, url_for

from lifemon.reports.content.phrases import awaits_decision
from lifemon.reports.templating import fill
from lifemon.service.browser.page_problems import for_page
from lifemon.service.browser.preview import count_words
from lifemon.web.access import visitor
from lifemon.web.form import Form


class Pages:
    def __init__(
        self,
        templates: Path | None,
        zone: tzinfo,
        health: Callable[[], str | None],
        *,
        has_editors: bool,
    ) -> None:
        self.templates, self.zone, self.health = templates, zone, health
        self._has_editors = has_editors

    def fill(self, template: str, **values: object) -> str:
        return fill(template, self.templates, self.zone, url_for=url_for, **values)

    def page(self, template: str, test: str | None, **values: object) -> str:
        """With `version` among the values, it keeps itself up to date."""
        is_refresh = bool(request.if_none_match)
        around = {
            "layout": "web/layout.html",
            "view": request.endpoint,
            "name": test,
            "version": None,
            "time": None,  # of a stored assessment, for the report's sections
            "stuck": self.health(),
            "editor": visitor().editor,
            "form_key": visitor().form_key,
            "was_signed_in": visitor().was_signed_in,
            "can_sign_in": self._has_editors,
            "done": [] if is_refresh else get_flashed_messages(),
            "for_page": for_page,
            "tally": count_words,
            # A lab's own templates may use these three.
            "awaits_decision": awaits_decision,
            "on_a_page": str,
            "question_of": for_page,
        }
        return self.fill(template, **around | values)

    def form(self, template: str, test: str | None, form: Form, **values: object) -> Response:
        return Response(self.page(template, test, form=form, **values), 400 if form.errors else 200)


def attachment(content: bytes, name: str) -> Response:
    response = send_file(BytesIO(content), as_attachment=True, download_name=name)
    response.headers["Cache-Control"] = "no-store"
    return response
