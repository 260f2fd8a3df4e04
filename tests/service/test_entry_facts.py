"""Entries about the test hold facts, and those of released versions are read as the same facts."""

import json
from datetime import UTC, datetime
from types import NoneType, UnionType
from typing import Annotated, Union, get_args, get_origin

import pytest
from pydantic import BaseModel

from lifemon.ingest.source import Source
from lifemon.records.entry_facts import BrowserEdit, EntryFacts, SettingChange
from lifemon.records.ledger import Entry, EntryKind
from lifemon.records.released_entries import with_facts
from lifemon.records.setting_names import plain_name
from lifemon.records.setting_sentences import change_sentences
from lifemon.records.setup import Setup
from tests.lab import HEADER, OWN, SHARED, springs, until
from tests.reports.page_text import words
from tests.web.editors import ANNA, draft_of, post, serving

RULE = f"{SHARED}\nstop.failures = 3"


def enter_as_released(lab, kind, why, subject=None):
    with lab.store.write("t") as transaction:
        entry = Entry(kind=kind, author="lab", why=why, subject=subject)
        transaction.append([entry], datetime.now(UTC))


def keys_of(annotation, key=""):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield from keys_of(field.annotation, f"{key}.{name}".lstrip("."))
    elif get_origin(annotation) is dict:
        yield from keys_of(get_args(annotation)[1], f"{key}.any name")
    elif get_origin(annotation) is Annotated:
        yield from keys_of(get_args(annotation)[0], key)
    elif get_origin(annotation) in (Union, UnionType):
        for each in set(get_args(annotation)) - {NoneType}:
            yield from keys_of(each, key)
    else:
        yield key


def test_every_setting_has_a_plain_name():
    keys = {*keys_of(Setup), *keys_of(Source, "source")}
    assert {"specimens", "specimens.any name", "source.fails_when.below"} <= keys
    assert [key for key in keys if plain_name(key) == f'setting "{key}"'] == []


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (("specimens", 20, 25), "The number of specimens went from 20 to 25."),
        (("specimens.a.{b}", None, 5), 'The number of specimens in the group "a.{b}" is now 5.'),
        (("stop.age", 1500.0, None), "The planned age to stop at was 1,500, and is no longer set."),
        (("confidence", 0.9, 0.95), "The confidence level went from 90 % to 95 %."),
        (
            ("silent_after", "7200.000s", "9000.000s"),
            "The time without news before an alert went from 2 hours to 150 minutes.",
        ),
        (("sources.1.failure", None, ["Leaking"]), 'The status "Leaking" now counts as a failure.'),
        (
            ("sources.2.suspension", ["off", "x"], ["off"]),
            'In source 2, the status "x" no longer counts as a suspension.',
        ),
    ],
)
def test_a_change_is_a_plain_sentence(change, said):
    assert change_sentences([SettingChange(*change)]) == [said]


def test_each_entry_keeps_its_facts(lab):
    lab.configure(RULE).write("a.csv", springs(3) + "L04,x,F\n")
    (problem,) = lab.step().problems
    lab.commands.author = "lifemon"  # the service account is an author like any other
    lab.commands.dismiss("t", [problem.id], "a remark (I think)")
    verdict = lab.step().verdict
    lab.configure(RULE, 'failure = "Leaking"').step()

    events = {each.kind: each for each in lab.commands.events("t")}
    dismissed, stop, changed = events["dismissed"], events["stop announced"], events["reconfigured"]
    accepted = dismissed.facts.problem
    assert (accepted.kind, accepted.place) == (problem.kind, "rig/a.csv, line 5")
    assert (dismissed.automatic, dismissed.for_a_customer[1]) == (False, "a remark (I think)")
    assert (stop.automatic, stop.for_a_customer) == (True, ("stop announced", verdict.headline))
    assert changed.facts.changes == (SettingChange("sources.1.failure", None, ["Leaking"]),)
    assert changed.why == 'sources.1.failure: (none) → ["Leaking"]'
    assert not {"facts", "automatic"} & lab.run("events", "t", "--json").json[-1].keys()


def test_a_title_is_not_taken_for_the_settings_that_it_names(sqlite_lab):
    test = f"{OWN}\nspecimens = 9\nstop.failures = 3"
    lab = sqlite_lab.configure(test).write("a.csv", springs(3))
    lab.dismiss(*lab.step().problems)
    lab.step()
    lab.commands.decide("t", "continue", "more data")
    status = lab.configure(f'{test}\ntitle = "specimens, stop.failures"').step()
    assert (status.verdict.state, status.problems) == ("continue", ())


@pytest.mark.parametrize(
    ("why", "state"), [("stop.age: (none) → 9.0", "continue"), ("stop.failures: 2 → 3", "stop")]
)
def test_a_released_change_of_a_rule_ends_the_decision_to_run_past_it(sqlite_lab, why, state):
    lab = sqlite_lab.configure(RULE).write("a.csv", springs(3))
    lab.step()
    lab.commands.decide("t", "continue", "more data")
    enter_as_released(lab, EntryKind.RECONFIGURED, why)
    assert lab.step().verdict.state == state


@pytest.mark.parametrize(
    ("why", "is_back"), [("stop.age: (none) → 9.0", False), ("specimens.A: 4 → 5", True)]
)
def test_a_released_dismissal_lasts_until_the_number_of_specimens_changes(sqlite_lab, why, is_back):
    lab = sqlite_lab.configure(f"{OWN}\nspecimens = 9").write("a.csv", HEADER + "A,5,F\n")
    (problem,) = lab.step().problems
    enter_as_released(lab, EntryKind.DISMISSED, "spares (8 of the 9 specimens ...)", problem.id)
    enter_as_released(lab, EntryKind.RECONFIGURED, why)
    assert [each.kind for each in lab.step().problems] == ["never-heard-of"] * is_back


def test_released_changes_are_read_whatever_their_texts_hold():
    text = (
        'title: "a; b: 1 → 2" → "(none)"; specimens.x: 1; y: (none) → 5; '
        'sources.1.failure: ["; ", "→"] → (none)'
    )
    assert with_facts(Entry(kind=EntryKind.RECONFIGURED, why=text)).facts.changes == (
        SettingChange("title", "a; b: 1 → 2", "(none)"),
        SettingChange("specimens.x: 1; y", None, 5),
        SettingChange("sources.1.failure", ["; ", "→"], None),
    )


@pytest.mark.parametrize(
    ("text", "edit"),
    [
        ("set up in the browser", BrowserEdit(None, None)),
        (
            "changed in the browser: unit, stop and notify (Anna (QA) and I)",
            BrowserEdit(("unit", "stop", "notify"), "Anna (QA) and I"),
        ),
    ],
)
def test_a_released_edit_in_the_browser_is_read(text, edit):
    assert with_facts(Entry(kind=EntryKind.RECONFIGURED, why=text)).facts == EntryFacts(edit=edit)
    assert str(edit) == text


@pytest.mark.parametrize(
    ("reason", "place", "message"),
    [
        ("seen (twice) :)", "rig/a (1).csv, line 5", 'The age "x" is not a number (say 5).'),
        ("seen", "rig/a.csv", 'The status "b)" is not known.'),
        ("seen", "", "A has two endings. In a.csv: 5."),
    ],
)
def test_a_released_dismissal_is_parted_from_its_reason(reason, place, message):
    text = f"{reason} ({place}{': ' * bool(place)}{message})"
    entry = with_facts(Entry(kind=EntryKind.DISMISSED, why=text))
    problem = entry.facts.problem
    assert (entry.why, problem.place, problem.whole_text) == (reason, place, message)


def test_a_released_verdict_gives_its_headline():
    entry = Entry(kind=EntryKind.STOP_ANNOUNCED, why="Stable within 2.5 %. B10 is 10.")
    assert with_facts(entry).facts.headline == "Stable within 2.5 %."


def test_the_pages_show_changes_and_dismissals_in_plain_words(sqlite_lab):
    with serving(sqlite_lab.write("a.csv", springs(3) + "L04,5,Leaking\n"), RULE) as site:
        anna = site.client(ANNA)
        (problem,) = until(lambda: (status := site.status()) and status.problems)
        dismissal = {"problem": problem.id, "why": "a remark"}
        confirm = post(anna, "/tests/t/dismiss", **dismissal)
        post(anna, "/tests/t/dismiss", **dismissal, confirmed="yes")
        draft = draft_of(anna)
        draft["stop"]["failures"] = 9
        review = anna.get("/tests/t/settings", params={"draft": json.dumps(draft), "go": "review"})
        post(anna, "/tests/t/settings", draft=json.dumps(draft), why="too few")
        ledger = anna.get("/tests/t/ledger")

    confirm, review, ledger = (words(page.text) for page in (confirm, review, ledger))
    for page in (confirm, ledger):
        assert problem.facts.says() in page and "a remark" in page
    for page in (review, ledger):
        assert "The planned number of failures went from 3 to 9." in page
    assert "An edit in the browser changed the rules for stopping." in ledger
    assert "too few" in ledger
    assert not any(typed in confirm + ledger for typed in ("`", "stop.failures"))
