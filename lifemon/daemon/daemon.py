"""The daemon: starting, reloading, health and a clean exit."""

import logging
import operator
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from typing import Self

from lifemon.config.load import load
from lifemon.config.model import Config
from lifemon.daemon import systemd
from lifemon.daemon.courier import Courier, Send, senders
from lifemon.daemon.crew import Crew
from lifemon.daemon.dashboard import Dashboard
from lifemon.daemon.pipeline import Surroundings
from lifemon.daemon.press import Draw, Press
from lifemon.daemon.watcher import Watcher
from lifemon.daemon.worker import Worker, explained
from lifemon.errors import InputError, LifemonError
from lifemon.store.database import Database, DatabaseError
from lifemon.store.ownership import take_ownership
from lifemon.store.store import Store
from lifemon.store.upgrade import check_integrity
from lifemon.wording import counted

log = logging.getLogger(__name__)

_TICK_SECONDS = 0.5
_EXIT_SECONDS = 3.0


class Daemon:
    """Making one takes the database, or refuses it. Use it in a `with` block."""

    def __init__(self, config: Config, world: Surroundings | None = None) -> None:
        self._config, self._world = config, world or Surroundings()
        self._senders = senders(config)
        with ExitStack() as stack:
            database = stack.enter_context(closing(Database(config.database, config.file.parent)))
            self._ownership = stack.enter_context(closing(take_ownership(database)))
            check_integrity(database)
            self.store = Store(database, config.file.parent)
            self._resources = stack.pop_all()
        self._press = Press()
        self._courier = Courier(self.store.outbox, self._ownership, self._world.clock)
        self._post = Worker("alerts", self._dispatch)
        self._upkeep = Worker("database", self._look_around)
        self._crew: Crew | None = None
        self._dashboard = Dashboard(self.store, self.health, self._press.draw)
        self._text = self._draft = self._configuration_text()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._courier.stopping = True
        for worker in (self._post, self._upkeep):
            worker.stop()
        self._dashboard.stop()
        if self._crew:
            self._crew.stop(_EXIT_SECONDS)
        self._courier.finish(_EXIT_SECONDS)  # a send cut short would be repeated
        self._press.close()
        self._resources.close()

    @property
    def url(self) -> str | None:
        return self._dashboard.url

    def once(self) -> None:
        """Scan, assess, try each delivery and write the reports."""
        crew = self._muster(self._config, self._senders, operator.call, watcher=None)
        with ThreadPoolExecutor(8) as pool:
            list(pool.map(Worker.once, crew.tests))
        crew.schedules.once()
        self._courier.dispatch()
        crew.reports.once()
        self._courier.finish()
        if failed := [worker.name for worker in crew.workers if worker.trouble]:
            raise LifemonError(f"Not all was done: see the errors above for {', '.join(failed)}.")

    def start(self) -> None:
        self._deploy(self._config, self._senders)
        self._post.start()
        self._upkeep.start()

    def run(self, stopping: threading.Event) -> None:
        """Until `stopping` is set."""
        self.start()
        systemd.notify("READY=1")
        while not stopping.wait(_TICK_SECONDS):
            self._reload_if_changed()
            self._press.rest()
            # Only a stuck thread is cured by a restart; other troubles are retried in place.
            if not any(worker.stuck for worker in self._workers()):
                systemd.notify("WATCHDOG=1")
        systemd.notify("STOPPING=1")

    def health(self) -> str | None:
        """Why the pipeline is not making progress, if it is not."""
        for worker in self._workers():
            if worker.stuck or worker.trouble:
                return f"{worker.name}: {worker.trouble or 'no progress for ten minutes'}"
        keepers = self._crew.keepers if self._crew else {}
        hanging = [name for name, keeper in keepers.items() if keeper.hanging]
        return f"{hanging[0]}: its folder is not answering" if hanging else None

    def published(self) -> bool:
        """Whether the reports folder shows every test as it stands."""
        return bool(self._crew and self._crew.publisher.shown == self.store.revisions())

    def _workers(self) -> list[Worker]:
        return [self._upkeep, self._post, *(self._crew.workers if self._crew else [])]

    def _muster(
        self, config: Config, send: dict[str, Send], draw: Draw, watcher: Watcher | None
    ) -> Crew:
        home = self.store.home(config.file)
        self.store.retire(home, keep=list(config.tests))
        self._courier.serve(config, send, home)
        return Crew(
            config,
            self.store,
            self._ownership,
            self._world,
            draw=draw,
            posted=self._post.wake,
            watcher=watcher,
        )

    def _deploy(self, config: Config, send: dict[str, Send]) -> None:
        """Whatever can fail comes before the old crew is stood down."""
        self._dashboard.serve(config)
        crew = self._muster(config, send, self._press.draw, Watcher())
        if self._crew:
            self._crew.stop(_EXIT_SECONDS)
        for name in self._config.tests.keys() - config.tests.keys():
            with suppress(LifemonError):
                self._ownership.release(f"test {name}")
        self._config, self._crew = config, crew
        crew.start()
        self._post.wake()
        log.info(
            "Watching %s. Reports are in %s", counted(len(config.tests), "test"), config.reports
        )

    def _dispatch(self) -> float:
        """Our own alerts wake this at once; only retries and other machines' need the timer."""
        return _TICK_SECONDS if self._courier.dispatch(self._post.wake) else 5.0

    def _look_around(self) -> float:
        """Notice a lost connection, and entries made by commands beside the daemon."""
        self._ownership.verify()
        keepers = self._crew.keepers if self._crew else {}
        for name in keepers.keys() & self.store.outdated():
            keepers[name].reassess()
        return 1.0

    def _configuration_text(self) -> bytes | None:
        try:
            return self._config.file.read_bytes()
        except OSError:
            return None

    def _reload_if_changed(self) -> None:
        """Half a file can be a valid one with other rules, so it must read the same twice."""
        draft, self._draft = self._draft, self._configuration_text()
        if self._draft != draft or draft == self._text:
            return
        try:
            config = load(self._config.file)
            if config.database != self._config.database:
                raise InputError("`database` changes only with a restart.")
            if self._configuration_text() != draft:
                return
            log.info("%s has changed; reloading it", config.file.name)
            self._deploy(config, senders(config))
        except DatabaseError:
            return  # not the file's fault: try again
        except Exception as error:
            log.error(
                "The new configuration is refused, and the old one stays in force. %s",
                explained(error),
                exc_info=not isinstance(error, LifemonError),
            )
        self._text = draft
