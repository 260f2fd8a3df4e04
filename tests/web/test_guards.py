"""What must change nothing, and reveal nothing."""

import json
import tomllib

import pytest

from lifemon.config.web import Web
from lifemon.errors import InputError
from lifemon.settings import checked
from tests.lab import HEADER, SHARED, springs, until
from tests.web.editors import (
    ANNA,
    BENCH,
    BY_HAND,
    READER,
    WEB,
    draft_of,
    hidden,
    post,
    save,
    serving,
)

RECORD = {"specimen": "L20", "status": "failed", "age": 30, "why": "seen"}
# Each would change something, if an editor sent it from lifemon's own page.
CHANGES = {
    "/tests/t/record": {"specimen": "other", "other": "L20", "age": "30", "outcome": "failed"},
    "/tests/t/dismiss": {"why": "a remark"},
    "/tests/t/settings": {},
    "/new": {"draft": json.dumps(BY_HAND)},
    "/tests/t/finish": {"choice": "stop", "why": "enough"},
}
EDITORS_PAGES = ["/new", "/new?browse=rig", "/analyse", "/tests/t/settings", "/tests/t/record"]


@pytest.fixture
def site(lab):
    with serving(lab.write("log.csv", springs(3) + "L99,soon,F\n")) as site:
        draft = draft_of(site.client(BENCH))
        draft["plain"]["specimens"] = 26
        site.changes = CHANGES | {
            "/tests/t/settings": {"draft": json.dumps(draft)},
            "/tests/t/dismiss": {"why": "a remark", "problem": site.status().problems[0].id},
        }
        site.settings = lab.file.read_bytes()
        yield site


def assert_unchanged(site):
    assert site.by_people() == []
    assert site.lab.file.read_bytes() == site.settings


def test_the_changes_tried_here_are_all_there_are_and_work_for_an_editor(site):
    rules = site.daemon._dashboard._server._app.url_map.iter_rules()
    posts = {rule.rule.replace("<test>", "t") for rule in rules if "POST" in rule.methods}
    assert posts - set(CHANGES) == {"/sign-in", "/sign-out", "/analyse", "/api/tests/t/records"}
    anna = site.client(ANNA)
    for done, (path, fields) in enumerate(site.changes.items()):
        assert post(anna, path, **fields).status_code == 303, path
        entries = [e for test in ("t", "hinges") for e in site.daemon.store.entries(test)]
        assert sum(entry.author == "anna" for entry in entries) > done


@pytest.mark.parametrize(("token", "refusal"), [(None, 401), ("wrong", 401), (READER, 403)])
def test_a_stranger_and_a_reader_change_nothing_and_see_no_editors_page(site, token, refusal):
    key = hidden(site.client(BENCH).get("/"), "form_key")
    for client in (site.program(token), site.client(READER if token == READER else None)):
        answers = [client.post(p, data=f | {"form_key": key}) for p, f in site.changes.items()]
        answers += [client.post("/api/tests/t/records", json=RECORD)]
        answers += [client.post("/analyse", data={"pasted": springs(), "form_key": key})]
        answers += [client.get(page) for page in EDITORS_PAGES]
        assert {each.status_code for each in answers} == {refusal}
        assert not any(word in each.text for each in answers for word in ("log.csv", "L01", BENCH))
    assert_unchanged(site)


def test_a_stranger_cannot_tell_which_tests_there_are_or_download_them(site):
    stranger = site.client()
    for path in ("/tests/{}/record", "/reports/{}.pdf", "/reports/{}.xlsx"):
        known, unknown = (stranger.get(path.format(name)) for name in ("t", "q"))
        assert known.status_code == unknown.status_code == 401


def test_a_readers_pages_offer_no_change(site):
    reader = site.client(READER)
    for path in ("/", "/problems", "/tests/t"):
        assert "<form" not in reader.get(path).text
        assert "<form" in site.client(BENCH).get(path).text


def test_another_sites_form_changes_nothing_though_the_browser_is_signed_in(site):
    bench, annas_key = site.client(BENCH), hidden(site.client(ANNA).get("/"), "form_key")
    own_key, elsewhere = hidden(bench.get("/"), "form_key"), {"Sec-Fetch-Site": "same-site"}
    for path, fields in site.changes.items():
        for key, headers in (("", {}), (annas_key, {}), (own_key, elsewhere)):
            answer = bench.post(path, data=fields | {"form_key": key}, headers=headers)
            assert answer.status_code == 403
    assert bench.post("/api/tests/t/records", json=RECORD).status_code == 401
    assert bench.get("/new", params=CHANGES["/new"], headers=elsewhere).status_code == 403
    assert (
        site.client().post("/sign-in", data={"token": ANNA}, headers=elsewhere).status_code == 403
    )
    for path, fields in site.changes.items():
        bench.get(path, params=fields | {"form_key": own_key})
    assert_unchanged(site)


def test_a_dashboard_with_no_editors_only_reads(sqlite_lab):
    with serving(sqlite_lab, web='[web]\nlisten = "127.0.0.1:0"') as site:
        local = site.client()
        assert "<form" not in local.get("/tests/t").text
        assert {local.post(path, data=f).status_code for path, f in CHANGES.items()} == {403}
        assert local.get("/?ticket=made-up").status_code == 403
        assert "lifemon open" in local.get("/new").text
        assert site.by_people() == []


@pytest.fixture
def private(tmp_path_factory):
    folder = tmp_path_factory.mktemp("private")
    (folder / "salaries.csv").write_text(HEADER + "Confidential,5,F\n")
    return folder


def assert_closed_to_pages(site, folders):
    bench = site.client(BENCH)
    for folder in folders:
        draft = BY_HAND | {"sources": [{"folder": folder}]}
        answers = [
            bench.get("/new", params={"browse": folder}),
            bench.get("/new", params={"use": folder}),
            bench.get("/new", params={"folder": folder, "use_file": "salaries.csv"}),
            *(
                bench.get("/new", params={"draft": json.dumps(draft), "go": step})
                for step in ("files", "review")
            ),
            save(bench, draft),
        ]
        assert {each.status_code for each in answers} == {403}, folder
        assert len({each.text for each in answers}) == 1  # whether or not it is there
        assert "salaries" not in answers[0].text
    assert_unchanged(site)


def test_a_folder_outside_folders_is_neither_shown_nor_watched(site, private):
    up = f"../{private.name}"
    outside = [str(private), up, f"rig/../{up}", up.replace("/", "\\"), "..", f"{private}-none"]
    assert_closed_to_pages(site, [*outside, "~", "./~", "${HOME}"])
    draft = BY_HAND | {"sources": [{"folder": "rig", "files": f"../{up}/*.csv"}]}
    assert save(site.client(BENCH), draft).status_code == 400
    assert_unchanged(site)


@pytest.mark.posix
@pytest.mark.wording
def test_links_lead_a_page_nowhere_even_if_they_are_made_after_saving(site, private):
    lab, bench = site.lab.folder, site.client(BENCH)
    (lab / "way out").symlink_to(private)
    assert_closed_to_pages(site, ["way out"])
    assert "way out" not in bench.get("/new").text

    (lab / "bench").mkdir()
    (lab / "bench" / "early.csv").symlink_to(private / "salaries.csv")
    assert "Confidential" not in bench.get("/new", params={"use": "bench"}).text
    assert save(bench, BY_HAND | {"sources": [{"folder": "bench"}]}).status_code == 303
    (lab / "bench" / "late.csv").symlink_to(private / "salaries.csv")

    def status():
        return site.daemon.store.status("hinges")

    until(lambda: "late.csv cannot be read (it is a link" in " ".join(status().notes))
    (lab / "bench").rename(lab / "old")
    (lab / "bench").symlink_to(private)
    until(lambda: "bench cannot be read (it is a link" in " ".join(status().notes))
    assert status().counts.failed == 0


def test_folders_may_name_other_places_and_then_not_the_lab_folder(sqlite_lab, private):
    with serving(sqlite_lab, web=f"{WEB}folders = ['{private}']") as site:
        bench = site.client(BENCH)
        assert "salaries.csv" in bench.get("/new").text
        assert bench.get("/new", params={"browse": "rig"}).status_code == 403


def test_a_hand_written_source_outside_folders_is_kept_but_not_shown(sqlite_lab, private):
    with serving(sqlite_lab, SHARED, f"folder = '{private}'\nfiles = 'none.csv'") as site:
        bench = site.client(BENCH)
        draft = draft_of(bench)
        shown = bench.get("/tests/t/settings", params={"draft": json.dumps(draft), "go": "files"})
        assert "Pages may not open the files" in shown.text
        draft["plain"]["specimens"] = 30
        assert save(bench, draft, "/tests/t/settings").status_code == 303
        draft = draft_of(bench)
        draft["sources"][0]["files"] = "*.csv"
        assert save(bench, draft, "/tests/t/settings").status_code == 403
    saved = tomllib.loads(sqlite_lab.file.read_text())["tests"]["t"]
    assert (saved["specimens"], saved["sources"][0]["files"]) == (30, "none.csv")


def test_a_page_sets_no_stop_file_template_url_or_secret_and_reads_no_settings(site, monkeypatch):
    monkeypatch.setenv("LAB_PASSWORD", "hunter2")
    plain, bench = BY_HAND["plain"], site.client(BENCH)
    for more in (
        {"plain": plain | {"stop_file": "stop.txt"}},
        {"plain": plain | {"templates": "rig"}},
        {"plain": plain | {"title": "${LAB_PASSWORD}"}},
        {"report": {"logo": "lifemon.toml"}},
        {"addresses": [f"{site.daemon.url}/hook"]},
        {"notify": [f"{site.daemon.url}/hook"]},
        {"sources": [{"folder": ".", "files": "*.toml"}]},
        {"sources": [{"folder": ".", "files": "*"}]},
    ):
        draft = BY_HAND | more
        answers = [save(bench, draft)]
        for step in ("files", "review"):
            answers += [bench.get("/new", params={"draft": json.dumps(draft), "go": step})]
        assert answers[0].status_code == answers[2].status_code == 400, more
        assert not any(secret in each.text for each in answers for secret in ("hunter2", ANNA))
    assert_unchanged(site)


def test_signing_in_leads_only_to_lifemons_own_pages_and_signing_out_ends_it(site):
    client = site.client()
    for page, then in (("/tests/t", "/tests/t"), ("//other.example", "/"), ("/\\other", "/")):
        assert (
            client.post("/sign-in", data={"token": ANNA, "page": page}).headers["Location"] == then
        )
    client.get(f"/?token={READER}")
    assert client.get("/new").status_code == 200
    post(client, "/sign-out")
    assert client.get("/").status_code == 401


def test_no_two_people_share_a_token():
    for web in ({"token": "a", "editors": {"x": "a"}}, {"editors": {"x": "a", "y": "a"}}):
        with pytest.raises(InputError, match="a token of their own"):
            checked(Web, **web)
