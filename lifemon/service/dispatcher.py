"""Carrying the outbox to its destinations, each on a thread of its own."""

import logging
import threading
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta

from lifemon.alerts.destination import prepare
from lifemon.alerts.message import DeliveryError, Message, Send
from lifemon.config.model import Config
from lifemon.service.dependencies import Clock
from lifemon.service.messages import addressees
from lifemon.store.outbox import Addressee, Delivery, Outbox
from lifemon.store.ownership import Ownership

log = logging.getLogger(__name__)

_LONGEST_BACKOFF = 300  # seconds
_REST_AFTER_ERROR = timedelta(seconds=5)


def senders(config: Config, clock: Clock | None = None) -> dict[str, Send]:
    """Made ahead, so that a bad address is refused at once and no alert waits for an import."""
    return prepare(config.destinations(*config.recipients), (clock or Clock()).now)


class Dispatcher:
    def __init__(self, outbox: Outbox, ownership: Ownership, clock: Clock) -> None:
        self._outbox, self._ownership, self._clock = outbox, ownership, clock
        self._senders: dict[str, Send] = {}
        self._rounds: dict[str, threading.Thread] = {}
        self._resting: dict[str, datetime] = {}
        # Sent, but the database could not be told. Without this a full disk would repeat them.
        self._unrecorded: set[int] = set()
        self.stopping = False

    def serve(self, config: Config, send: dict[str, Send], home: str) -> None:
        """Take on a configuration's recipients, and try at once whatever waits for them."""

        def members(delivery: Delivery) -> list[Addressee] | None:
            if delivery.test:
                test = config.tests.get(delivery.test)
                return addressees(test.notify, config) if test else None
            if delivery.home != home:
                return None
            readers = addressees([group for each in config.schedules for group in each.to], config)
            same = [each for each in readers if each.address == delivery.address]
            return same or addressees([delivery.recipients], config)

        self._senders = send
        self._outbox.readdress(members)

    def dispatch(self, done: Callable[[], object] = lambda: None) -> bool:
        """Start a round to each destination that has something due. True if anything waits."""
        now = self._clock.now()
        waiting: dict[str, list[Delivery]] = defaultdict(list)
        for delivery in self._outbox.pending():
            waiting[delivery.address].append(delivery)
        for address in waiting.keys() & self._senders.keys():
            resting = self._resting.get(address, now) > now
            if address not in self._rounds and not resting and _due(waiting[address], now):
                thread = threading.Thread(target=self._round, args=(address, done), daemon=True)
                self._rounds[address] = thread
                thread.start()
        return bool(waiting)

    def finish(self, timeout: float | None = None) -> None:
        for thread in list(self._rounds.values()):
            thread.join(timeout)

    def _round(self, address: str, done: Callable[[], object]) -> None:
        lock, tried = f"address {address}", False
        try:
            if self._ownership.claim(lock):
                try:
                    # Read again under the lock: another daemon may just have sent them.
                    for queue in _due(self._outbox.pending(address), self._clock.now()):
                        tried = True
                        if not self._deliver_in_order(queue):
                            break
                finally:
                    self._ownership.release(lock)
        except Exception as error:
            log.error("Alerts cannot be sent just now: %s", error)
            self._resting[address] = self._clock.now() + _REST_AFTER_ERROR
        finally:
            del self._rounds[address]
            if tried:
                done()

    def _deliver_in_order(self, queue: Sequence[Delivery]) -> bool:
        """False if the destination wants nothing more for now."""
        blocked = set()
        for delivery in queue:
            if self.stopping:
                return False
            if _lane(delivery) not in blocked and (error := self._deliver(delivery)):
                if error.wait:
                    return False
                if not error.permanent:
                    blocked.add(_lane(delivery))
        return True

    def _deliver(self, delivery: Delivery) -> DeliveryError | None:
        stored = self._outbox.message(delivery)
        if stored is None:
            return None
        about = f"The {delivery.kind} message{f' of {delivery.test}' if delivery.test else ''}"
        if delivery.id not in self._unrecorded:
            if error := attempt(self._senders[delivery.address], Message.from_json(stored)):
                self._postpone(delivery, error)
                then = "It will not be tried again" if error.permanent else "It will be tried again"
                log.warning("%s did not reach %s: %s. %s.", about, delivery.label, error, then)
                return error
            self._unrecorded.add(delivery.id)
            log.info("%s reached %s", about, delivery.label)
        self._outbox.sent(delivery, self._clock.now())
        self._unrecorded.discard(delivery.id)
        return None

    def _postpone(self, delivery: Delivery, error: DeliveryError) -> None:
        now = self._clock.now()
        backoff = timedelta(seconds=min(_LONGEST_BACKOFF, 2 ** min(delivery.attempts, 10)))
        self._outbox.failed(
            delivery,
            now,
            str(error),
            due=None if error.permanent else now + backoff,
            not_before=now + error.wait if error.wait else None,
        )


def attempt(send: Send, message: Message) -> DeliveryError | None:
    try:
        send(message)
    except DeliveryError as error:
        return error
    except Exception as error:  # its text might quote the address
        return DeliveryError(f"an internal error in sending ({type(error).__name__})")
    return None


def _lane(delivery: Delivery) -> bool:
    """A stop and what undoes it never pass each other, but neither waits behind lesser news."""
    return delivery.kind in ("stop", "withdrawn", "decision")


def _due(pending: Sequence[Delivery], now: datetime) -> list[list[Delivery]]:
    """One destination's deliveries, as a queue for each test that has one due at its head."""
    if any(each.not_before and each.not_before > now for each in pending):
        return []
    queues: dict[str | None, list[Delivery]] = defaultdict(list)
    for delivery in pending:
        queues[delivery.test].append(delivery)

    def ready(queue: list[Delivery]) -> bool:
        heads = {_lane(each): each for each in reversed(queue)}
        return any(head.due is None or head.due <= now for head in heads.values())

    return list(filter(ready, queues.values()))
