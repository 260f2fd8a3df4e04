"""What holds for every kind of problem and note."""

import dataclasses
import re
import tomllib
import typing
from datetime import timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import TypeAdapter

from lifemon.config.model import LifeTest
from lifemon.ingest.source import FailsWhen, Source
from lifemon.problems.facts import Names
from lifemon.problems.kind import Facts, Kind, StoredText, every_kind
from lifemon.problems.kinds.rows import UnknownStatus
from lifemon.problems.note import Note
from lifemon.problems.notes.files import NoFiles
from lifemon.problems.problem import Problem
from lifemon.problems.remedies import Remedy
from lifemon.problems.settings import toml, with_settings
from lifemon.problems.text import Reader
from lifemon.records.stress import Stress
from lifemon.service.browser.page_problems import for_page
from tests.problems.manual import PAGE, manual

KINDS = sorted(every_kind().items())
KEYS = {key for table in (LifeTest, Source, FailsWhen, Stress) for key in table.model_fields}
# A flag, a command, a table, or a key that is no English word.
TYPED = re.compile(rf"`|--[a-z]|\[tests\.|\b({'|'.join(k for k in KEYS if '_' in k)})\b")
PARAMETERS = dict.fromkeys(("threshold", "fraction", "shape2", "scale1", "scale2"), 0.3)
SIMPLE = {
    str: "A1",
    float: 12.5,
    int: 3,
    timedelta: timedelta(days=2),
    Names: Names.of(["A1", "A2"]),
    Kind: UnknownStatus("leak", "status"),
    Note: NoFiles(),
    type(None): None,
}


def values(hint):
    origin, inner = typing.get_origin(hint), typing.get_args(hint)
    if hint in SIMPLE:
        return st.just(SIMPLE[hint])
    if origin is typing.Literal:
        return st.sampled_from(inner)
    if origin is tuple:
        return st.tuples(*map(values, inner[:1] * 2 if inner[-1] is ... else inner))
    if inner and origin.__name__ == "Mapping":
        return st.just(PARAMETERS)
    if inner:
        return st.one_of(*map(values, inner))
    if dataclasses.is_dataclass(hint):
        hints = typing.get_type_hints(hint)
        return st.builds(hint, **{f.name: values(hints[f.name]) for f in dataclasses.fields(hint)})
    return st.from_type(hint)


@pytest.mark.wording
@pytest.mark.parametrize(("name", "kind"), KINDS)
@settings(max_examples=20)
@given(data=st.data())
def test_each_reader_gets_only_what_is_for_them_and_the_facts_survive_storage(name, kind, data):
    facts = data.draw(values(kind))
    problem = Problem.of(facts, "rig/a.csv", 2)
    assert re.fullmatch("[a-z]+(-[a-z]+)*", name)
    assert not TYPED.search(problem.text(Reader.REPORT))
    must_be_typed = any(each.no_field for each in problem.remedies)
    assert must_be_typed or not TYPED.search(for_page(problem).text)
    finished = dataclasses.replace(problem, watched=False)
    assert not re.search("`lifemon |dismiss", finished.message)
    assert "(--" not in problem.message
    assert issubclass(kind, Note) or problem.remedies or name in ("earlier-version", "no-rows")
    for remedy in problem.remedies:
        assert remedy.label.strip(".")
        assert (remedy.settings or {}).keys() <= Source.model_fields.keys()
    stored = TypeAdapter(Facts)
    assert stored.validate_json(stored.dump_json(facts)) == facts


def test_a_customer_is_not_shown_the_advice_in_a_text_that_a_release_stored():
    problem = Problem.of(StoredText("It is odd. Set `decimal` (--decimal)."))
    assert "--decimal" in problem.message
    assert problem.text(Reader.REPORT) == "It is odd."
    assert "specimens" not in Problem.of(StoredText("`specimens` says 2.")).text(Reader.REPORT)


@given(st.text())
def test_any_text_is_offered_as_a_line_of_toml_that_gives_it_back(text):
    assert tomllib.loads(f"failure = {toml([text])}") == {"failure": [text]}


def test_a_remedy_adds_to_the_settings_that_a_source_has():
    source = {"failure": "broken", "columns": {"age": "h"}, "decimal": "."}
    remedy = Remedy(settings={"failure": ["leak"], "columns": {"status": "s"}, "decimal": ","})
    assert with_settings(source, remedy.settings) == {
        "failure": ["broken", "leak"],
        "columns": {"age": "h", "status": "s"},
        "decimal": ",",
    }


def test_the_manual_explains_every_kind_of_problem():
    assert PAGE.read_text("utf-8") == manual(), "run python -m tests.problems.manual"
