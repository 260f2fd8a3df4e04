import json
import os
import subprocess
import sys
import threading
from dataclasses import replace
from datetime import UTC, datetime

import pytest
import trustme
from apprise.plugins.discord import NotifyDiscord
from apprise.plugins.slack import NotifySlack

from lifemon import InputError
from lifemon.alerts.addresses import transport_of
from lifemon.alerts.destination import Destination
from lifemon.alerts.message import DeliveryError, Message
from lifemon.alerts.transports import chat
from tests.receivers import Webhook, certified_by, free_port, sender_to

TYPED = "<!channel> @everyone <at>Ada</at> <b>x</b> *y* {{ z }} $5"
MESSAGE = Message(id="1", kind="stop", test="t", time=datetime.now(UTC), subject=TYPED, text=TYPED)
SLACK = "https://hooks.slack.com/services/T00000000/B00000000/XXXXXXXXXXXXXXXXXXXXXXXX"
TEAMS = (
    "https://prod-00.westeurope.logic.azure.com:443/workflows/0123abcd/triggers/manual/paths/invoke"
    "?api-version=2016-06-01&sp=%2Ftriggers%2Fmanual%2Frun&sv=1.0&sig=XXXX"
)
LOGIC_APP = TEAMS.replace("manual", "When_a_HTTP_request_is_received")
DISCORD = "https://discord.com/api/webhooks/123456/XXXX"
DISCORDS = [DISCORD.replace("//", f"//{build}") for build in ("", "ptb.", "canary.")]


@pytest.fixture
def discord(webhook, monkeypatch):
    monkeypatch.setattr(NotifyDiscord, "notify_url", webhook.url)  # its host cannot be configured
    return webhook


@pytest.fixture
def teams(monkeypatch):
    authority, context = trustme.CA(), chat.web_context()
    authority.configure_trust(context)
    monkeypatch.setattr(chat, "_context", lambda: context)
    with Webhook(tls=certified_by(authority)) as server:
        yield server


@pytest.mark.parametrize("address", [SLACK, TEAMS, LOGIC_APP, *DISCORDS])
def test_a_pasted_address_is_known_as_chat_and_its_secret_is_never_shown(address):
    destination = Destination(address)
    assert transport_of(address) == "chat"
    assert callable(sender_to(address))
    assert "XXXX" not in destination.label + repr(destination)


def test_an_address_that_apprise_cannot_use_is_refused_without_quoting_it():
    with pytest.raises(InputError) as refusal:
        sender_to("nosuch://hush")
    assert "hush" not in str(refusal.value)


def test_text_arrives_as_typed(webhook):
    sender_to(f"json://127.0.0.1:{webhook.server_port}/")(MESSAGE)
    assert (webhook.received[0]["title"], webhook.received[0]["message"]) == (TYPED, TYPED)


def test_slack_shows_a_mention_as_text(webhook, monkeypatch):
    monkeypatch.setattr(NotifySlack, "webhook_url", webhook.url)  # its host cannot be configured
    sender_to(SLACK)(MESSAGE)
    payload = json.dumps(webhook.received)
    assert "&lt;!channel&gt; @everyone" in payload
    assert "<!channel>" not in payload
    assert "apprise" not in payload.lower()


def test_teams_makes_no_mention(teams):
    sender_to(f"workflows://127.0.0.1:{teams.server_port}/0123abcd/XXXX")(MESSAGE)
    payload = json.dumps(teams.received)
    assert "Ada" in payload
    assert '"mention"' not in payload


def test_a_mention_calls_nobody(webhook):
    sender_to(f"mmost://127.0.0.1:{webhook.server_port}/token")(MESSAGE)
    text = webhook.received[0]["text"]
    assert "@everyone" not in text
    assert "<at" not in text
    assert "@everyone" in text.replace("\u2060", "")


@pytest.mark.parametrize(("status", "permanent"), [(404, True), (503, False)])
def test_permanent_refusals_are_told_from_passing_ones(webhook, status, permanent):
    webhook.status = status
    with pytest.raises(DeliveryError) as refusal:
        sender_to(f"json://127.0.0.1:{webhook.server_port}/")(MESSAGE)
    assert refusal.value.permanent is permanent


@pytest.mark.parametrize("address", DISCORDS)
@pytest.mark.parametrize("text", ["x" * 2043, "*a_b* @c " * 900], ids=["plain", "escaped"])
def test_a_message_over_discords_limit_is_shortened_to_fit(discord, address, text):
    sender_to(address)(replace(MESSAGE, subject="HOLD: t", text=text))
    (body,) = discord.received
    assert discord.paths == ["/hook/123456/XXXX"]
    assert body["content"].startswith("HOLD")
    assert 1500 < len(body["content"]) <= 2000
    assert "shortened" in body["content"] or "*" in text


def test_teams_gets_a_long_message_whole(teams):
    send = sender_to(f"workflows://127.0.0.1:{teams.server_port}/0123abcd/XXXX")
    send(replace(MESSAGE, text="x" * 3000))
    assert "x" * 3000 in json.dumps(teams.received)


def test_a_logic_apps_trigger_of_any_name_gets_the_card_at_the_address_as_pasted(teams):
    path = LOGIC_APP.partition(":443")[2]
    send = chat.notifier(f"https://127.0.0.1:{teams.server_port}{path}", "label")
    teams.status = 202
    send(MESSAGE)
    sender_to(f"workflows://127.0.0.1:{teams.server_port}/0123abcd/XXXX")(MESSAGE)
    assert (teams.paths[0], teams.received[0]) == (path, teams.received[1])
    teams.status = 401
    with pytest.raises(DeliveryError, match="HTTP 401"):
        send(MESSAGE)


def test_a_trigger_that_cannot_be_reached_is_not_quoted(capfd, caplog):
    send = chat.notifier(
        f"https://127.0.0.1:{free_port()}{LOGIC_APP.partition(':443')[2]}", "label"
    )
    with pytest.raises(DeliveryError, match="did not answer") as refusal:
        send(MESSAGE)
    assert "XXXX" not in str(refusal.value) + capfd.readouterr().err + caplog.text


@pytest.mark.parametrize("scheme", ["json", "http"])
def test_a_redirect_to_a_login_page_is_no_delivery_and_is_tried_again(webhook, scheme):
    webhook.status, webhook.headers = 302, {"Location": "/login"}
    with pytest.raises(DeliveryError, match="login page") as refusal:
        sender_to(f"{scheme}://127.0.0.1:{webhook.server_port}/")(MESSAGE)
    assert not refusal.value.permanent


def test_a_service_may_take_longer_than_apprises_four_seconds(webhook):
    send = sender_to(f"json://127.0.0.1:{webhook.server_port}/")
    webhook.answering.clear()
    threading.Timer(5, webhook.answering.set).start()
    send(MESSAGE)
    assert len(webhook.received) == 1


@pytest.mark.parametrize("trusted", [True, False])
def test_chat_and_webhooks_trust_the_machines_authorities_and_no_others(sqlite_lab, trusted):
    firewall, store = trustme.CA(), sqlite_lab.folder / "machine.pem"
    (firewall if trusted else trustme.CA()).cert_pem.write_to_path(store)
    environment = {k: v for k, v in os.environ.items() if not k.endswith("_CA_BUNDLE")}
    with Webhook(tls=certified_by(firewall)) as server:
        addresses = [server.url, server.url.replace("https", "jsons")]
        sqlite_lab.configure(tail=f"[recipients]\nlab = {addresses}")
        check = [sys.executable, "-m", "lifemon", "check", "--send", "-c", sqlite_lab.file]
        done = subprocess.run(
            check, env=environment | {"SSL_CERT_FILE": str(store)}, capture_output=True
        )
    assert (done.returncode, len(server.received)) == ((0, 2) if trusted else (1, 0))
