"""What the service needs from outside, so that a test or the demo can pass its own."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from lifemon.alerts.message import Message
from lifemon.scan.scanner import Scan, scan

log = logging.getLogger(__name__)

# Calls a function that plots: in the daemon's render process, or here if no alert can be waiting.
Draw = Callable[..., Any]


class Clock:
    def now(self) -> datetime:
        return datetime.now(UTC)

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)


def _log_alert(message: Message) -> None:
    log.warning("%s: %s", message.test, message.text.strip().replace("\n\n", "\n"))


@dataclass(frozen=True, slots=True)
class Dependencies:
    clock: Clock = field(default_factory=Clock)
    scan: Callable[..., Scan] = scan
    show: Callable[[Message], None] = _log_alert  # whether or not anyone is to be notified
    timeout: float = 30.0  # seconds for a folder to answer
