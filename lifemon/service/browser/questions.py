"""A problem as a question, with a choice for each setting that its message offers."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from lifemon.assess.assumptions.conditions import condition
from lifemon.ingest.advice import WHERE
from lifemon.ingest.counters.layouts import PATH_WITHOUT_SUFFIX, WHOLE_PATH
from lifemon.ingest.errors import quote_value
from lifemon.ingest.remedies import Remedy, remedies_in
from lifemon.ingest.source import FailsWhen
from lifemon.records.problem import Problem

# A full stop between quotes ends none.
_SENTENCE = re.compile(r'(?:"[^"]*"|`[^`]*`|.)+?(?:[.?](?= [A-Z])|$)', re.DOTALL)
_FOR_THE_TERMINAL = re.compile(r", add (--|\[tests\.NAME\.stress)")
_OFFERED = re.compile(r"(?:[Ss]et|or|and|with) `(\w+ = [^`]+)`")
# Among a choice's settings, this one is the test's and not the source's: it names a column.
AS_STRESS = "stress column"
_ONE_CURVE = "one curve over all levels, such as an S-N curve, and the life at the level in use"
# When each setting of a source is the right one, beyond those of a table's layout.
_WHEN = {
    "kind=counter": "the files are measurements",
    "kind=sheet": "a deleted row no longer counts",
    "kind=log": "the rig overwrites the file, and deleted rows still count",
    "restarts=True": "the same specimen went on, and its count started again",
    "restarts=False": "each file is a specimen of its own",
    f"specimen={WHOLE_PATH}": "they are different specimens",
    f"specimen={PATH_WITHOUT_SUFFIX}": "they are different specimens",
    "specimen": "the files continue one specimen, whose count goes on",
    "channels=[]": "the columns are all about one specimen",
    "channels": "each of those columns is a specimen",
    "consecutive": "a life ends only after {} cycles in a row beyond the limit",
    "of=peak": "100 % is the highest reading so far",
    "of=first": "100 % is the first cycles",
    "cumulative=True": "the column adds up over cycles",
    "cumulative=False": "the column does not add up over cycles",
    "between=True": "a failure lies between the last good reading and the next",
    "between=False": "a failure is at the first reading beyond the limit",
}


@dataclass(frozen=True, slots=True)
class Choice:
    when: str  # it is the right one
    outcome: str | None  # None where it has not been tried
    settings: Mapping[str, Any]
    caution: str | None = None


@dataclass(frozen=True, slots=True)
class Question:
    problem: Problem
    text: str
    choices: tuple[Choice, ...]


def question_of(problem: Problem) -> Question:
    said, choices = [], list[Choice]()
    for sentence in map(str.strip, _SENTENCE.findall(problem.message)):
        outcome = sentence.partition("; then: ")[2].removesuffix(".") or None
        offered = [Choice(_when(each), outcome, each.settings) for each in remedies_in(sentence)]
        offered += _of_the_source(sentence)
        choices += offered
        if not offered and choices and choices[-1].outcome and sentence.startswith("If "):
            choices[-1] = replace(choices[-1], caution=sentence)
        elif not (offered or sentence == WHERE or _FOR_THE_TERMINAL.search(sentence)):
            said.append(sentence)
    columns = [each.settings["ignore"][0] for each in choices if "ignore" in each.settings]
    if columns and condition(columns[0], ""):
        when = f"{quote_value(columns[0])} is a stress level"
        choices.insert(0, Choice(when, _ONE_CURVE, {AS_STRESS: columns[0]}))
    return Question(problem, " ".join(said) or problem.message, tuple(choices))


def meaning(name: str, value: object) -> str | None:
    """Of a setting of a source, or of its `fails_when`."""
    words = _WHEN.get(f"{name}={value}") or _WHEN.get(name)
    return words and words.format(value)


def answered(source: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """A source's table with a choice's settings. Lists and tables gain, and lose nothing."""
    new = dict(source)
    for name, value in settings.items():
        old = source.get(name)
        if isinstance(value, list) and old is not None:
            old = list(old) if isinstance(old, list | tuple) else [old]
            value = old + [each for each in value if each not in old]
        new[name] = old | value if isinstance(old, dict) and isinstance(value, dict) else value
    return new


def _when(remedy: Remedy) -> str:
    if remedy.name == "start" and (end := remedy.settings["columns"].get("end")):
        difference = f"{quote_value(end)} less {quote_value(remedy.value)}"
        return f"they are meter readings: the age is {difference}"
    return remedy.when + " (suspended)" * (remedy.name == "suspension" and bool(remedy.value))


def _of_the_source(sentence: str) -> Iterator[Choice]:
    earlier: dict[str, Any] = {}
    for offer in _OFFERED.finditer(sentence):
        try:
            ((name, value),) = tomllib.loads(offer[1]).items()
        except ValueError:
            continue
        if when := meaning(name, value):
            own = {"fails_when": {name: value}} if name in FailsWhen.model_fields else {name: value}
            earlier = earlier | own if offer[0].startswith("and") else own
            yield Choice(when, None, earlier)
