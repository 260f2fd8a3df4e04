"""`lifemon open`, as a process of its own."""

import getpass
import os
import time
import tomllib

import httpx

from lifemon.service.sign_in import issue_ticket, redeem_ticket
from tests.lab import springs
from tests.web.editors import BY_HAND, save
from tests.web.opened import opened


def signed_in(link):
    client = httpx.Client(base_url=link.partition("/?")[0], trust_env=False, timeout=60)
    assert client.get(link).status_code == 303
    return client


def test_it_makes_a_lab_and_signs_in_only_whoever_ran_it(tmp_path):
    lab, share = tmp_path / "new" / "lab", tmp_path / "share"
    share.mkdir()
    with opened(lab) as first:
        assert first.link.startswith("http://127.0.0.1:"), first.said()
        me = signed_in(first.link)
        assert save(me, BY_HAND).status_code == 303
        assert getpass.getuser() in me.get("/tests/hinges/ledger").text
        assert httpx.get(first.link, trust_env=False).status_code == 403
        assert httpx.get(me.base_url.join("/new"), trust_env=False).status_code == 403

        with opened(lab, "--folder", share) as second:
            assert second.wait(60) == 0, second.said()
        assert signed_in(second.link).get("/new", params={"browse": str(share)}).status_code == 200
        assert first.poll() is None
        assert "ticket" not in (lab / "logs" / "lifemon.log").read_text()


def test_it_gives_pages_to_a_daemon_that_runs_without_them(sqlite_lab):
    lab = sqlite_lab.write("a.csv", springs(3))
    with lab.process(), opened(lab.folder) as opening:
        assert opening.wait(60) == 0, opening.said()
        assert signed_in(opening.link).get("/tests/t/record").status_code == 200
    assert list(tomllib.loads(lab.file.read_text())["web"]) == ["listen"]


def test_another_program_on_the_port_is_not_taken_for_the_daemon(sqlite_lab, webhook):
    address = webhook.url.split("/")[2]
    lab = sqlite_lab.configure(tail=f'[web]\nlisten = "{address}"')
    with opened(lab.folder) as opening:
        assert (opening.wait(60), opening.link) == (1, None)
        assert "cannot listen" in opening.said()


def test_a_folder_that_is_not_there_is_refused_before_anything_is_made(tmp_path):
    with opened(tmp_path / "lab", "--folder", tmp_path / "none") as opening:
        assert (opening.wait(60), "There is no folder" in opening.said()) == (2, True)
    assert list(tmp_path.iterdir()) == []


def test_a_ticket_works_once_and_not_for_long(tmp_path):
    ticket = issue_ticket(tmp_path, "anna")
    assert ticket not in str(list(tmp_path.iterdir()))
    assert [redeem_ticket(tmp_path, ticket) for _ in range(2)] == ["anna", None]
    ticket, long_ago = issue_ticket(tmp_path, "anna"), time.time() - 601
    os.utime(next(tmp_path.iterdir()), (long_ago, long_ago))
    assert redeem_ticket(tmp_path, ticket) is None
