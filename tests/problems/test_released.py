"""Ids that a release gave out keep their meaning, however the problems are worded now."""

import json
import tarfile

import pytest

from tests.problems.acting import DATABASES, PINNED, CaseLab, reopenings
from tests.problems.cases import CASES

RELEASED = json.loads(PINNED.read_text("utf-8"))


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    lab = CaseLab(tmp_path_factory.mktemp("fresh"))
    try:
        return lab.act_out()
    finally:
        lab.restart()


@pytest.fixture(scope="module")
def reopened(tmp_path_factory):
    with tarfile.open(DATABASES) as archive:
        dumps = [
            archive.extractfile(name).read().decode() for name in ("dismissed.sql", "open.sql")
        ]
    return reopenings(tmp_path_factory.mktemp("released"), *dumps)


def differences(shown, opening):
    """By case and key, as (now, released). One test asks for all, so that one worker acts."""
    found = {}
    for name in shown:
        problems = {} if opening.startswith("dismissed") else RELEASED[name]["problems"]
        released = RELEASED[name]["openings"][opening] | {"problems": problems}
        for key, then in released.items():
            now = shown[name][key]
            if now != then and key == "problems":
                now, then = _without(now, then), _without(then, now)
            if now != then:
                found[f"{opening}: {name}: {key}"] = now, then
    return found


def _without(problems, others):
    return {id: place for id, place in problems.items() if others.get(id) != place}


def test_every_case_is_pinned():
    assert {name for name, pins in RELEASED.items() if pins["problems"]} == CASES.keys()


def test_the_same_files_give_the_released_ids(fresh):
    assert differences(fresh, "fresh") == {}


def test_released_labs_keep_their_dismissals_and_open_problems_with_no_new_alert(reopened):
    assert {k: v for how in reopened for k, v in differences(reopened[how], how).items()} == {}
