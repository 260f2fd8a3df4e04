"""A lab for tests: real folders and a real database, with a clock that can be moved on."""

import io
import json
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from datetime import timedelta

import pytest

from lifemon.cli.main import main
from lifemon.config.load import load
from lifemon.daemon.daemon import Daemon
from lifemon.service.commands import TestCommands
from lifemon.service.dependencies import Clock, Dependencies
from lifemon.service.pipeline import Pipeline

HEADER = "specimen,age,status\n"
# Measured at Tatra and published by J. Tůma. The default rule is first met at the tenth row.
_AGES = (
    "16 23 24 27 35 41 59 64 75 75 79 82 91 95 95 112 112+ 126+ 126+ 134+ 134+ 137 139 140+ 145+"
)
SPRINGS = [
    f"L{number:02},{age.rstrip('+')},{'S' if '+' in age else 'F'}\n"
    for number, age in enumerate(_AGES.split(), 1)
]
SHARED = 'clock = "shared"\nspecimens = 25'
OWN = 'clock = "own"'


def springs(rows=25):
    return HEADER + "".join(SPRINGS[:rows])


def until(condition, seconds=30):
    """Wait for another thread or process. Returns the condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            pytest.fail(f"waited {seconds} s in vain")
        time.sleep(0.01)
    return value


class MovableClock(Clock):
    """Real time plus an offset, so that it agrees with the times of files until it is moved."""

    def __init__(self):
        self.offset = timedelta()

    def now(self):
        return super().now() + self.offset

    def sleep(self, seconds):
        pass

    def advance(self, **length):
        self.offset += timedelta(**length)

    def set(self, time):
        self.offset += time - self.now()


class StillClock(MovableClock):
    """Moves only when it is told to."""

    def __init__(self, start):
        super().__init__()
        self.start = start

    def now(self):
        return self.start + self.offset


@dataclass
class Result:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


def command(*arguments):
    """Run `lifemon ...` in this process."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as stopped:
        main([str(argument) for argument in arguments])
    return Result(stopped.value.code or 0, out.getvalue(), err.getvalue())


class Lab:
    """One test, named `t`, that watches the folder `rig`."""

    def __init__(self, folder, database="lifemon.db"):
        self.folder, self.database = folder, database
        self.rig, self.file = folder / "rig", folder / "lifemon.toml"
        self.rig.mkdir(parents=True, exist_ok=True)
        self.clock = MovableClock()
        self.alerts = []
        self._commands = self.pipeline = None
        self.configure()

    def configure(self, test=SHARED, *sources, top="", tail=""):
        """`test` and each source are lines of TOML. A source's folder is `rig` unless it says."""
        text = f'database = "{self.database}"\n{top}\n[tests.t]\n{test}\n'
        for source in sources or [""]:
            folder = "" if "folder" in source else 'folder = "rig"\n'
            text += f"[[tests.t.sources]]\n{folder}{source}\n"
        self.file.write_text(text + tail, encoding="utf-8")
        self.restart()
        return self

    def write(self, name, content):
        path = self.rig / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return self

    def append(self, name, content):
        with (self.rig / name).open("ab") as file:
            file.write(content.encode() if isinstance(content, str) else content)
        return self

    @property
    def commands(self):
        self._commands = self._commands or TestCommands(load(self.file))
        return self._commands

    @property
    def store(self):
        return self.commands.store

    def step(self):
        """One pass of the pipeline, with no threads, reports or sending. Returns the status."""
        if self.pipeline is None:
            dependencies = Dependencies(clock=self.clock, show=self.alerts.append)
            self.pipeline = Pipeline(
                "t", self.commands.config, self.store, dependencies, lambda: None
            )
        self.pipeline.outdated |= "t" in self.store.outdated()
        self.pipeline.step()
        return self.store.status("t")

    def restart(self):
        if self._commands:
            self._commands.store.close()
        self._commands = self.pipeline = None

    def specimens(self):
        """After a pass: each specimen heard of, as `name: (state, age)`."""
        self.step()
        return {s.name: (s.state, s.age) for s in self.store.assessment("t").specimens if s.name}

    def ages(self):
        """After a pass: the ages of those that ended, with a suspension's as text: "13+"."""
        self.step()
        ended = [s for s in self.store.assessment("t").specimens if s.state.ended]
        ended.sort(key=lambda s: (s.age, s.state))
        return [
            s.age if s.state == "failed" else f"{s.age:g}+" for s in ended for _ in range(s.count)
        ]

    def kinds(self):
        return [alert.kind for alert in self.alerts]

    def run(self, *arguments):
        return command(*arguments, "-c", self.file)

    def dismiss(self, problem):
        result = self.run("problems", "t", "--dismiss", problem.id, "--why", "looked at it")
        assert result.code == 0, result.err

    @contextmanager
    def daemon(self, **dependencies):
        """The real daemon, on threads of this process."""
        stopping = threading.Event()
        with Daemon(
            load(self.file), Dependencies(show=self.alerts.append, **dependencies)
        ) as daemon:
            thread = threading.Thread(target=daemon.run, args=(stopping,))
            thread.start()
            try:
                until(lambda: set(daemon.store.tests()) >= set(load(self.file).tests))
                yield daemon
            finally:
                stopping.set()
                thread.join()

    @contextmanager
    def process(self, *, ready="Watching", **options):
        """The real daemon, as a process of its own. Its log is `process.log()`."""
        log = self.folder / f"daemon-{time.monotonic_ns()}.log"
        arguments = [sys.executable, "-m", "lifemon", "run", "-c", self.file]
        with log.open("wb") as file, subprocess.Popen(arguments, stderr=file, **options) as process:
            process.log = lambda: log.read_text(errors="replace")
            try:
                until(lambda: ready in process.log() or process.poll() is not None, 60)
                yield process
            finally:
                process.kill()
