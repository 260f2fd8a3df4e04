"""Sending each scheduled report, and each final one, once."""

import hashlib
import json
from dataclasses import asdict, replace
from datetime import datetime

from lifemon.config.cron import next_period
from lifemon.config.model import Config, Schedule
from lifemon.reports.content.news import LastReported, as_reported
from lifemon.reports.digest import render_digest
from lifemon.service.dependencies import Clock, Draw
from lifemon.service.final_report_sender import FinalReportSender
from lifemon.service.messages import addressed, report_message
from lifemon.store.schedules import ScheduleState
from lifemon.store.store import Store


class ReportScheduler:
    def __init__(self, config: Config, store: Store, clock: Clock, draw: Draw) -> None:
        self._config, self._store, self._clock, self._draw = config, store, clock, draw
        self._next: dict[Schedule, datetime | None] = {}
        self._finals = FinalReportSender(config, store, clock, draw)

    def serve(self) -> bool:
        """Queue a report for each schedule that is due, and say whether any may have been.

        Missed periods make one report between them.
        """
        wall = self._clock.now().astimezone(self._config.zone).replace(tzinfo=None)
        times = {schedule: self._next.get(schedule, wall) for schedule in self._config.schedules}
        due = [schedule for schedule, time in times.items() if time and time <= wall]
        for schedule in due:
            self._next[schedule] = self._serve(schedule, wall)
        return self._finals.serve() or bool(due)

    def _serve(self, schedule: Schedule, wall: datetime) -> datetime | None:
        key = hashlib.sha256(schedule.model_dump_json().encode()).hexdigest()[:20]
        served = self._store.schedules.served(key, ScheduleState(wall, "{}"))
        due = next_period(schedule.cron, served.until)
        if due is None or due > wall:
            return due
        config, now = self._config, self._clock.now()
        previous = {name: LastReported(**s) for name, s in json.loads(served.snapshots).items()}
        tests = [
            a for n in schedule.tests or self._store.tests() if (a := self._store.assessment(n))
        ]
        snapshots = {each.status.test: as_reported(each.status) for each in tests}
        # A closed test is reported a last time, and then left out.
        tests = [
            each
            for each in tests
            if not each.status.closed
            or previous.get(each.status.test) != snapshots[each.status.test]
        ]
        digest = self._draw(
            render_digest, tests, previous, now=now, templates=config.templates, zone=config.zone
        )
        after = ScheduleState(wall, json.dumps({name: asdict(s) for name, s in snapshots.items()}))
        post = addressed(report_message(digest, tests, now), schedule.to, config)
        self._store.schedules.serve(
            key, served, after, replace(post, home=self._store.home(config.file))
        )
        return next_period(schedule.cron, wall)
