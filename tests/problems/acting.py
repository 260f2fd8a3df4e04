"""One lab that holds every case as a test of its own. It must also run under the release."""

import json
import os
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path

from lifemon.config.load import load
from lifemon.service.dependencies import Dependencies
from lifemon.service.pipeline import Pipeline
from tests.lab import Lab, StillClock
from tests.problems.cases import CASES, ONLY_AFRESH, LinkToFolder, Settings, Zeros

PINNED = Path(__file__).with_name("released_ids.json")
DATABASES = Path(__file__).with_name("released_databases.tar.xz")
START = datetime(2026, 1, 15, 8, tzinfo=UTC)
MINUTE = timedelta(minutes=1)
HERE = {name: case for name, case in CASES.items() if os.name == "posix" or not case.posix}
REOPENED = {name: case for name, case in HERE.items() if name not in ONLY_AFRESH}


class CaseLab(Lab):
    """The tests share a database, since opening one costs more than a pass."""

    def __init__(self, folder, cases=HERE):
        super().__init__(folder)
        self.cases, self.clock, self.pipelines = cases, StillClock(START), {}
        self.settings = {name: case.settings for name, case in cases.items()}
        self.texts = set()  # the files to which a line can be added

    def act_out(self):
        """Returns what each test then shows."""
        self._save_settings()
        for steps in self._rounds():
            if changed := {n: step for n, step in steps.items() if isinstance(step, Settings)}:
                self.settings |= changed
                self._save_settings()
                self.pipelines = {n: p for n, p in self.pipelines.items() if n not in changed}
            for name, step in steps.items():
                if isinstance(step, tuple):
                    self.command(name, *step)
                elif isinstance(step, dict):
                    self._write_files(name, step)
            self._pass(steps)
        return self.settle()

    def restore(self, dump, *, touched=False):
        """The files as the cases leave them, beside a database that the release wrote."""
        for steps in self._rounds():
            for name, step in steps.items():
                if isinstance(step, Settings):
                    self.settings[name] = step
                elif isinstance(step, dict):
                    self._write_files(name, step)
        self._save_settings()
        self.clock.advance(hours=2)
        with closing(sqlite3.connect(self.folder / self.database)) as database, database:
            database.executescript(dump)
            files = database.execute("SELECT rowid, path, record FROM files").fetchall()
            for row, name, text in files:
                if not (path := self.folder / name).exists():
                    continue
                # No call sets a file's ctime, so the record is given the one that it has.
                record, now = json.loads(text), path.stat()
                record["stamp"] = [now.st_size, now.st_mtime_ns, now.st_ctime_ns]
                query = "UPDATE files SET record = ? WHERE rowid = ?"
                database.execute(query, (json.dumps(record), row))
                if touched:
                    _an_hour_later(path, now)
        return self

    def append_empty_lines(self):
        """An unchanged table is not parsed again, whatever its stamp."""
        for path in self.texts:
            before = path.stat()
            self.append(path, "\n")
            _an_hour_later(path, before)
        return self

    def command(self, name, command, *arguments):
        result = self.run(command, name, *arguments)
        assert result.code == 0, result.err

    def settle(self):
        """What each test shows once every write has ended, with the alerts since the last look."""
        for _ in range(2):
            self.clock.offset += MINUTE
            self._pass(self.cases)
        shown = {name: self._shown(name) for name in self.cases}
        self.alerts.clear()
        return shown

    def _shown(self, name):
        status = self.store.status(name)
        counts, verdict = status.counts, status.verdict
        return {
            "problems": {each.id: [each.file, each.line] for each in status.problems},
            "verdict": [verdict.state, verdict.rule, verdict.outcome],
            "counts": [counts.specimens, counts.failed, counts.suspended, counts.running],
            "alerts": [alert.kind for alert in self.alerts if alert.test == name],
        }

    def _rounds(self):
        for number in range(max(len(case.steps) for case in self.cases.values())):
            self.clock.set(START + number * MINUTE)
            yield {n: case.steps[number] for n, case in self.cases.items() if case.steps[number:]}

    def _pass(self, names):
        dependencies = Dependencies(clock=self.clock, show=self.alerts.append)
        outdated = self.store.outdated()
        for name in names:
            if name not in self.pipelines:
                pipeline = Pipeline(name, self.config, self.store, dependencies, lambda: None)
                self.pipelines[name] = pipeline
            self.pipelines[name].outdated |= name in outdated
            self.pipelines[name].step()

    def _save_settings(self):
        lines = [f'database = "{self.database}"', 'timezone = "UTC"']
        for name, settings in self.settings.items():
            lines += [f"[tests.{name}]", settings.test]
            for source in settings.sources:
                folder = "" if "folder" in source else f'folder = "rig/{name}"'
                lines += [f"[[tests.{name}.sources]]", folder, source]
        self.file.write_text("\n".join(lines), encoding="utf-8")
        self.config = load(self.file)

    def _write_files(self, case, files):
        for name, content in files.items():
            path = self.rig / case / name
            self.texts.discard(path)
            if content is None:
                path.unlink()
                continue
            if isinstance(content, LinkToFolder):
                (folder := path.with_suffix("")).mkdir(parents=True)
                path.symlink_to(folder)
            elif isinstance(content, Zeros):
                self.write(path, b"")
                os.truncate(path, content.size)
            else:
                self.write(path, content)
            if isinstance(content, str) and content.endswith("\n"):
                self.texts.add(path)
            # Too old to be read a second time, and too new for an open last line to count.
            os.utime(path, (self.clock.now().timestamp() - 5,) * 2)


def _an_hour_later(path, before):
    """Files keep their order in time, on which a problem may rest."""
    os.utime(path, (before.st_mtime + 3600,) * 2)


def reopenings(folder, dismissed, still_open):
    """What each test shows when databases from after and before the dismissals are opened."""
    shown = {}
    for name, dump, touched, then in (
        ("dismissed", dismissed, False, "dismissed, appended"),
        ("dismissed, touched", dismissed, True, None),
        ("open", still_open, False, None),
    ):
        lab = CaseLab(folder / name, REOPENED).restore(dump, touched=touched)
        try:
            shown[name] = lab.settle()
            if then:
                shown[then] = lab.append_empty_lines().settle()
        finally:
            lab.restart()
    return shown
