"""What is done at the rig: recording, voiding, dismissing and deciding."""

import json
import secrets
from collections.abc import Callable
from dataclasses import dataclass, replace

from flask import abort, flash, redirect, request, url_for
from werkzeug.wrappers import Response

from lifemon.errors import InputError
from lifemon.records.events import describe
from lifemon.records.observation import Observation, State
from lifemon.records.specimen import Specimen
from lifemon.records.status import Assessment
from lifemon.service import corrections
from lifemon.service.browser.editing import Editing
from lifemon.service.browser.editor_commands import (
    EditorCommands,
    RepeatedRequest,
    Request,
    WouldStop,
)
from lifemon.service.queries import TestQueries
from lifemon.web.access import visitor
from lifemon.web.form import Form
from lifemon.web.pages import Pages
from lifemon.wording import measured

_MOST_OFFERED = 120  # specimens; any other is typed
_OUTCOMES = {str(state): state for state in (State.FAILED, State.SUSPENDED, State.RUNNING)}
_ON_THE_RECORD = "Say why. It stays on the record."


@dataclass(frozen=True, slots=True)
class _Offer:
    specimen: Specimen

    @property
    def value(self) -> str:
        return json.dumps([self.specimen.name, self.specimen.group])


class EntryPages:
    def __init__(self, queries: TestQueries, editing: Editing, pages: Pages) -> None:
        self._queries, self._editing, self._pages = queries, editing, pages

    def record(self, test: str) -> Response:
        assessment, form = self._queries.assessment(test), Form(request.form)
        offers = _offers(assessment, by_hand=self._editing.is_kept_by_hand(test))
        if request.method == "POST" and not form["back"]:
            chosen = next((o.specimen for o in offers if o.value == form["specimen"]), None)
            is_reading = form["outcome"] == "running" and not (chosen and chosen.state.ended)

            def action(commands: EditorCommands) -> str | None:
                if is_reading and assessment.setup.clock == "shared":
                    return _read_clock(commands, test, form, assessment, offers)
                return _record(commands, test, form, chosen)

            if answer := self._enter(test, form, action):
                return answer
        return self._pages.form(
            "web/record.html",
            test,
            form,
            status=assessment.status,
            setup=assessment.setup,
            offers=offers,
            request_key=secrets.token_hex(12),
        )

    def dismiss(self, test: str) -> Response:
        problems, form = self._queries.status(test).problems, Form(request.form)
        problem = next((each for each in problems if each.id == form["problem"]), None)

        def dismissed(commands: EditorCommands) -> str | None:
            if problem is None:
                return "That problem has been settled already."
            if why := form.text("why", _ON_THE_RECORD):
                commands.dismiss(test, [problem.id], why)
            return why and "Accepted as it is. The problem is dismissed."

        answer = None if form["back"] else self._enter(test, form, dismissed)
        return answer or self._pages.form("web/dismiss.html", test, form, problem=problem)

    def finish(self, test: str) -> Response:
        status, form = self._queries.status(test), Form(request.form)
        if request.method == "POST" and (
            answer := self._enter(test, form, lambda commands: _decide(commands, test, form))
        ):
            return answer
        return self._pages.form("web/finish.html", test, form, status=status)

    def _enter(
        self, test: str, form: Form, action: Callable[[EditorCommands], str | None]
    ) -> Response | None:
        """`action` says what it has done. None if the form has to be shown again."""
        typed = sorted((k, v) for k, v in form.values.items() if k != "confirmed")
        sent = Request(json.dumps(typed), "") if form["request"] else None
        may_stop = bool(form["confirmed"]) or request.endpoint == "finish"
        commands = self._editing.commands(visitor().editor or "", sent, may_stop=may_stop)
        try:
            commands.check_is_new(test)
            done = action(commands)
        except RepeatedRequest as repeat:
            done = f"Recorded once: {describe([repeat.entry])[0].text}."
        except WouldStop as stop:
            events = describe(stop.entries)
            return self._pages.form(
                "web/confirm.html", test, form, status=stop.status, events=events
            )
        except InputError as error:
            form.refuse("", error)
            return None
        if done is None:
            return None
        flash(done)
        self._editing.wait_until_shown(test)
        return redirect(url_for("test", test=test), 303)


def _offers(assessment: Assessment, *, by_hand: bool) -> list[_Offer]:
    """Those that still run come first. By hand, specimens are numbered unless they get names."""
    if len(assessment.specimens) > 20 * _MOST_OFFERED:
        return []
    named = [each for each in assessment.specimens if each.name]
    if by_hand:
        for group, size in assessment.setup.sizes.items():
            numbers = [f"S{number}" for number in range(1, min(size, _MOST_OFFERED) + 1)]
            known = {each.name.upper() for each in named if group in (None, each.group)}
            if known <= set(numbers):
                named += [
                    Specimen(n, State.WAITING, None, group=group) for n in numbers if n not in known
                ]
    named.sort(key=lambda s: (s.state.ended, s.group or "", len(s.name), s.name))
    return [_Offer(each) for each in named[:_MOST_OFFERED]]


def _read_clock(
    commands: EditorCommands, test: str, form: Form, assessment: Assessment, offers: list[_Offer]
) -> str | None:
    """A shared clock's reading replaces the one before, so that a mistyped one can be put right."""
    age, clock = form.number("age", "Type the age."), assessment.status.age
    before = corrections.highest_reading(commands, test)
    row = before and before.observation
    is_back = age is not None and clock is not None and age < clock
    if is_back and not (row and row.age == clock):
        form.refuse(
            "age",
            f"A file or an ending has them at {measured(clock)} already. If that is wrong, "
            "correct it there.",
        )
    if form.errors:
        return None
    chosen = next((o.specimen for o in offers if o.value == form["specimen"]), None)
    if before and row and (is_back or not form["specimen"]):
        name = before.prefix + (row.specimen or "")
        chosen = Specimen(name, State.RUNNING, row.age, group=row.group)
    elif not form["specimen"]:
        chosen = next((o.specimen for o in offers if not o.specimen.state.ended), None)
    done = _record(commands, test, form, chosen and replace(chosen, age=clock))
    now = commands.status(test).age if done and is_back else age
    if done and now != age:
        return f"{done} Another record still has them at {measured(now)}: enter the age again."
    return done and f"Recorded: all that run have reached {measured(age)}."


def _record(commands: EditorCommands, test: str, form: Form, known: Specimen | None) -> str | None:
    name, group = (known.name, known.group) if known else (None, form.text("group"))
    if known is None:
        if form["specimen"] == "other":
            name = form.text("other", "Type the specimen's name.")
        else:
            form.refuse("specimen", "Choose the specimen.")
    if form["outcome"] == "void":
        why = form.text("why", _ON_THE_RECORD)
        if form.errors or not (name and why):
            return None
        corrections.void(commands, test, name, group, why)
        return f"{name} is void. The number of specimens on test stays as it was."

    state = _OUTCOMES.get(form["outcome"]) or abort(400, "Say what became of the specimen.")
    age, was = form.number("age", "Type its age."), None
    if known and known.state.ended:
        was = f"{known.state} at {measured(known.age)}"
    elif known and state is State.RUNNING and age is not None and age < (known.age or 0):
        was = f"the reading {measured(known.age)}"
    why = form.text("why", was and f"This replaces {was}. {_ON_THE_RECORD}")
    why = f"replaces {was}: {why}" if was else why
    typed = {
        key[7:]: text for key in form.values if key[:7] == "stress." and (text := form.text(key))
    }
    observation = Observation(
        name,
        state,
        age,
        mode=form.text("mode"),
        group=group,
        last_ok=form.number("last_ok"),
        stress=corrections.typed_levels(commands, test, typed),
    )
    if form.errors:
        return None
    entry, note = corrections.record(commands, test, observation, why or "seen at the rig")
    is_numbered = known and not known.state.ended
    return f"Recorded: {describe([entry])[0].text}. {'' if is_numbered else note}".strip()


def _decide(commands: EditorCommands, test: str, form: Form) -> str | None:
    choice, why = form["choice"], form.text("why", _ON_THE_RECORD)
    if why is None:
        return None
    if choice == "reopen":
        commands.reopen(test, why)
        return "The test is open again."
    if choice == "stop":
        commands.decide(test, "stop", why)
        return "The test is stopped and closed. Its final report is ready to download."
    if choice != "continue":
        abort(400, "Choose to stop, or to run on.")
    commands.decide(test, "continue", why)
    return "The test runs on."
