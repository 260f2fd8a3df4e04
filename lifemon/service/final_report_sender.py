"""Filing and mailing a test's final report, once for each time that it is closed."""

import hashlib
import logging
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from lifemon.alerts.addresses import transport_of
from lifemon.config.model import Config
from lifemon.errors import LifemonError
from lifemon.files import report_file_name, write_atomically
from lifemon.records.final_report import FinalReport
from lifemon.records.ledger import FINAL_REPORT
from lifemon.reports.pdf import render_pdf
from lifemon.service.dependencies import Clock, Draw
from lifemon.service.final_report import gather_report, read_logo
from lifemon.service.messages import addressed, final_message
from lifemon.service.snapshot import TestSnapshot
from lifemon.store.schedules import ScheduleState
from lifemon.store.store import Store

log = logging.getLogger(__name__)


class FinalReportSender:
    def __init__(self, config: Config, store: Store, clock: Clock, draw: Draw) -> None:
        self._config, self._store, self._clock, self._draw = config, store, clock, draw
        self._seen: dict[str, int] = {}

    def serve(self) -> bool:
        """True if a mail may have been queued. One test that fails holds up no other."""
        queued, errors = False, []
        for name, revision in self._store.revisions().items():
            if name in self._config.tests and self._seen.get(name) != revision:
                try:
                    queued |= self._serve(name)
                    self._seen[name] = revision
                except Exception as error:
                    errors.append(error)
        if errors and not queued:
            raise errors[0]
        return queued

    def _serve(self, name: str) -> bool:
        store, config, now = self._store, self._config, self._clock.now()
        with store.read(name) as transaction:
            closing = transaction.closing()
        if not (closing and closing.recorded and closing.subject == FINAL_REPORT):
            return False
        # As a schedule with one period, which the store lets only one daemon serve.
        key = hashlib.sha256(f"{FINAL_REPORT} {name} {closing.number}".encode()).hexdigest()[:20]
        due = ScheduleState(closing.recorded.replace(tzinfo=None), "{}")
        if store.schedules.served(key, due) != due:
            return False
        snapshot, assessment = TestSnapshot.read(store, name), store.assessment(name)
        if not (
            assessment
            and assessment.status.closing
            and assessment.status.closing.time == closing.recorded
        ):
            return False  # the assessment of this closing is still to come
        pdf = self._render(gather_report(assessment, snapshot, config, now))
        file = Path(report_file_name(name)).with_suffix(".pdf")
        try:
            write_atomically(config.reports / file, pdf)
        except OSError as error:  # the mail must go all the same
            log.error("The report %s cannot be written: %s.", config.reports / file, error.strerror)
        groups = config.tests[name].notify
        post = addressed(
            final_message(assessment.status, {file.name: pdf}, config, now), groups, config
        )
        by_mail = {
            to.key for to in config.destinations(*groups) if transport_of(to.address) == "mail"
        }
        post = replace(post, to=[to for to in post.to if to.address in by_mail])
        store.schedules.serve(key, due, ScheduleState(due.until + timedelta(seconds=1), "{}"), post)
        return True

    def _render(self, report: FinalReport) -> bytes:
        try:
            pdf: bytes = self._draw(render_pdf, replace(report, logo=read_logo(report.details)))
        except LifemonError as error:
            if report.details.logo is None:
                raise
            log.error("%s The final report is made without it.", error)
            pdf = self._draw(render_pdf, report)
        return pdf
