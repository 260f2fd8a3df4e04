"""Records that rigs and scripts send."""

import json
from typing import Annotated

from flask import Response, abort, jsonify, request
from pydantic import BeforeValidator, Field

from lifemon.errors import FieldError, InputError
from lifemon.records.events import describe
from lifemon.records.ledger import Entry
from lifemon.records.observation import Observation
from lifemon.service import corrections
from lifemon.service.browser.editing import Editing
from lifemon.service.browser.editor_commands import KeyInUseError, RepeatedRequest, Request
from lifemon.service.queries import TestQueries
from lifemon.settings import Number, Settings, checked
from lifemon.web.access import visitor

# A rig may number its specimens.
_Text = Annotated[
    str, BeforeValidator(lambda v: str(v) if type(v) is int else v), Field(max_length=2000)
]
_Age = Annotated[Number, Field(strict=True)]  # the text "1.250" reads two ways


class _Record(Settings):
    specimen: _Text
    status: _Text
    age: _Age
    why: _Text
    mode: _Text | None = None
    group: _Text | None = None
    last_ok: _Age | None = None
    stress: dict[str, _Age | _Text] = Field(default_factory=dict)


class RecordsApi:
    def __init__(self, queries: TestQueries, editing: Editing) -> None:
        self._queries, self._editing = queries, editing

    def add_record(self, test: str) -> tuple[Response, int]:
        self._queries.revision(test)
        body = request.get_json(force=True, silent=True)
        if not isinstance(body, dict):
            abort(400, 'Send a JSON object with "specimen", "status", "age" and "why".')
        key = request.headers.get("Idempotency-Key")
        sent = Request(key, json.dumps(body, sort_keys=True)) if key else None
        try:
            entry, note = self._enter(test, checked(_Record, **body), sent)
        except RepeatedRequest as repeat:
            return _answer(repeat.entry, "", repeated=True), 200
        except KeyInUseError as error:
            abort(409, str(error))
        except FieldError as error:
            abort(400, f"`{error.field}`: {error.what}")
        except InputError as error:
            abort(400, error.what)
        self._editing.entered()
        return _answer(entry, note, repeated=False), 201

    def _enter(self, test: str, record: _Record, sent: Request | None) -> tuple[Entry, str]:
        commands = self._editing.commands(visitor().editor or "", sent)
        commands.check_is_new(test)
        observation = Observation(
            record.specimen,
            corrections.state_of(record.status),
            record.age,
            mode=record.mode,
            group=record.group,
            last_ok=record.last_ok,
            stress=corrections.typed_levels(commands, test, record.stress),
        )
        return corrections.record(commands, test, observation, record.why)


def _answer(entry: Entry, note: str, *, repeated: bool) -> Response:
    return jsonify(recorded=describe([entry])[0].text, caution=note or None, repeated=repeated)
