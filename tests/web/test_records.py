"""Entries from scripts and from the pages at the rig."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from lifemon.web.form import Form, as_typed
from tests.lab import OWN, SHARED, springs, until
from tests.reports.page_text import words
from tests.web.editors import ANNA, BENCH, hidden, post, serving

RECORDS = "/api/tests/t/records"
RECORD = {"specimen": "L20", "status": "failed", "age": 30, "why": "seal", "mode": "leak"}


def record(client, name, age, outcome="failed", **more):
    fields = {"specimen": "other", "other": name, "age": age, "outcome": outcome}
    return post(client, "/tests/t/record", **fields | more)


def test_a_script_records_under_its_editors_name(lab):
    with serving(lab.write("log.csv", springs(3))) as site:
        answer = site.program(BENCH).post(RECORDS, json=RECORD | {"last_ok": 25})
        assert answer.status_code == 201
        assert answer.json()["recorded"] == "L20 failed between 25 and 30 (leak)"
        assert site.status().counts.failed == 4
        assert [(each.author, each.why) for each in site.by_people()] == [("bench", "seal")]


def test_a_repeated_request_counts_once_at_one_instant_and_after_a_restart(lab):
    def send(site, token=BENCH, record=RECORD):
        return site.program(token).post(RECORDS, json=record, headers={"Idempotency-Key": "7"})

    with serving(lab) as site, ThreadPoolExecutor(8) as pool:
        codes = sorted(answer.status_code for answer in pool.map(send, [site] * 8))
        assert codes == [200] * 7 + [201]
        site.program(BENCH).post(RECORDS, json=RECORD | {"age": 31, "why": "misread"})
    with serving(lab) as site:
        assert send(site).json()["repeated"]
        assert site.status().age == 31  # the correction stands
        assert send(site, record=RECORD | {"specimen": "L21"}).status_code == 409
        assert len(site.by_people()) == 2
        assert send(site, ANNA, RECORD | {"specimen": "L21"}).status_code == 201


def test_a_form_that_is_sent_twice_counts_once(lab):
    with serving(lab) as site:
        anna = site.client(ANNA)
        keys = [hidden(anna.get("/tests/t/record"), "request") for _ in range(2)]
        for _ in range(2):
            assert record(anna, "A1", "12,5", request=keys[0]).status_code == 303
        assert site.status().age == 12.5
        for _ in range(2):
            assert record(anna, "A1", "", "void", why="typo", request=keys[1]).status_code == 303
        assert [each.kind for each in site.by_people()] == ["observed", "voided"]
        assert site.status().counts.failed == 0


def test_a_wrong_record_is_refused_with_the_key_to_mend(sqlite_lab):
    with serving(sqlite_lab) as site:
        bench = site.program(BENCH)
        for wrong, said in (
            ({"age": "1.250"}, "age"),
            ({"age": None}, "age: this setting is required"),
            ({"age": -1}, "above zero"),
            ({"status": "purple"}, "failed, suspended or running"),
            ({"why": " "}, "`why`"),
            ({"last_ok": 40}, "`last_ok`"),
            ({"modes": "leak"}, "Did you mean `mode`?"),
            ({"stress": {"load": 5}}, "“load”"),
        ):
            answer = bench.post(RECORDS, json=RECORD | wrong)
            assert (answer.status_code, said in answer.json()["error"]) == (400, True), answer.text
        assert bench.post(RECORDS, content="specimen=L20").status_code == 400
        assert bench.post(RECORDS, content=json.dumps("x" * 300_000)).status_code == 413
        assert bench.post("/api/tests/other/records", json=RECORD).status_code == 404
        assert site.by_people() == []


def test_an_entry_that_would_bring_a_stop_asks_first(lab):
    with serving(lab.write("log.csv", springs(9)), SHARED + '\nstop_file = "stop.txt"') as site:
        anna = site.client(ANNA)
        asked = words(record(anna, "L10", "75").text)
        assert "This would stop the test" in asked
        assert "Stable at 10 failures" in asked
        assert 'value="75"' in record(anna, "L10", "75", back="yes").text
        assert (site.by_people(), site.status().verdict.state) == ([], "continue")

        assert record(anna, "L10", "75", confirmed="yes").status_code == 303
        until((lab.folder / "stop.txt").exists)
        assert record(anna, "L11", "79").status_code == 303  # the stop is no news any more

        assert post(anna, "/tests/t/finish", choice="continue", why="more data").status_code == 303
        until(lambda: not (lab.folder / "stop.txt").exists())
        assert site.status().decision.by == "anna"


def test_so_does_the_dismissal_that_frees_a_held_stop(sqlite_lab):
    with serving(sqlite_lab.write("log.csv", springs(10) + "L99,soon,F\n")) as site:
        anna, fields = site.client(ANNA), {"problem": site.status().problems[0].id, "why": "a note"}
        assert "Say why" in post(anna, "/tests/t/dismiss", **fields | {"why": " "}).text
        assert "This would stop the test" in post(anna, "/tests/t/dismiss", **fields).text
        assert site.status().verdict.state == "hold"
        for _ in range(2):
            assert post(anna, "/tests/t/dismiss", confirmed="yes", **fields).status_code == 303
        assert (site.status().verdict.state, len(site.by_people())) == ("stop", 1)


def test_a_mistyped_reading_of_a_shared_clock_is_put_right_with_a_reason(sqlite_lab):
    with serving(sqlite_lab.write("a.csv", "specimen,age,status\nA,90,F\nB,90,running\n")) as site:
        anna = site.client(ANNA)

        def read(age, **more):
            return post(anna, "/tests/t/record", outcome="running", age=age, **more)

        assert "has them at 90 already" in read("80").text
        assert read("3360").status_code == 303
        assert "This replaces the reading 3,360" in read("336", specimen="other", other="C").text
        assert read("336", why="a typo").status_code == 303
        assert site.status().age == 336
        assert site.by_people()[-1].why == "replaces the reading 3,360: a typo"


def test_giving_only_a_level_takes_no_failure_back(sqlite_lab):
    lab = sqlite_lab.configure(OWN + '\nstress.load = { law = "power", use = 1 }')
    lab.write("a.csv", "specimen,age,status\nA,90,F\n").step()
    refused = lab.run("record", "t", "A", "running", "--stress", "load=5", "--why", "its level")
    assert (refused.code, "repeat its status" in " ".join(refused.err.split())) == (2, True)
    assert lab.specimens() == {"A": ("failed", 90)}


def test_bad_input_keeps_what_was_typed(sqlite_lab):
    with serving(sqlite_lab, OWN) as site:
        answer = record(site.client(ANNA), "<b>7</b>", "1,250", mode='a "crack"', why="by eye")
        assert answer.status_code == 400
        assert "Write 1250, or 1,2500 for the fraction" in answer.text
        for typed in ("&lt;b&gt;7&lt;/b&gt;", "1,250", "a &#34;crack&#34;", "by eye"):
            assert f'value="{typed}"' in answer.text
        assert site.by_people() == []


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *[("12,5", 12.5), ("0.125", 0.125), ("1 250", 1250), ("1.250.000", 1250000), ("2e6", 2e6)],
        *[("1250.125", 1250.125), ("−40", -40), (as_typed(1.125), 1.125)],
        *[(text, None) for text in ("1.250", "125,000", "12 5", "1,250.5", "nan", "1e999", "5 h")],
    ],
)
def test_a_typed_number_is_never_guessed_at(text, number):
    form = Form({"age": text})
    assert form.number("age") == number
    assert bool(form.errors) == (number is None)
