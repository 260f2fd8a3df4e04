"""Entries from before format 0004 have only a text. Nothing else may read it for its facts."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from lifemon.problems.kind import StoredText
from lifemon.problems.problem import Problem
from lifemon.problems.released import first_sentence
from lifemon.records.entry_facts import BrowserEdit, DismissedProblem, EntryFacts, SettingChange
from lifemon.records.ledger import Entry, EntryKind

_VERDICTS = EntryKind.STOP_ANNOUNCED, EntryKind.STOP_WITHDRAWN, EntryKind.DECISION_LAPSED
_EDIT = re.compile(r"(?:set up in the browser|changed in the browser: ([\w, ]*?))(?: \((.*)\))?")
_PLACE = re.compile(r'(?:((?:(?!\. )[^:"])+\.\w+)(?:, line (\d+))?: )?(.*)', re.DOTALL)


def with_facts(entry: Entry) -> Entry:
    """As this release would have written it, as far as its text allows."""
    if not entry.why:
        return entry
    if entry.kind is EntryKind.DISMISSED:
        reason, problem = _dismissal(entry.subject or "", entry.why)
        return replace(
            entry,
            why=reason,
            facts=EntryFacts(problem=DismissedProblem.of(problem) if problem else None),
        )
    if entry.kind is EntryKind.RECONFIGURED:
        return replace(entry, facts=_reconfiguration(entry.why))
    if entry.kind in _VERDICTS:
        return replace(entry, facts=EntryFacts(headline=first_sentence(entry.why)))
    return entry


def _dismissal(id: str, text: str) -> tuple[str, Problem | None]:
    """`reason (a.csv, line 5: message)`, where both may have brackets of their own."""
    starts = [found.start() for found in re.finditer(r" \(", text)]
    if not starts:
        return text, None
    paired = (at for at in reversed(starts) if text.count("(", at) == text.count(")", at))
    start = next(paired, starts[0])
    found = _PLACE.match(text[start + 2 : -1])
    assert found
    file, line, message = found.groups()
    return text[:start], Problem(id, file, int(line) if line else None, StoredText(message))


def _reconfiguration(text: str) -> EntryFacts:
    if not (found := _EDIT.fullmatch(text)):
        return EntryFacts(changes=tuple(_changes(text)))
    keys = None if found[1] is None else tuple(filter(None, re.split(", | and ", found[1])))
    return EntryFacts(edit=BrowserEdit(keys, found[2]))


def _changes(text: str) -> Iterator[SettingChange]:
    """`key: old → new; ...`. A key may hold a user's name for a group, with any punctuation."""
    start = 0
    for colon in re.finditer(": ", text):
        if colon.start() >= start:
            with suppress(ValueError):  # then this colon is part of the key
                old, end = _value(text, colon.end(), " → ")
                new, end = _value(f"{text}; ", end, "; ")
                yield SettingChange(text[start : colon.start()], old, new)
                start = end


def _value(text: str, start: int, separator: str) -> tuple[Any, int]:
    """And where the text goes on after the separator."""
    if text.startswith("(none)", start):
        value, end = None, start + len("(none)")
    else:
        value, end = json.JSONDecoder().raw_decode(text, start)
    if not text.startswith(separator, end):
        raise ValueError(separator)
    return value, end + len(separator)
