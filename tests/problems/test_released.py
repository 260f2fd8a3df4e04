"""Ids that a release gave out keep their meaning, however the problems are worded now."""

import json
import os
import tarfile

import pytest

from lifemon.problems.kind import every_kind
from lifemon.problems.kinds.files import ProtectedWorkbook, TdmsNotInstalled
from lifemon.problems.note import Note
from lifemon.problems.problem import FileProblem
from lifemon.service.browser.page_problems import for_page
from tests.problems.acting import DATABASES, PINNED, CaseLab, reopenings
from tests.problems.cases import CASES
from tests.problems.rewording import reword, reword_rows

RELEASED = json.loads(PINNED.read_text("utf-8"))
UNPINNED = {
    "earlier-version",
    "no-level-in-path",  # it is only ever the cause of a bad-source-level
    *("no-rows", "only-failures", "shared-name", "unnamed-ages"),  # only `analyze` finds these
    *("protected-workbook", "tdms-not-installed"),  # pinned by the last test
}


def acted_out(folder):
    """What each case shows, and by problem the settings and links of its buttons."""
    lab = CaseLab(folder)
    try:
        shown = lab.act_out()
        stored = (lab.store.assessment(name).status for name in shown)  # each must load whole
        pages = (for_page(each) for status in stored for each in status.problems)
        return shown, [(p.problem, [c.settings for c in p.choices], p.actions) for p in pages]
    finally:
        lab.restart()


def reopened(folder):
    with tarfile.open(DATABASES) as archive:
        dumps = [
            archive.extractfile(name).read().decode() for name in ("dismissed.sql", "open.sql")
        ]
    return reopenings(folder, *dumps)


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


@pytest.mark.wording
def test_ids_verdicts_and_buttons_are_the_released_ones_however_they_are_worded(
    tmp_path, monkeypatch
):
    shown, buttons = acted_out(tmp_path / "plain")
    assert differences(shown, "fresh") == {}
    kinds = {name for name, kind in every_kind().items() if not issubclass(kind, Note)}
    assert os.name != "posix" or kinds - {problem.kind for problem, *_ in buttons} == UNPINNED
    assert sum(bool(settings) for _, settings, _ in buttons) > 50
    messages = {problem.message for problem, *_ in buttons}

    reword(monkeypatch)
    reword_rows(monkeypatch)
    assert not messages & {problem.message for problem, *_ in buttons}
    reworded, same_buttons = acted_out(tmp_path / "reworded")
    assert reworded == shown
    assert [(p.id, *rest) for p, *rest in same_buttons] == [(p.id, *rest) for p, *rest in buttons]


def test_released_labs_keep_their_dismissals_and_open_problems_with_no_new_alert(
    tmp_path, monkeypatch
):
    reword(monkeypatch)
    reword_rows(monkeypatch)
    shown = reopened(tmp_path)
    assert {k: v for how in shown for k, v in differences(shown[how], how).items()} == {}


@pytest.mark.parametrize(
    ("facts", "released"), [(ProtectedWorkbook(), "ee526fcd"), (TdmsNotInstalled(), "462918e6")]
)
def test_problems_that_no_case_can_cause_keep_their_ids_too(facts, released):
    """The ids are the release's `problem_id` of this file's name and its own message."""
    assert FileProblem(None, facts).in_file("rig/a").id == released
