"""Wording alerts and reports, and addressing them."""

import logging
import uuid
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime

from lifemon.alerts.message import Message
from lifemon.alerts.triggers import Alert
from lifemon.config.model import Config
from lifemon.errors import LifemonError
from lifemon.problems.text import Reader
from lifemon.records.status import Assessment, Status, packed_document
from lifemon.reports.content.part import Part
from lifemon.reports.content.phrases import decision_words, outcome_words
from lifemon.reports.content.summary import grounds
from lifemon.reports.digest import Digest
from lifemon.reports.templating import fill
from lifemon.store.outbox import Addressee, QueuedMessage
from lifemon.wording import span

log = logging.getLogger(__name__)


def alert_message(alert: Alert, assessment: Assessment, config: Config, now: datetime) -> Message:
    """Without its status document, which only a message that is queued needs."""
    status, quiet = assessment.status, assessment.setup.silent_after
    values = {
        **_about(status, config),
        "grounds": list(grounds(Part(status, assessment.setup, Reader.TERMINAL))),
        # With their remedies, a few problems would bury what a hold is about.
        "reader": Reader.REPORT if alert.kind == "hold" else Reader.TERMINAL,
        "result": outcome_words(status, failed="failed"),
        "quiet": quiet and span(quiet),
        **alert.values,
    }
    subject, text = _render(alert.template, config, now, values)
    return Message(
        id=uuid.uuid4().hex, kind=alert.kind, test=status.test, time=now, subject=subject, text=text
    )


def final_message(
    status: Status, documents: dict[str, bytes], config: Config, now: datetime
) -> Message:
    subject, text = _render("final", config, now, _about(status, config))
    return Message(
        id=uuid.uuid4().hex,
        kind="final",
        test=status.test,
        time=now,
        subject=subject,
        text=text,
        documents=documents,
    )


def _about(status: Status, config: Config) -> dict[str, object]:
    return {
        "status": status,
        "link": config.web and config.web.page_of(status.test),
        "outcome": outcome_words(status),
        "decided": decision_words(status),
    }


def check_message(config: Config, now: datetime) -> Message:
    subject, text = _render("check", config, now, {})
    return Message(
        id=uuid.uuid4().hex, kind="check", test=None, time=now, subject=subject, text=text
    )


def report_message(digest: Digest, about: Sequence[Assessment], now: datetime) -> Message:
    documents = [packed_document(assessment.status) for assessment in about]
    alone = len(about) == 1
    return Message(
        id=uuid.uuid4().hex,
        kind="report",
        test=about[0].status.test if alone else None,
        time=now,
        subject=digest.subject,
        text=digest.text,
        status=documents[0] if alone else documents,
        html=digest.html,
        images=digest.images,
        attachments=digest.attachments,
    )


def addressed(message: Message, groups: Iterable[str], config: Config) -> QueuedMessage:
    to = addressees(groups, config)
    test = None if message.kind == "report" else message.test
    return QueuedMessage(message.id, test, message.kind, message.time, message.to_json(), to)


def addressees(groups: Iterable[str], config: Config) -> list[Addressee]:
    """Someone who is in two of the groups is there once."""
    members = {to: group for group in groups for to in config.destinations(group)}
    return [Addressee(group, to.key, to.route, to.label) for to, group in members.items()]


def _render(
    name: str, config: Config, now: datetime, values: Mapping[str, object]
) -> tuple[str, str]:
    """The subject and the text. A lab's broken template must not cost it an alert."""

    def part(which: str) -> str:
        template = f"alerts/{name}.txt"
        try:
            return fill(template, config.templates, config.zone, part=which, time=now, **values)
        except LifemonError as error:
            log.error("%s", error)
            return fill(template, None, config.zone, part=which, time=now, **values)

    return " ".join(part("subject").split()), part("text").strip() + "\n"
