from datetime import UTC, datetime, timedelta
from operator import call
from zoneinfo import ZoneInfo

import pytest

from lifemon.alerts.message import Message
from lifemon.service.report_scheduler import ReportScheduler
from tests.lab import SPRINGS, springs

PRAGUE = ZoneInfo("Europe/Prague")


def scheduled(lab, cron, start):
    recipients = '[recipients]\nhead = "http://127.0.0.1:9/never-sent"\n'
    schedule = f'[[schedules]]\ncron = "{cron}"\nto = ["head"]\n'
    lab.configure(top='timezone = "Europe/Prague"', tail=recipients + schedule).step()
    lab.clock.set(start.replace(tzinfo=PRAGUE))
    timetable(lab).serve()
    return lab


def timetable(lab):
    return ReportScheduler(lab.commands.config, lab.store, lab.clock, call)


def sent(lab):
    return [f"{d.created.astimezone(PRAGUE):%a %d %H:%M %Z}" for d in lab.store.outbox.pending()]


def test_weekday_one_is_monday_in_the_configured_zone(lab):
    running = timetable(scheduled(lab, "0 7 * * 1", datetime(2027, 1, 2)))
    for _ in range(5 * 24):
        lab.clock.advance(hours=1)
        running.serve()
    assert sent(lab) == ["Mon 04 07:00 CET"]


@pytest.mark.parametrize("restarting", [False, True])
@pytest.mark.parametrize(
    ("start", "expected"),
    [
        (datetime(2027, 3, 27, 12), ["Sun 28 03:00 CEST", "Mon 29 02:30 CEST"]),
        (datetime(2027, 10, 30, 12), ["Sun 31 02:30 CEST", "Mon 01 02:30 CET"]),
    ],
)
def test_half_past_two_is_sent_once_on_both_clock_change_days(lab, start, expected, restarting):
    running = timetable(scheduled(lab, "30 2 * * *", start))
    for _ in range(2 * 48):
        lab.clock.advance(minutes=30)
        (timetable(lab) if restarting else running).serve()
    assert sent(lab) == expected


def test_periods_missed_while_down_give_one_catch_up(lab):
    scheduled(lab, "0 7 * * *", datetime(2027, 1, 2)).clock.advance(days=5, hours=12)
    for _ in range(2):
        timetable(lab).serve()
    lab.clock.advance(hours=19)
    timetable(lab).serve()
    assert sent(lab) == ["Thu 07 12:00 CET", "Fri 08 07:00 CET"]


def test_two_daemons_that_draw_the_same_period_queue_it_once(lab):
    scheduled(lab, "0 7 * * *", datetime(2027, 1, 2)).clock.advance(hours=8)

    def overtaken(function, *arguments, **options):
        timetable(lab).serve()
        return function(*arguments, **options)

    ReportScheduler(lab.commands.config, lab.store, lab.clock, overtaken).serve()
    assert len(sent(lab)) == 1


def test_a_report_says_what_changed_since_the_last(sqlite_lab):
    lab = scheduled(sqlite_lab.write("a.csv", springs(3)), "@daily", datetime.now(UTC))
    for rows in ([], SPRINGS[3:5]):
        lab.append("a.csv", "".join(rows)).clock.offset += timedelta(days=1)
        lab.step()
        timetable(lab).serve()
    outbox = lab.store.outbox
    report = Message.from_json(outbox.message(outbox.pending()[-1]))
    assert "2 new failures" in report.text
    assert (report.kind, list(report.attachments), len(report.images)) == ("report", ["t.html"], 1)
