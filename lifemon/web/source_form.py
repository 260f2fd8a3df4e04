"""The fields that say how a source's files read, to its table and back."""

import json
import re
from typing import Any

from flask import abort

from lifemon.assess.assumptions.conditions import condition
from lifemon.config.editing import Tables
from lifemon.ingest.source import CODE_LISTS, Columns
from lifemon.lexicon.stress_units import split_heading
from lifemon.problems.settings import dotted, meaning, with_settings
from lifemon.service.browser.page_problems import AS_STRESS
from lifemon.service.browser.preview import SourcePreview
from lifemon.web.form import Form, as_typed
from lifemon.wording import listed

ROLES = {
    "": "Not used",
    "specimen": "Specimen",
    "age": "Age",
    "status": "Outcome",
    "mode": "Failure mode",
    "group": "Group",
    "stress": "Stress level",
    "count": "How many",
    "last_ok": "Last seen working",
    "entry": "Age at the start",
    "time": "Date",
    "start": "Start time or meter",
    "end": "End time or meter",
    "ignore": "Does not matter",
}
_TEXTS = ("files", "decimal", "dates", "sheet", "encoding", "prefix", "group")
_NUMBERS = ("scale", "run_out")
_MEANINGS = dict(zip(CODE_LISTS, ("failed", "suspended", "still running", "left out"), strict=True))
_WITHOUT_A_FIELD = (
    "restarts",
    "channels",
    "fails_when.of",
    "fails_when.cumulative",
    "fails_when.between",
)
_OF_COUNTERS = ("specimen", "channels", "restarts", "run_out", "fails_when", "quiet_after")


def to_fields(source: Tables, preview: SourcePreview | None, watched: str = "") -> Form:
    """`watched` is the measurement that was chosen, which no source holds until it has a limit."""
    limit = source.get("fails_when", {})
    side = next((side for side in ("below", "above") if side in limit), "")
    values = {key: source.get(key) for key in (*_TEXTS, *_NUMBERS, "kind")}
    values |= {
        "reuse_ids": "yes" if source.get("reuse_ids") else "",
        "age": source.get("columns", {}).get("age"),
        "watched": limit.get("column", watched),
        "side": side or _likely_side(preview),
        "limit": limit.get(side),
        "consecutive": limit.get("consecutive"),
    }
    roles = {
        f"role.{i}": column.role for i, column in enumerate(preview.columns if preview else ())
    }
    return Form.showing(values | roles)


def from_fields(form: Form, source: Tables, stress: dict[str, Tables]) -> Tables:
    """The source as the form has it. A column's role may change `stress`, too."""
    new = dict(source)
    for key in (*_TEXTS, *_NUMBERS, "kind"):
        if key in form.values and form[key] != as_typed(source.get(key)):
            put(new, key, form.number(key) if key in _NUMBERS else form[key].strip() or None)
    if "kind" in form.values and bool(form["reuse_ids"]) != bool(source.get("reuse_ids")):
        put(new, "reuse_ids", bool(form["reuse_ids"]) or None)
    if (new.get("kind") == "counter") != (source.get("kind") == "counter"):
        lost = (*_OF_COUNTERS, *CODE_LISTS, "inspected", "reuse_ids", "columns", "ignore")
        return {key: value for key, value in new.items() if key not in lost}
    if "side" in form.values:
        _read_limit(form, new)
    _read_roles(form, new, stress)
    _read_level(form, new, stress)
    settings = _settings(form["answer"] or "{}")
    if column := settings.pop(AS_STRESS, None):
        stress.update([stress_named(str(column))])
    return _without(with_settings(new, settings), form["forget"])


def answers(source: Tables) -> dict[str, str]:
    """What has been settled that no field shows, by the name that undoes it."""
    found = {
        f"{key}.{code}": f"“{code}” means {words}" if code else f"No outcome means {words}"
        for key, words in _MEANINGS.items()
        for code in _as_list(source.get(key))
    }
    if "inspected" in source:
        when = "between inspections" if source["inspected"] else "at exactly their ages"
        found["inspected"] = f"The failures came {when}"
    limit = source.get("fails_when", {})
    for key, value in dotted(source):
        if key in _WITHOUT_A_FIELD and (words := meaning({key: value})):
            found[key] = words[0].upper() + words[1:]
    if cells := [f"{column} “{cell}”" for column, cell in limit.get("where", {}).items()]:
        found["fails_when.where"] = f"Only rows with {listed(cells)} are judged"
    for name, level in source.get("stress", {}).items():
        found[f"stress.{name}"] = f"The {name} of all these is {level}"
    for role, name in source.get("columns", {}).items():
        if not (role == "age" and source.get("kind") == "counter"):
            column = f"“{name}”" if name else "no column"
            found[f"columns.{role}"] = f"{ROLES.get(role, role)}: {column}"
    return found


def stress_named(heading: str) -> tuple[str, Tables]:
    """Its name, and its table as far as the heading tells."""
    name = split_heading(heading)[0].strip().lower() or heading
    found = condition(heading, "")
    table: Tables = {} if name == heading else {"column": heading}
    return name, table | {"law": found.law if found else "power"}


def put(table: Tables, key: str, value: object) -> None:
    if value is None:
        table.pop(key, None)
    else:
        table[key] = value


def _read_limit(form: Form, source: Tables) -> None:
    if form["age"]:
        source["columns"] = source.get("columns", {}) | {"age": form["age"]}
    old = source.get("fails_when", {})
    limit = dict(old or _settings(form["where"] or "{}"))
    share = re.fullmatch(r"(.*\d)\s*%", form["limit"].strip())
    value = f"{share[1].replace(',', '.')}%" if share else form.number("limit")
    side = "above" if form["side"] == "above" else "below"
    if side not in old:
        limit.pop("below" if side == "above" else "above", None)
    put(limit, "column", None if source.get("channels") else form["watched"] or None)
    put(limit, "consecutive", form.count("consecutive"))
    # A limit is no use on another measurement.
    is_stale = old and old.get("column") != limit.get("column") and old.get(side) == value
    put(source, "fails_when", None if value is None or is_stale else limit | {side: value})


def _read_level(form: Form, source: Tables, stress: dict[str, Tables]) -> None:
    """Of all the source's specimens."""
    heading = form.text("level_of", "Say what it is a level of." if form["level"].strip() else None)
    level = form.number("level", "Give the level." if heading else None)
    if heading and level is not None:
        name, table = stress_named(heading)
        stress.setdefault(name, table)
        source["stress"] = source.get("stress", {}) | {name: level}


def _read_roles(form: Form, source: Tables, stress: dict[str, Tables]) -> None:
    """Only what was changed is set, so that the rest is still found by its heading."""
    names, before = form.values.getlist("column"), form.values.getlist("was")
    changes = [
        (name, was, now)
        for index, (name, was) in enumerate(zip(names, before, strict=False))
        if (now := form.values.get(f"role.{index}", was)) != was
    ]
    columns, ignored = dict(source.get("columns", {})), _as_list(source.get("ignore"))
    for name, was, _ in changes:
        ignored = [each for each in ignored if each != name]
        if was in Columns.model_fields:
            columns[was] = ""
        for key in [k for k, v in stress.items() if v.get("column", k).lower() == name.lower()]:
            del stress[key]
    for name, _, now in changes:
        if now in Columns.model_fields:
            columns[now] = name
        elif now == "ignore":
            ignored.append(name)
        elif now == "stress":
            stress.update([stress_named(name)])
    if columns.get("start") and columns.get("end") and {"start", "end"} & {c[2] for c in changes}:
        # The age is their difference, whatever was taken for it before.
        ends = (columns["start"], columns["end"])
        columns = {
            role: name
            for role, name in columns.items()
            if role in ("start", "end") or not (name in ends or (role == "age" and not name))
        }
    if changes:
        put(source, "columns", columns or None)
        put(source, "ignore", ignored or None)


def _without(source: Tables, name: str) -> Tables:
    key, dot, inner = name.partition(".")
    rest, old = dict(source), source.get(key)
    if key not in ("folder", "follow_links") and old is not None:
        if isinstance(old, dict):
            put(rest, key, {k: v for k, v in old.items() if k != inner} or None)
        else:
            put(rest, key, [each for each in _as_list(old) if dot and str(each) != inner] or None)
    return rest


def _likely_side(preview: SourcePreview | None) -> str:
    paths = [path for path in (preview.paths if preview else ()) if path.values]
    rising = sum(path.values[-1] > path.values[0] for path in paths)
    return "above" if 2 * rising > len(paths) else "below"


def _settings(text: str) -> Tables:
    try:
        settings = json.loads(text)
    except ValueError:
        settings = None
    return settings if isinstance(settings, dict) else abort(400, "That is not an answer.")


def _as_list(value: object) -> list[Any]:
    return list(value) if isinstance(value, list) else [] if value is None else [value]
