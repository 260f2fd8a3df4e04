"""Expected dates are from the calendar: 1 January 2027 is a Friday."""

from datetime import datetime

import pytest

from lifemon.config.cron import checked_cron, next_period


@pytest.mark.parametrize(
    ("expression", "days"),
    [
        ("0 7 * * 1", [4, 11, 18]),
        ("0 7 * * MON", [4, 11, 18]),
        ("0 7 * * 0", [3, 10, 17]),
        ("0 7 * * 7", [3, 10, 17]),
        ("0 7 * * 1-5", [1, 4, 5]),
        ("0 7 * * sat-sun", [2, 3, 9]),
        ("0 7 * * */3", [2, 3, 6]),
        ("0 7 6 * mon", [4, 6, 11]),  # either day field
        ("0 7 */2 * mon", [11, 25, 1]),  # both, since one starts with *
        ("0 7 */10 jan *", [1, 11, 21]),
        ("@weekly", [3, 10, 17]),
    ],
)
def test_days_are_read_as_unix_cron_reads_them(expression, days):
    times = [datetime(2027, 1, 1)]
    for _ in days:
        times.append(next_period(expression, times[-1]))
    assert [time.day for time in times[1:]] == days


@pytest.mark.parametrize(
    "expression",
    [
        "0 7 * *",
        "60 7 * * *",
        "0 7 * * moonday",
        "0 7 30 2 *",
        "0 9-7 * * *",
        "*/0 * * * *",
        "? * * * *",
    ],
)
def test_a_wrong_expression_is_refused(expression):
    with pytest.raises(ValueError, match=r"write|never"):
        checked_cron(expression)
