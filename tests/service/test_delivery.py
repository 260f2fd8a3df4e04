"""The outbox and the courier, against real receivers."""

from contextlib import contextmanager
from datetime import timedelta

import pytest

from lifemon.config.load import load
from lifemon.service.dispatcher import Dispatcher, senders
from lifemon.store.ownership import take_ownership
from tests.lab import SHARED, springs, until
from tests.receivers import Webhook, free_port

RULE = SHARED + '\nstop = { failures = 3 }\nnotify = ["lab"]'


def address(lab, *addresses, test=RULE, tail=""):
    return lab.configure(test, 'kind = "sheet"', tail=f"[recipients]\nlab = {[*addresses]}\n{tail}")


@contextmanager
def started(lab):
    """A courier as a daemon starts it. Calling it makes one round."""
    config, ownership = load(lab.file), take_ownership(lab.store.database)
    courier = Dispatcher(lab.store.outbox, ownership, lab.clock)
    courier.serve(config, senders(config, lab.clock), lab.store.home(lab.file))

    def deliver(wait=True):
        courier.dispatch()
        courier.finish(None if wait else 0)

    try:
        yield deliver
    finally:
        courier.finish()
        ownership.close()


def test_a_webhook_gets_the_alert_once_with_the_status_document(lab, webhook):
    status = address(lab, webhook.url).write("a.csv", springs(3)).step()
    for _ in range(2):
        with started(lab) as deliver:
            deliver()
    (body,) = webhook.received
    assert body.keys() == {"id", "kind", "test", "text", "status"}
    assert (body["kind"], body["test"]) == ("stop", "t")
    assert body["status"] == status.to_dict() | {"undelivered": []}
    assert body["text"] == lab.alerts[0].text != ""


def test_retries_back_off_to_a_cap_and_keep_one_id(lab, webhook):
    webhook.status = 503
    address(lab, webhook.url).write("a.csv", springs(3)).step()
    waits = []
    with started(lab) as deliver:
        for attempt in range(1, 12):
            deliver()
            deliver()
            (delivery,) = lab.store.outbox.pending()
            assert len(webhook.requests) == delivery.attempts == attempt
            waits.append((delivery.due - delivery.tried).total_seconds())
            lab.clock.set(delivery.due + timedelta(milliseconds=1))
        assert "HTTP 503" in lab.run("status", "t").out
        webhook.status = 200
        deliver()
    assert waits == [1, 2, 4, 8, 16, 32, 64, 128, 256, 300, 300]
    assert (len(webhook.received), len({body["id"] for body in webhook.requests})) == (1, 1)
    assert lab.store.status("t").undelivered == ()


def test_a_start_retries_at_once(lab):
    port = free_port()
    address(lab, f"http://127.0.0.1:{port}/hook").write("a.csv", springs(3)).step()
    with started(lab) as deliver:
        deliver()
    lab.clock.advance(minutes=-1)
    with Webhook(port) as webhook, started(lab) as deliver:
        deliver()
        assert webhook.kinds() == ["stop"]


def test_retry_after_is_honoured_even_across_a_start(lab, webhook):
    webhook.status, webhook.headers = 429, {"Retry-After": "600"}
    address(lab, webhook.url).write("a.csv", springs(3)).step()
    for minutes, requests in ((0, 1), (9, 1), (2, 2)):
        lab.clock.advance(minutes=minutes)
        with started(lab) as deliver:
            deliver()
        assert len(webhook.requests) == requests


def test_a_permanent_refusal_is_shown_and_waits_for_a_mended_address(lab, webhook):
    with Webhook() as wrong:
        wrong.status = 410
        address(lab, wrong.url).write("a.csv", springs(3)).step()
        for _ in range(2):
            with started(lab) as deliver:
                deliver()
            lab.clock.advance(hours=1)
        assert len(wrong.requests) == 1
    assert [each.refused for each in lab.store.status("t").undelivered] == [True]
    with started(address(lab, webhook.url)) as deliver:
        deliver()
    assert (webhook.kinds(), lab.store.status("t").undelivered) == (["stop"], ())


def test_a_destination_that_hangs_delays_no_other_and_recovers(lab, webhook):
    with Webhook() as hanging:
        hanging.answering.clear()
        address(lab, hanging.url, webhook.url).write("a.csv", springs(3)).step()
        with started(lab) as deliver:
            deliver(wait=False)
            until(lambda: webhook.received and hanging.requests)
            assert hanging.received == []
            hanging.answering.set()
        assert hanging.kinds() == ["stop"]


def test_a_stop_withdrawn_before_it_was_sent_never_arrives(lab, webhook):
    webhook.status = 500
    address(lab, webhook.url).write("a.csv", springs(3)).step()
    with started(lab) as deliver:
        deliver()
        lab.write("a.csv", springs(2)).step()
        webhook.status = 200
        deliver()
        lab.write("a.csv", springs(4)).step()
        deliver()
    assert webhook.kinds() == ["withdrawn", "stop"]


def test_alerts_that_waited_arrive_in_order(lab, webhook):
    webhook.status = 500
    address(lab, webhook.url).write("a.csv", springs(3) + "X,x,F\n").step()
    with started(lab) as deliver:
        deliver()
        lab.write("a.csv", springs(3)).step()
        webhook.status = 200
        deliver()
    assert webhook.kinds() == ["hold", "stop"]


@pytest.mark.parametrize(
    ("choice", "kinds"),
    [('["failure"]', ["failure"]), ('["stop"]', ["stop", "withdrawn"]), ("[]", [])],
)
def test_alert_on_chooses_the_kinds(lab, webhook, choice, kinds):
    address(lab, webhook.url, test=f"{RULE}\nalert_on = {choice}")
    with started(lab) as deliver:
        for rows in (3, 2):
            lab.write("a.csv", springs(rows)).step()
            deliver()
    assert webhook.kinds() == kinds


@pytest.mark.parametrize(("reply", "mails"), [("451 Try later", 1), ("550 No such user", 0)])
def test_a_mail_servers_passing_refusal_is_retried_and_its_final_one_is_not(
    lab, mailbox, reply, mails
):
    mailbox.reply = reply
    address(lab, "lab@example.com", tail=mailbox.table()).write("a.csv", springs(3)).step()
    with started(lab) as deliver:
        deliver()
        assert reply in lab.store.status("t").undelivered[0].error
        mailbox.reply = "250 OK"
        lab.clock.advance(hours=1)
        deliver()
    assert len(mailbox.mails) == mails


def test_secrets_reach_no_log_report_or_database(sqlite_lab, webhook):
    webhook.status = 500
    secret_urls = [
        webhook.url.replace("//", "//user:hush-1@") + "/hush-2?key=hush-3",
        f"json://user:hush-4@127.0.0.1:{free_port()}/hush-5",
    ]
    mail = f'[mail]\nhost = "127.0.0.1"\nport = {free_port()}\nsender = "a@example.com"\n'
    login = 'user = "me"\npassword = "hush-6"'
    lab = address(sqlite_lab, *secret_urls, "lab@example.com", tail=mail + login)
    lab.write("a.csv", springs(3))
    runs = [lab.run(*words) for words in (["run", "--once"], ["status"], ["check", "--send"])]
    assert len(lab.store.status("t").undelivered) == 3
    files = [path for path in lab.folder.rglob("*.*") if path != lab.file]
    assert not any("hush" in result.out + result.err for result in runs)
    assert not any(b"hush" in path.read_bytes() for path in files)


def test_editing_the_recipients_back_and_forth_loses_no_alert(lab, webhook):
    address(lab, webhook.url).write("a.csv", springs(3)).step()
    for url, group in (("http://127.0.0.1:9/", "lab"), (webhook.url, "lab"), (webhook.url, "crew")):
        lab.configure(RULE.replace("lab", group), tail=f'[recipients]\n{group} = "{url}"')
        with started(lab):
            assert len(lab.store.outbox.pending()) == 1
    with started(lab) as deliver:
        deliver()
    assert webhook.kinds() == ["stop"]
