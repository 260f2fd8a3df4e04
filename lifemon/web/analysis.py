"""“Analyse a file”. Until it is read, the file travels in the page, so nothing is stored."""

from base64 import b64decode, b64encode
from copy import deepcopy
from datetime import UTC, datetime
from pathlib import PurePath

from flask import Response, abort, request

from lifemon.errors import InputError
from lifemon.ingest.formats import MEGABYTE
from lifemon.records.final_report import FinalReport, SourceFile
from lifemon.records.status import Assessment
from lifemon.reports.drawing import draw_plot, embedded
from lifemon.reports.html.pages import render_report, report_values
from lifemon.reports.pdf import render_pdf
from lifemon.service.browser.draft import Draft
from lifemon.service.browser.file_analysis import FileAnalysis, analyse_file, plain_name
from lifemon.service.dependencies import Draw
from lifemon.web import question_form, source_form
from lifemon.web.form import Form
from lifemon.web.pages import Pages, attachment
from lifemon.web.source_page import refuse_source, source_values

LARGEST_UPLOAD = 10 * MEGABYTE
TOO_LARGE = (
    f"The limit is {LARGEST_UPLOAD // MEGABYTE} MB. For a larger file, put it in the lab folder "
    "and choose New test."
)


def allow_upload() -> None:
    """In the page it is a third larger, and a new file may come with it."""
    request.max_content_length = request.max_form_memory_size = 3 * LARGEST_UPLOAD


class AnalysisPages:
    def __init__(self, pages: Pages, draw: Draw) -> None:
        self._pages, self._draw = pages, draw

    def analyse(self) -> Response:
        form = Form(request.form)
        name, content = _given(form) if request.method == "POST" else ("", b"")
        if not content or form.errors:
            return self._pages.form(
                "web/upload.html", None, form, largest=LARGEST_UPLOAD, too_large=TOO_LARGE
            )
        try:
            draft, found = _analysed(name, content, form)
        except InputError as error:
            abort(400, str(error))
        if found.assessment and form["download"] and not form.errors:
            return self._download(found.assessment, SourceFile.of(name, content), form["download"])
        source = draft.sources[0]
        if not form.errors:
            shown = question_form.to_fields(draft)
            shown.values.update(
                source_form.to_fields(source, found.preview, form["watched"]).values
            )
            form = shown
        return self._pages.form(
            "web/analysis.html" if found.assessment else "web/analysis_questions.html",
            None,
            form,
            file_name=name,
            content=b64encode(content).decode(),
            draft=draft,
            problems=found.problems,
            questions=found.problems,  # as a lab's own template may call them
            **source_values(source, found.preview, form),
            **(self._report(found.assessment) if found.assessment else {}),
        )

    def _report(self, assessment: Assessment) -> dict[str, object]:
        def plot_address(name: str, group: str | None) -> str:
            return embedded(self._draw(draw_plot, assessment, name, group))

        return report_values(assessment, plot_address)

    def _download(self, assessment: Assessment, file: SourceFile, kind: str) -> Response:
        pages, stem = self._pages, PurePath(file.name).stem
        if kind == "pdf":
            report = FinalReport(assessment, datetime.now(UTC), pages.zone, files=[file])
            return attachment(self._draw(render_pdf, report), f"{stem}.pdf")
        page = self._draw(render_report, assessment, templates=pages.templates, zone=pages.zone)
        return attachment(page.encode(), f"{stem}.html")


def _given(form: Form) -> tuple[str, bytes]:
    upload = request.files.get("file")
    if form["content"]:
        try:
            name, content = form["file_name"], b64decode(form["content"], validate=True)
        except ValueError:
            abort(400, "The file did not arrive whole. Choose it again.")
    elif upload and upload.filename:
        name, content = upload.filename, upload.read()
        if form["pasted"].strip():
            form.refuse("pasted", "There is both a file and pasted text. Give only one.")
    else:
        name, content = "Pasted table.txt", form["pasted"].strip("\r\n").encode()
    if len(content) > LARGEST_UPLOAD:
        form.refuse("file", TOO_LARGE)
    elif not content.strip():
        form.refuse("file", "Choose a file that is not empty, or paste a table.")
    return plain_name(name), content


def _analysed(name: str, content: bytes, form: Form) -> tuple[Draft, FileAnalysis]:
    """With what the form says; or, if that is wrong, as before."""
    before = Draft.from_json(form["draft"]) if form["draft"] else Draft()
    draft, watched = deepcopy(before), form["watched"] or None
    if draft.sources:
        for key in ("title", "unit", "clock"):
            source_form.put(draft.plain, key, form.text(key))
        source_form.put(draft.plain, "specimens", form.count("specimens"))
        if "stressed" in form.values:
            question_form.read_stresses(form, draft)
        draft.sources[0] = source_form.from_fields(form, draft.sources[0], draft.stress)
        try:
            if not form.errors:
                return draft, analyse_file(name, content, draft, watched)
        except InputError as error:
            refuse_source(form, error)
    return before, analyse_file(name, content, before, watched)
