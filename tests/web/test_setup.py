"""Setting tests up, and changing them, without a browser."""

import json
import re
import tomllib
from html import unescape

import pytest

from lifemon.problems.kinds.rows import BadNumber
from lifemon.problems.problem import Problem
from lifemon.service.browser.page_problems import for_page
from tests.lab import HEADER, SHARED, springs, until
from tests.reports.page_text import words
from tests.web.editors import ANNA, BY_HAND, WEB, draft_of, hidden, post, save, serving

SETTINGS = "/tests/t/settings"
ANSWERS = {
    "step": "questions",
    "go": "review",
    "title": "Hinges",
    "unit": "h",
    "specimens": "12",
    "clock": "shared",
    "goal": "stability",
}


def fields_of(page):
    """What a browser would send of the page's inputs and selects."""
    fields = {}
    for tag in re.findall(r"<input [^>]*>", page.text):
        found = dict(re.findall(r'(\w+)="([^"]*)"', tag))
        if found.get("type") not in ("radio", "checkbox") or " checked" in tag:
            fields.setdefault(found["name"], []).append(unescape(found["value"]))
    for name, options in re.findall(r'(?s)<select [^>]*name="([^"]+)"(.*?)</select>', page.text):
        chosen = re.search(r'value="([^"]*)" selected', options) or re.search(
            'value="(.*?)"', options
        )
        fields[name] = unescape(chosen[1])
    return fields


def step(client, page, **changes):
    return client.get(page.url.path, params=fields_of(page) | changes)


def saved(lab):
    return tomllib.loads(lab.file.read_text("utf-8"))


def test_going_through_every_step_without_typing_changes_nothing(sqlite_lab):
    test = (
        'title = "T" # mine\nunit = "km"\nclock = "shared"\nspecimens = 25\nnotify = "lab"\n'
        'stop_file = "stop.txt"\nconfidence = 0.95\n'
        "stop = { stability = { window = 4 }, precision = { ratio = 1.125 }, age = 1.125 }"
    )
    lab, web = sqlite_lab.write("a.csv", springs(3)), WEB + "[recipients]\nlab = []"
    with serving(lab, test, 'failure = "X"\nscale = 1.125\nkind = "sheet"', web=web) as site:
        anna, before = site.client(ANNA), lab.file.read_bytes()
        page = anna.get(SETTINGS)
        for to in ("files", "questions", "review"):
            page = step(anna, page, go=to)
            assert page.status_code == 200
        assert post(anna, SETTINGS, draft=hidden(page, "draft")).status_code == 303
        assert (site.by_people(), lab.file.read_bytes()) == ([], before)


def test_nor_does_it_for_a_bare_source_of_measurements(sqlite_lab):
    lab = sqlite_lab.write(
        "A.csv", "Cycle,Load\n" + "".join(f"{n},{9 - n / 50}\n" for n in range(1, 30))
    )
    source = 'kind = "counter"\nfails_when = { column = "Load", below = 1.125, above = "120 %" }'
    with serving(lab, 'clock = "own"', source) as site:
        anna = site.client(ANNA)
        page = anna.get(SETTINGS)
        for to in ("files", "questions", "review"):
            page = step(anna, page, go=to)
        assert "Check and save · Settings" in page.text
        assert json.loads(hidden(page, "draft")) == draft_of(anna)


def test_a_change_is_in_force_when_the_page_comes_back_and_the_ledger_names_who_made_it(lab):
    with serving(
        lab.write("a.csv", springs(3)), f'{SHARED} # on the truck\nstop_file = "s"'
    ) as site:
        anna = site.client(ANNA)
        draft = draft_of(anna)
        draft["plain"]["specimens"] = 30
        review = anna.get(SETTINGS, params={"draft": json.dumps(draft), "go": "review"})
        assert "from 25 to 30" in review.text
        for _ in range(2):
            assert post(anna, SETTINGS, draft=json.dumps(draft), why="spares").status_code == 303
        assert site.daemon.store.status("t").counts.specimens == 30
        assert [(each.author, each.why) for each in site.by_people()] == [
            ("anna", "changed in the browser: specimens (spares)"),
            ("lifemon.toml", "specimens: 25 → 30"),
        ]
    assert 'specimens = 30 # on the truck\nstop_file = "s"' in lab.file.read_text()


def test_a_hand_edit_made_meanwhile_is_never_overwritten(sqlite_lab):
    lab = sqlite_lab
    with serving(lab) as site:
        anna = site.client(ANNA)
        draft = draft_of(anna)
        draft["plain"]["title"] = "From the page"
        lab.file.write_text(edited := lab.file.read_text().replace("= 25", "= 24"))
        refused = save(anna, draft, SETTINGS)
        assert "Someone has changed this test" in refused.text
        assert 'value="From the page"' in refused.text
        assert '"main" name="go"' not in refused.text
        assert lab.file.read_text() == edited
        lab.file.write_text(f"oops\n{edited}")
        until(lambda: "lifemon.toml has a mistake" in anna.get("/").text)
        lab.file.write_text(edited)
        until(lambda: "has a mistake" not in anna.get("/").text)


def test_a_hand_edit_of_something_else_is_kept_beside_the_change(sqlite_lab):
    lab = sqlite_lab
    with serving(lab) as site:
        anna = site.client(ANNA)
        draft = draft_of(anna)
        draft["plain"]["title"] = "From the page"
        lab.file.write_text(f'scan_every = "2s" # by hand\n{lab.file.read_text()}')
        assert save(anna, draft, SETTINGS).status_code == 303
    assert (saved(lab)["scan_every"], saved(lab)["tests"]["t"]["title"]) == ("2s", "From the page")


def test_a_new_test_is_made_once_and_never_takes_over_an_old_ledger(lab):
    with serving(lab) as site:
        anna = site.client(ANNA)
        site.daemon.store.register("hinges", lab.clock.now())
        places = {save(anna, BY_HAND).headers["Location"] for _ in range(2)}
        assert places == {"/tests/hinges-2"}
        assert "No file" not in " ".join(site.daemon.store.status("hinges-2").notes)
        other = {"plain": BY_HAND["plain"] | {"specimens": 6}}
        assert "a test with this title already" in save(anna, other).text
    assert list(saved(lab)["tests"]) == ["t", "hinges-2"]


def test_each_wrong_answer_is_named_and_all_are_kept(sqlite_lab):
    with serving(sqlite_lab) as site:
        anna = site.client(ANNA)
        for wrong, said in (
            ({"specimens": ""}, "Say how many specimens"),
            ({"specimens": "2.5"}, "whole number"),
            ({"specimens": "0"}, "greater than or equal to 1"),
            ({"goal": "plan", "plan.life": "B10", "plan.at_least": "500"}, "like R90/C90"),
            ({"goal": "precision", "precision.ratio": "0,5"}, "greater than 1"),
            ({"stressed": "yes", "stress.0.column": "Load", "stress.0.law": "power"}, "is used"),
            ({"addresses": "anna at example.com"}, "Write mail addresses"),
            ({"title": "${HOME}"}, "Leave out"),
        ):
            page = anna.get("/new", params=ANSWERS | wrong)
            assert (page.status_code, said in words(page.text)) == (400, True), wrong
            kept = {k: v if isinstance(v, str) else v[0] for k, v in fields_of(page).items()}
            typed = {k: v for k, v in (ANSWERS | wrong).items() if k not in ("go", "addresses")}
            assert kept.items() >= typed.items()


def test_those_named_are_told_and_the_alert_links_to_the_page(sqlite_lab, mailbox):
    web = f'{WEB}url = "https://lab.example/lifemon/"\n{mailbox.table()}'
    with serving(sqlite_lab, web=web) as site:
        anna = site.client(ANNA)
        answers = ANSWERS | {"addresses": "anna@lab.example", "stop.failures": "1"}
        review = anna.get("/new", params=answers)
        assert "anna@lab.example" in words(review.text)
        post(anna, "/new", draft=hidden(review, "draft"))
        record = {"specimen": "1", "status": "failed", "age": 5, "why": "seen"}
        site.program(ANNA).post("/api/tests/hinges/records", json=record)
        stop = until(lambda: mailbox.mails)[0]
    assert "https://lab.example/lifemon/tests/hinges" in stop.get_body(("plain",)).get_content()


def test_the_review_gives_the_cost_of_the_rule_and_warns_of_a_stop(sqlite_lab):
    with serving(sqlite_lab.write("a.csv", springs(4))) as site:
        anna = site.client(ANNA)
        answers = ANSWERS | {"goal": "limit", "stop.failures": "4", "specimens": "25"}
        page = step(anna, anna.get("/new", params=answers), go="review", median="100", shape="2")
        assert "with 4 failures" in words(page.text)
        assert "The rule is met already" not in page.text
        page = anna.get(SETTINGS, params=answers | {"draft": json.dumps(draft_of(anna))})
        assert "The rule is met already" in page.text
        assert site.status().verdict.state == "continue"


def test_a_readers_problem_is_settled_from_where_it_is_shown(sqlite_lab):
    with serving(sqlite_lab.write("a.csv", springs(3) + "L04,27,Zq. Lager\n")) as site:
        anna = site.client(ANNA)
        report = anna.get("/tests/t")
        assert "Then: 4 failed" in report.text
        answer = json.dumps({"failure": ["Zq. Lager"]})
        assert answer in map(unescape, re.findall('name="answer" value="([^"]*)"', report.text))
        review = anna.get(SETTINGS, params={"file": hidden(report, "file"), "answer": answer})
        post(anna, SETTINGS, draft=hidden(review, "draft"))
        assert (site.status().counts.failed, site.status().problems) == (4, ())


def test_a_column_can_be_given_another_role_and_the_answer_undone(sqlite_lab):
    table = "specimen,hours,Rack,status\nA,10,700,failed\nB,20,900,failed\n"
    with serving(sqlite_lab.write("a.csv", table)) as site:
        anna = site.client(ANNA)
        page = anna.get("/new", params={"use": "rig"})
        roles = [fields_of(page)[f"role.{index}"] for index in range(4)]
        assert roles == ["specimen", "age", "", "status"]
        page = step(anna, page, **{"role.2": "age"})
        assert json.loads(hidden(page, "draft"))["sources"][0]["columns"] == {"age": "Rack"}
        assert fields_of(page)["role.1"] == ""
        assert fields_of(step(anna, page, forget="columns.age"))["role.1"] == "age"


@pytest.mark.wording
def test_one_file_of_measurements_is_used_alone_and_its_problem_has_outcomes(sqlite_lab):
    def cell(odd):
        rows = (f"{n},{1 if n == odd else 2.5 - n / 1000}\n" for n in range(1, 61))
        return "Cycle,Capacity [Ah]\n" + "".join(rows)

    with serving(sqlite_lab.write("A.csv", cell(odd=20)).write("B.csv", cell(odd=0))) as site:
        anna = site.client(ANNA)
        page = anna.get("/new", params={"folder": "rig", "use_file": "A.csv"})
        assert "1 specimen so far: 1 running" in page.text
        assert "not among these files: B.csv" in page.text
        page = step(anna, page, limit="80 %")
        assert "so far: 1 failed" in page.text
        assert "Then: 1 running" in words(page.text)
        page = step(anna, page, answer=unescape(re.search('"answer" value="(.*?)"', page.text)[1]))
        assert "so far: 1 running" in page.text
        limit = json.loads(hidden(page, "draft"))["sources"][0]["fails_when"]
        assert limit == {"column": "Capacity [Ah]", "below": "80%", "consecutive": 2}


def test_a_hand_kept_test_at_several_loads_takes_each_specimens_level_once(sqlite_lab):
    load = {"stress.0.column": "Load [kN]", "stress.0.use": "2"}
    with serving(sqlite_lab) as site:
        anna = site.client(ANNA)
        review = anna.get("/new", params=ANSWERS | {"clock": "own", "stressed": "yes"} | load)
        assert "2 kN, by a power law" in review.text
        post(anna, "/new", draft=hidden(review, "draft"))
        assert 'name="stress.load"' in anna.get("/tests/hinges/record").text
        for age, outcome, level in (("10", "running", "5,5"), ("20", "failed", "")):
            fields = {"specimen": '["S1", null]', "age": age, "stress.load": level}
            assert post(anna, "/tests/hinges/record", outcome=outcome, **fields).status_code == 303
        assert "S1 failed at 20 under 5.5 kN" in anna.get("/tests/hinges/ledger").text


def test_groups_kept_by_hand_each_number_their_own_specimens(sqlite_lab):
    groups = {"new_group.0": "old", "new_size.0": "5", "new_group.1": "new", "new_size.1": "6"}
    with serving(sqlite_lab) as site:
        anna = site.client(ANNA)
        wrong = anna.get("/new", params=ANSWERS | groups)
        assert "The groups have 11 in all, not 12" in wrong.text
        post(anna, "/new", draft=hidden(step(anna, wrong, specimens="", go="review"), "draft"))
        for group, age in (("old", "10"), ("new", "20")):
            fields = {"specimen": json.dumps(["S1", group]), "age": age, "outcome": "failed"}
            assert post(anna, "/tests/hinges/record", **fields).status_code == 303
        found = site.daemon.store.status("hinges").groups
    counts = {name: (each.counts.failed, each.counts.running) for name, each in found.items()}
    assert counts == {"old": (1, 4), "new": (1, 5)}


def test_a_folder_for_each_oven_gives_each_its_level(sqlite_lab):
    lab = sqlite_lab.write("hot/a.csv", HEADER + "A,10,F\n").write(
        "warm/a.csv", HEADER + "B,90,F\n"
    )
    with serving(lab) as site:
        anna = site.client(ANNA)
        page = anna.get("/new")
        for folder, level, then in (("rig/hot", "125", "another"), ("rig/warm", "85", "questions")):
            page = step(anna, page, use=folder)
            page = step(anna, page, level_of="Oven [°C]", level=level, go=then)
        assert fields_of(page)["stress.0.law"] == "arrhenius"
        review = step(anna, page, **ANSWERS | {"clock": "own", "stress.0.use": "40"})
        post(anna, "/new", draft=hidden(review, "draft"))
        ledger = anna.get("/tests/hinges/ledger").text
    assert "A failed at 10 under 125 °C" in ledger
    assert "B failed at 90 under 85 °C" in ledger


def test_a_plan_that_cannot_be_passed_says_so_before_it_is_saved(sqlite_lab):
    plan = {"goal": "plan", "plan.life": "R90/C90", "plan.at_least": "500"}
    with serving(sqlite_lab) as site:
        page = site.client(ANNA).get("/new", params=ANSWERS | plan)
    assert "22 specimens" in page.text  # the least n with 0.9 ** n <= 0.1


def test_a_problem_that_no_setting_settles_has_no_choices():
    shown = for_page(Problem.of(BadNumber("soon", "age", "no-number"), "a.csv", 3))
    assert (shown.choices, shown.actions) == ((), set())
    assert shown.text.startswith(shown.problem.facts.says())
