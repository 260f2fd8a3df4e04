"""Sending while a person waits, who is told at once how it went."""

from collections.abc import Sequence

from lifemon.alerts.destination import Destination
from lifemon.alerts.message import Message
from lifemon.cli.terminal import say
from lifemon.daemon.courier import attempt
from lifemon.errors import LifemonError
from lifemon.wording import counted


def send_now(message: Message, destinations: Sequence[Destination]) -> None:
    failed = 0
    for destination, send in [(each, each.prepare()) for each in destinations]:
        error = attempt(send, message)
        say(
            f"NOT sent to {destination.label}: {error}."
            if error
            else f"Sent to {destination.label}"
        )
        failed += bool(error)
    if failed:
        raise LifemonError(f"{counted(failed, 'destination')} could not be reached.")
    if not destinations:
        say("Nothing was sent: [recipients] names no address.")
