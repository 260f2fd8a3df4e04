"""What a person can ask of a test or enter for it, whether or not a daemon is running.

Only a test's daemon announces anything: it alone knows that the files have been caught up with.
"""

import os
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Self

from lifemon.config.model import Config
from lifemon.errors import ClosedError, FieldError, InputError
from lifemon.problems.problem import Problem
from lifemon.records.decision import DecisionChoice
from lifemon.records.entry_facts import DismissedProblem, EntryFacts
from lifemon.records.events import Event, describe
from lifemon.records.final_report import FinalReport
from lifemon.records.ledger import FINAL_REPORT, Entry, EntryKind
from lifemon.records.status import Assessment, Status, Undelivered
from lifemon.scan.folder import would_read
from lifemon.service.final_report import gather_report, read_logo
from lifemon.service.overruling import stops_to_overrule
from lifemon.service.sign_in import login_name
from lifemon.service.snapshot import TestSnapshot
from lifemon.service.stored_settings import settings_of
from lifemon.service.unread_files import wait_until_read
from lifemon.settings import suggestion
from lifemon.store.backup import back_up
from lifemon.store.database import Database
from lifemon.store.store import Store
from lifemon.store.transaction import TestTransaction
from lifemon.wording import listed


class TestCommands:
    def __init__(
        self, config: Config, store: Store | None = None, author: str | None = None
    ) -> None:
        """A `store` that is given stays open. The `author` is by default whoever is logged in."""
        folder = config.file.parent
        self.config, self.author = config, author or login_name()
        self.store = store or Store(Database(config.database, folder), folder)
        self._owns_store = store is None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._owns_store:
            self.store.close()

    def names(self) -> list[str]:
        """This configuration's tests, then those that other machines keep on the same server."""
        others = [] if self.store.database.file else self.store.tests()
        return list(dict.fromkeys([*self.config.tests, *others]))

    def status(self, test: str) -> Status:
        stored = self.store.status(test) if self._is_current(test) else None
        return stored or self._assess(test).status

    def assessment(self, test: str) -> Assessment:
        stored = self.store.assessment(test) if self._is_current(test) else None
        return stored or self._assess(test)

    def snapshot(self, test: str) -> TestSnapshot:
        self._register(test)
        return TestSnapshot.read(self.store, test)

    def enter(self, test: str, entries: Sequence[Entry]) -> None:
        """Sign a person's entries and add them to the ledger."""
        if any(entry.why is not None and not entry.why.strip() for entry in entries):
            raise FieldError("Say why: the reason stays on the record.", "why")
        self._register(test)
        if (
            any(entry.kind is EntryKind.CLOSED for entry in entries)
            and not self.snapshot(test).closing
        ):
            wait_until_read(test, self.config, lambda: self.snapshot(test).files)
        with self.store.write(test) as transaction:
            reopening = entries[0].kind is EntryKind.REOPENED
            if transaction.closing() and not reopening:
                raise ClosedError(test)
            if reopening and not transaction.closing():
                raise InputError(f"The test {test} is not closed.")
            self._append(transaction, [replace(each, author=self.author) for each in entries])

    def _append(self, transaction: TestTransaction, entries: Sequence[Entry]) -> None:
        transaction.append(entries, datetime.now(UTC))

    def dismiss(self, test: str, ids: Sequence[str], why: str) -> list[Problem]:
        problems = {each.id: each for each in self.status(test).problems}
        if unknown := [each for each in ids if each not in problems]:
            raise InputError(
                f"{test} has no open problem {listed(unknown)}.",
                f"`lifemon problems {test}` lists them with their ids.",
            )
        entries = [
            Entry(
                kind=EntryKind.DISMISSED,
                subject=each,
                why=why,
                facts=EntryFacts(problem=DismissedProblem.of(problems[each])),
            )
            for each in ids
        ]
        self.enter(test, entries)
        return [problems[each] for each in ids]

    def decide(self, test: str, choice: DecisionChoice, why: str) -> None:
        """Stop, which suspends the survivors and closes the test; or run past the rules now met."""
        if choice == "stop":
            closed = Entry(kind=EntryKind.CLOSED, subject=FINAL_REPORT)
            self.enter(test, [Entry(kind=EntryKind.DECIDED_TO_STOP, why=why), closed])
        else:
            names = stops_to_overrule(self.snapshot(test), self.config.tests.get(test))
            subject = " ".join(sorted(names))
            self.enter(test, [Entry(kind=EntryKind.DECIDED_TO_CONTINUE, subject=subject, why=why)])

    def remove_stop_file(self, test: str) -> Path | None:
        """For a test that runs on, since its daemon may not be running. Gives what it removed."""
        path = self.config.tests[test].stop_file if test in self.config.tests else None
        if path is None or self.status(test).verdict.state == "stop" or not path.exists():
            return None
        path.unlink(missing_ok=True)
        return path

    def close(self, test: str, why: str | None) -> None:
        self.enter(test, [Entry(kind=EntryKind.CLOSED, subject=FINAL_REPORT, why=why)])

    def reopen(self, test: str, why: str | None) -> None:
        self.enter(test, [Entry(kind=EntryKind.REOPENED, why=why)])

    def events(self, test: str) -> list[Event]:
        return describe(self.snapshot(test).entries())

    def export(self, test: str, out: Path) -> None:
        from lifemon.reports.export import export

        assessment, place = self.assessment(test), Path(os.path.normpath(out.absolute()))
        for name, each in self.config.tests.items():
            if any(would_read(source, place) for source in each.sources):
                raise InputError(
                    f"{out} lies among the files of the test {name}, where it would be read as "
                    "data. Export it to another folder."
                )
        export(assessment.specimens, out, assessment.setup.unit)

    def final_report(self, test: str) -> FinalReport:
        """For `render_pdf`."""
        report = gather_report(
            self.assessment(test), self.snapshot(test), self.config, datetime.now(UTC)
        )
        return replace(report, logo=read_logo(report.details))

    def undelivered_reports(self) -> tuple[Undelivered, ...]:
        return self.store.outbox.undelivered(None)

    def _register(self, test: str) -> None:
        with self.store.read(test) as transaction:
            if transaction.state():
                return
        if test not in self.config.tests:
            hint = suggestion(test, self.names()) or f" It has {listed(self.names(), 10)}."
            raise InputError(f"{self.config.file.name} has no test `{test}`.{hint}")
        self.store.register(test, datetime.now(UTC))

    def _is_current(self, test: str) -> bool:
        self._register(test)
        with self.store.read(test) as transaction:
            state = transaction.state()
        ours = self.config.tests.get(test)
        return (
            state is not None
            and state.assessed == state.revision
            and (ours is None or state.settings == settings_of(ours, self.config.file.parent))
        )

    def _assess(self, test: str) -> Assessment:
        snapshot = self.snapshot(test)
        ours, alert_state = self.config.tests.get(test), snapshot.alert_state
        assessment = snapshot.assess(
            ours, datetime.now(UTC), alert_state.unreachable, alert_state.silent
        )
        return replace(assessment, status=self.store.with_errors(assessment.status))


def back_up_database(config: Config, out: Path) -> None:
    """As it is: opening it for commands would upgrade it first."""
    with closing(Database(config.database, config.file.parent)) as database:
        if database.file and not database.file.exists():
            raise InputError(f"There is no {database.file} yet. `lifemon run` makes it.")
        back_up(database, out)
