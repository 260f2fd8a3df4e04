"""Setting a test up, or changing it, in four steps.

Only the last step changes anything. Until then the draft travels in the page's address, so the
browser's Back button works and the daemon holds nothing.
"""

from dataclasses import dataclass

from flask import abort, flash, redirect, request, url_for
from werkzeug.wrappers import Response

from lifemon.assess.stopping.planner import is_possible_shape
from lifemon.config.editing import ChangedMeanwhileError
from lifemon.config.load import SettingsError
from lifemon.errors import InputError, LifemonError
from lifemon.service.browser.draft import Draft
from lifemon.service.browser.editing import Editing
from lifemon.service.browser.folders import OutsideFoldersError
from lifemon.service.browser.preview import (
    SourcePreview,
    check_sources,
    measurements_in,
    preview_source,
    source_of,
)
from lifemon.service.browser.review import cost, fixed_plan_cost, guess, review, why_no_cost
from lifemon.service.dependencies import Draw
from lifemon.service.queries import NoSuchTestError
from lifemon.web import question_form, source_form
from lifemon.web.access import visitor
from lifemon.web.form import Form
from lifemon.web.pages import Pages
from lifemon.web.source_page import refuse_source, source_values


class SetupPages:
    def __init__(self, editing: Editing, pages: Pages, draw: Draw) -> None:
        self._editing, self._pages, self._draw = editing, pages, draw

    def new(self) -> Response:
        return self._step(None)

    def settings(self, test: str) -> Response:
        return self._step(test)

    def _step(self, test: str | None) -> Response:
        form = Form(request.form if request.method == "POST" else request.args)
        try:
            if form["draft"]:
                draft = Draft.from_json(form["draft"])
            else:
                draft = self._editing.draft(test) if test else Draft()
            steps = _Steps(self._editing, self._pages, self._draw, test, draft, form)
            return steps.save() if request.method == "POST" else steps.next()
        except OutsideFoldersError as error:
            abort(403, str(error))
        except NoSuchTestError:
            raise
        except InputError as error:
            abort(409 if isinstance(error, ChangedMeanwhileError) else 400, str(error))


@dataclass(slots=True)
class _Steps:
    """One request. Its `form` names the `step` that it comes from, and where to `go`."""

    editing: Editing
    pages: Pages
    draw: Draw
    test: str | None
    draft: Draft
    form: Form
    index: int = 0  # of the source that is shown
    is_outdated: bool = False  # the file has changed under the draft

    def next(self) -> Response:
        form, draft = self.form, self.draft
        self.index = min(max(form.values.get("source", 0, int), 0), len(draft.sources) - 1)
        if form["step"] == "questions":
            return self._after_questions()
        if form["step"] == "files" and draft.sources:
            return self._after_files()
        if form["use"] or form["use_file"]:
            self._add_source(form["use"] or form["folder"], form["use_file"])
            return self._files()
        if form["answer"] and self.test in self.editing.config.tests and draft.sources:
            return self._after_answer(self.test or "")
        if form["browse"]:
            return self._folder()
        return self._go(form["go"] or ("questions" if self.test else "folder"))

    def save(self) -> Response:
        try:
            name = self.editing.save(
                self.test, self.draft, visitor().editor or "", self.form.text("why")
            )
        except OutsideFoldersError:
            raise
        except InputError as error:
            return self._refused(error, question_form.to_fields(self.draft))
        flash("The settings are saved." if self.test else "The test is set up.")
        is_shown = self.editing.is_assessed(name)
        return redirect(url_for("test", test=name) if is_shown else url_for("index"), 303)

    def _go(self, step: str) -> Response:
        if step == "files" and self.draft.sources:
            return self._files()
        steps = {"questions": self._questions, "review": self._review}
        return steps.get(step, self._folder)()

    def _after_files(self) -> Response:
        form, draft = self.form, self.draft
        if form["remove"]:
            del draft.sources[self.index]
            self.index = 0
            return self._go("files")
        before = draft.sources[self.index]
        source = source_form.from_fields(form, before, draft.stress)
        if form.errors:
            return self._files(form)
        draft.sources[self.index] = source
        try:
            if source.get("kind") == "counter" != before.get("kind"):
                self._recognise_measurements()
            self.editing.trial(self.test, draft.for_reading())
        except ChangedMeanwhileError:
            raise
        except InputError as error:
            draft.sources[self.index] = before
            refuse_source(form, error)
            return self._files(form)
        if form["go"] == "folder" and self.test is None and len(draft.sources) == 1:
            draft.sources.clear()  # going back takes the choice back
            draft.stress.clear()
        self.index = min(max(form.values.get("show", self.index, int), 0), len(draft.sources) - 1)
        return self._go(form["go"] or "files")

    def _after_answer(self, test: str) -> Response:
        """A choice that was made on the test's own page."""
        sources = self.draft.sources
        self.index = min(source_of(self.editing.config, test, self.form["file"]), len(sources) - 1)
        before, stresses = sources[self.index], len(self.draft.stress)
        sources[self.index] = source_form.from_fields(self.form, before, self.draft.stress)
        if len(self.draft.stress) > stresses:
            return self._questions()  # for the level in use
        if sources[self.index].get("kind") == "counter" != before.get("kind"):
            self._recognise_measurements()
            return self._files()
        return self._review()

    def _after_questions(self) -> Response:
        form = self.form
        question_form.from_fields(form, self.draft, form.values.getlist("group"))
        if form["go"] != "review":
            return self._go(form["go"])
        return self._questions(form) if form.errors else self._review(form)

    def _add_source(self, folder: str, file: str) -> None:
        source = {"folder": self.editing.folders.checked(folder)}
        pattern = file.replace("[", "?")  # which would begin a set of letters
        self.draft.sources.append(source | {"files": pattern} if file else source)
        self.index = len(self.draft.sources) - 1
        self._recognise_measurements()

    def _recognise_measurements(self) -> None:
        trial = self.editing.trial(self.test, self.draft.for_reading())
        source = self.draft.sources[self.index]
        self.editing.folders.checked(source["folder"])
        if found := measurements_in(trial.test.sources[self.index], trial.test.unit):
            chosen = {"files": source["files"]} if "files" in source else {}
            source |= found.settings | chosen
            self.draft.plain.setdefault("clock", "own")

    def _folder(self) -> Response:
        folders, form = self.editing.folders, Form()
        roots, contents = folders.roots, None
        try:
            contents = folders.contents(self.form["browse"] or roots[0]) if roots else None
        except OutsideFoldersError:
            raise
        except InputError as error:
            form.refuse("", error)
        lab = self.editing.config.file.parent
        return self._page("folder", form, contents=contents, roots=roots, lab=lab)

    def _files(self, typed: Form | None = None) -> Response:
        source, preview = self.draft.sources[self.index], self._preview(self.index)
        form = typed or source_form.to_fields(source, preview, self.form["watched"])
        return self._page("files", form, index=self.index, **source_values(source, preview, form))

    def _preview(self, index: int) -> SourcePreview | None:
        """None for a folder that only lifemon.toml may name."""
        trial = self.editing.trial(self.test, self.draft.for_reading())
        source = self.draft.sources[index]
        if not self.editing.folders.may_read(source["folder"], source.get("files")):
            return None
        return preview_source(trial.config, trial.name, index, self.form["watched"] or None)

    def _questions(self, typed: Form | None = None) -> Response:
        draft, config = self.draft, self.editing.config
        form, found = typed or question_form.to_fields(draft), None
        try:
            trial = self.editing.trial(self.test, draft.for_reading())
            readable = self.editing.folders.readable(trial.test.sources)
            found = check_sources(trial.config, trial.name, readable).status if readable else None
            if not (form["unit"] or self.test) and readable and (preview := self._preview(0)):
                form.values["unit"] = preview.unit or ""
        except InputError as error:
            if not form.errors:  # which may be the cause
                form.refuse("", error)
        sizes = draft.plain.get("specimens")
        sizes = sizes if isinstance(sizes, dict) and not form["new_group.0"] else {}  # being typed
        named = [*sizes, *(found.groups if found else ())]
        return self._page(
            "questions",
            form,
            found=found,
            groups=list(dict.fromkeys(named or form.values.getlist("group"))),
            recipients={g: [to.label for to in config.destinations(g)] for g in config.recipients},
            most_new_groups=question_form.MOST_NEW_GROUPS,
            is_outdated=self.is_outdated,
            has_mail=config.mail is not None,
            has_several_rules=question_form.to_fields(draft)["goal"] == "several",
        )

    def _review(self, typed: Form | None = None) -> Response:
        try:
            trial = self.editing.trial(self.test, self.draft)
        except OutsideFoldersError:
            raise
        except InputError as error:
            return self._refused(error, typed or question_form.to_fields(self.draft))
        setup, found = trial.test.setup, review(trial, self.editing.commands(""))
        form = self.form
        if form["step"] != "review":
            form = Form.showing(
                dict(zip(("shape", "median"), guess(setup, found.status), strict=True))
            )
        shape, median, plan = form.number("shape"), form.number("median"), None
        fixed = fixed_plan_cost(setup)
        if shape is not None and median is not None and not (fixed or why_no_cost(setup)):
            try:
                plan = cost(setup, shape, median, self.draw)
            except LifemonError as error:
                form.refuse("median" if is_possible_shape(shape) else "shape", error)
        told = [to.label for to in trial.config.destinations(*trial.test.notify)]
        values = {
            "review": found,
            "status": found.status,
            "setup": setup,
            "plan": plan,
            "fixed_plan": fixed,
        }
        return self._page("review", form, why_no_cost=why_no_cost(setup), told=told, **values)

    def _refused(self, error: InputError, form: Form) -> Response:
        if isinstance(error, SettingsError):
            for path, why in error.errors:
                form.refuse(question_form.field_of(path[2:], self.draft), why)
        else:
            form.refuse("", error)
        self.is_outdated = isinstance(error, ChangedMeanwhileError)
        return self._questions(form)

    def _page(self, step: str, form: Form, **values: object) -> Response:
        template = f"web/setup/{step}.html"
        return self.pages.form(template, self.test, form, step=step, draft=self.draft, **values)
