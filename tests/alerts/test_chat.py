import json
import ssl
from datetime import UTC, datetime

import pytest
import trustme
from apprise.plugins.slack import NotifySlack

from lifemon import InputError
from lifemon.alerts.addresses import transport_of
from lifemon.alerts.destination import Destination
from lifemon.alerts.message import DeliveryError, Message
from tests.receivers import Webhook

TYPED = "<!channel> @everyone <at>Ada</at> <b>x</b> *y* {{ z }} $5"
MESSAGE = Message(id="1", kind="stop", test="t", time=datetime.now(UTC), subject=TYPED, text=TYPED)
SLACK = "https://hooks.slack.com/services/T00000000/B00000000/XXXXXXXXXXXXXXXXXXXXXXXX"
TEAMS = (
    "https://prod-00.westeurope.logic.azure.com:443/workflows/0123abcd/triggers/manual/paths/invoke"
    "?api-version=2016-06-01&sp=%2Ftriggers%2Fmanual%2Frun&sv=1.0&sig=XXXX"
)


@pytest.mark.parametrize("address", [SLACK, TEAMS])
def test_a_pasted_address_is_known_as_chat_and_its_secret_is_never_shown(address):
    destination = Destination(address)
    assert transport_of(address) == "chat"
    assert callable(destination.prepare())
    assert "XXXX" not in destination.label + repr(destination)


def test_an_address_that_apprise_cannot_use_is_refused_without_quoting_it():
    with pytest.raises(InputError) as refusal:
        Destination("nosuch://hush").prepare()
    assert "hush" not in str(refusal.value)


def test_text_arrives_as_typed(webhook):
    Destination(f"json://127.0.0.1:{webhook.server_port}/").prepare()(MESSAGE)
    assert (webhook.received[0]["title"], webhook.received[0]["message"]) == (TYPED, TYPED)


def test_slack_shows_a_mention_as_text(webhook, monkeypatch):
    monkeypatch.setattr(NotifySlack, "webhook_url", webhook.url)  # its host cannot be configured
    Destination(SLACK).prepare()(MESSAGE)
    payload = json.dumps(webhook.received)
    assert "&lt;!channel&gt; @everyone" in payload
    assert "<!channel>" not in payload
    assert "apprise" not in payload.lower()


@pytest.mark.filterwarnings("ignore:Unverified HTTPS")
def test_teams_makes_no_mention():
    context, teams = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), Webhook()
    trustme.CA().issue_cert("127.0.0.1").configure_cert(context)
    teams.socket = context.wrap_socket(teams.socket, server_side=True)
    with teams:
        address = f"workflows://127.0.0.1:{teams.server_port}/0123abcd/XXXX?verify=no"
        Destination(address).prepare()(MESSAGE)
    payload = json.dumps(teams.received)
    assert "Ada" in payload
    assert '"mention"' not in payload


def test_a_mention_calls_nobody(webhook):
    Destination(f"mmost://127.0.0.1:{webhook.server_port}/token").prepare()(MESSAGE)
    text = webhook.received[0]["text"]
    assert "@everyone" not in text
    assert "<at" not in text
    assert "@everyone" in text.replace("\u2060", "")


@pytest.mark.parametrize(("status", "permanent"), [(404, True), (503, False)])
def test_permanent_refusals_are_told_from_passing_ones(webhook, status, permanent):
    webhook.status = status
    with pytest.raises(DeliveryError) as refusal:
        Destination(f"json://127.0.0.1:{webhook.server_port}/").prepare()(MESSAGE)
    assert refusal.value.permanent is permanent
