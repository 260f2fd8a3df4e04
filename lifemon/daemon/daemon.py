"""The daemon: starting, reloading, health and a clean exit."""

import logging
import operator
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from typing import Self

from lifemon.alerts.message import Send
from lifemon.config.load import load
from lifemon.config.model import Config
from lifemon.daemon.configured_jobs import ConfiguredJobs
from lifemon.daemon.dashboard import Dashboard
from lifemon.daemon.job import RepeatingJob, explained
from lifemon.daemon.pool import JobPool
from lifemon.daemon.render_process import RenderProcess
from lifemon.daemon.system import notify_systemd
from lifemon.daemon.watcher import Watcher
from lifemon.errors import InputError, LifemonError
from lifemon.service.browser.editing import Editing
from lifemon.service.dependencies import Dependencies, Draw
from lifemon.service.dispatcher import Dispatcher, senders
from lifemon.sharing import read_shared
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

    def __init__(self, config: Config, dependencies: Dependencies | None = None) -> None:
        self._config, self._dependencies = config, dependencies or Dependencies()
        self._senders = senders(config, self._dependencies.clock)
        with ExitStack() as stack:
            database = stack.enter_context(closing(Database(config.database, config.file.parent)))
            self._ownership = stack.enter_context(closing(take_ownership(database)))
            check_integrity(database)
            self.store = Store(database, config.file.parent)
            self._resources = stack.pop_all()
        self._renderer = RenderProcess()
        self._dispatcher = Dispatcher(self.store.outbox, self._ownership, self._dependencies.clock)
        self._pool = JobPool()
        self._alerts = RepeatingJob("alerts", self._dispatch)
        self._database_checks = RepeatingJob("database", self._check_database)
        self._jobs: ConfiguredJobs | None = None
        self._editing = Editing(self.store, config, lambda: self._pool.wake(self._database_checks))
        self._dashboard = Dashboard(self.store, self.health, self._renderer.draw, self._editing)
        self._text = self._draft = self._configuration_text()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._dispatcher.stopping = True
        self._pool.stop(0)
        self._dashboard.stop()
        if self._jobs:
            self._jobs.stop(_EXIT_SECONDS)
        self._dispatcher.finish(_EXIT_SECONDS)  # a send cut short would be repeated
        self._renderer.close()
        self._resources.close()

    @property
    def url(self) -> str | None:
        return self._dashboard.url

    def once(self) -> None:
        """Scan, assess, try each delivery and write the reports."""
        jobs = self._jobs_for(self._config, self._senders, operator.call, watcher=None)
        with ThreadPoolExecutor(8) as pool:
            list(pool.map(RepeatingJob.once, jobs.tests))
        jobs.schedules.once()
        self._dispatcher.dispatch()
        jobs.reports.once()
        self._dispatcher.finish()
        if failed := [job.name for job in jobs.all if job.error]:
            raise LifemonError(f"Not all was done: see the errors above for {', '.join(failed)}.")

    def start(self) -> None:
        self._apply(self._config, self._senders)
        self._pool.start([self._alerts, self._database_checks])

    def run(self, stopping: threading.Event, started: Callable[[], None] = lambda: None) -> None:
        """Until `stopping` is set."""
        self.start()
        started()
        notify_systemd("READY=1")
        while not stopping.wait(_TICK_SECONDS):
            self._reload_if_changed()
            self._renderer.rest()
            # Only a stuck thread is cured by a restart; other errors are retried in place.
            if not any(job.stuck for job in self._all_jobs()):
                notify_systemd("WATCHDOG=1")
        notify_systemd("STOPPING=1")

    def health(self) -> str | None:
        """Why the pipeline is not making progress, if it is not."""
        for job in self._all_jobs():
            if job.stuck or job.error:
                return f"{job.name}: {job.error or 'no progress for ten minutes'}"
        runners = self._jobs.runners if self._jobs else {}
        hanging = [name for name, runner in runners.items() if runner.hanging]
        return f"{hanging[0]}: its folder is not answering" if hanging else None

    def published(self) -> bool:
        """Whether the reports folder shows every test as it stands."""
        return bool(self._jobs and self._jobs.report_writer.shown == self.store.revisions())

    def _all_jobs(self) -> list[RepeatingJob]:
        return [self._database_checks, self._alerts, *(self._jobs.all if self._jobs else [])]

    def _jobs_for(
        self, config: Config, send: dict[str, Send], draw: Draw, watcher: Watcher | None
    ) -> ConfiguredJobs:
        home = self.store.home(config.file)
        self.store.unlist(home, keep=list(config.tests))
        self._dispatcher.serve(config, send, home)
        return ConfiguredJobs(
            config,
            self.store,
            self._ownership,
            self._dependencies,
            draw=draw,
            queued=self._wake_alerts,
            watcher=watcher,
        )

    def _apply(self, config: Config, send: dict[str, Send]) -> None:
        """Whatever can fail comes before the old jobs are stopped."""
        self._dashboard.serve(config)
        jobs = self._jobs_for(config, send, self._renderer.draw, Watcher())
        if self._jobs:
            self._jobs.stop(_EXIT_SECONDS)
        for name in self._config.tests.keys() - config.tests.keys():
            with suppress(LifemonError):
                self._ownership.release(f"test {name}")
        self._config, self._editing.config, self._jobs = config, config, jobs
        jobs.start()
        self._wake_alerts()
        log.info(
            "Watching %s. Reports are in %s", counted(len(config.tests), "test"), config.reports
        )

    def _wake_alerts(self) -> None:
        self._pool.wake(self._alerts)

    def _dispatch(self) -> float:
        """Our own alerts wake this at once; only retries and other machines' need the timer."""
        return _TICK_SECONDS if self._dispatcher.dispatch(self._wake_alerts) else 5.0

    def _check_database(self) -> float:
        """Notice a lost connection, and entries made by commands beside the daemon."""
        self._ownership.verify()
        runners = self._jobs.runners if self._jobs else {}
        for name in runners.keys() & self.store.outdated():
            runners[name].reassess()
        return 1.0

    def _configuration_text(self) -> bytes | None:
        try:
            return read_shared(self._config.file)
        except OSError:
            return None

    def _reload_if_changed(self) -> None:
        """Half a file can be a valid one with other rules, so it must read the same twice."""
        draft, self._draft = self._draft, self._configuration_text()
        if self._draft != draft or draft == self._text:
            return
        try:
            config = load(self._config.file)
            for key in ("database", "log_file"):
                if getattr(config, key) != getattr(self._config, key):
                    raise InputError(f"`{key}` changes only with a restart.")
            if self._configuration_text() != draft:
                return
            log.info("%s has changed; reloading it", config.file.name)
            self._apply(config, senders(config, self._dependencies.clock))
            self._editing.refusal = None
        except DatabaseError:
            return  # not the file's fault: try again
        except Exception as error:
            self._editing.refusal = explained(error)
            log.error(
                "The new configuration is refused, and the old one stays in force. %s",
                explained(error),
                exc_info=not isinstance(error, LifemonError),
            )
        self._text = draft
