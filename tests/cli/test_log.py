"""No work waits on the log, and its file stays small."""

import io
import logging
import signal
import subprocess
import sys
import threading
import warnings
from contextlib import redirect_stderr

import pytest

from lifemon.cli import log as log_module
from lifemon.cli.log import logging_to
from tests.lab import SHARED, springs, until

log = logging.getLogger("lifemon.test")


def test_a_console_that_takes_no_output_holds_back_no_stop_report_or_exit(sqlite_lab, webhook):
    title = "x" * 300_000  # in the alert, and so in the log: more than any pipe holds
    own = '{% extends "lifemon/alerts/stop.txt" %}{% block body %}' + title + "{% endblock %}"
    lab = sqlite_lab.write("../own/alerts/stop.txt", own).write("a.csv", springs(10))
    lab.configure(
        SHARED + '\nnotify = "lab"\nstop_file = "stop"',
        top='templates = "own"',
        tail=f'[recipients]\nlab = "{webhook.url}"',
    )
    arguments = [sys.executable, "-m", "lifemon", "run", "-c", lab.file]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE) as daemon:
        try:
            until((lab.folder / "stop").exists, 60)
            until((lab.folder / "reports" / "t.html").exists, 60)
            until(lambda: "message of t reached" in (lab.folder / "logs/lifemon.log").read_text())
            lab.append("a.csv", "X,x,F\n")
            until(lambda: "problem" in webhook.kinds())
            if sys.platform != "win32":  # which has no signal to send without a console
                daemon.send_signal(signal.SIGTERM)
                assert daemon.wait(30) == 0
        finally:
            daemon.kill()
    assert webhook.kinds()[0] == "stop"


def test_a_console_that_was_blocked_says_how_much_it_missed(monkeypatch):
    monkeypatch.setattr(log_module, "_MOST_WAITING", 3)
    reached, free = threading.Event(), threading.Event()

    class Console(io.StringIO):
        def write(self, text):
            reached.set()
            free.wait(30)
            return super().write(text)

    with redirect_stderr(Console()) as console, logging_to():
        log.info("first")
        reached.wait(30)
        for number in range(10):
            log.info("line %d", number)
        free.set()
        until(lambda: "line 2" in console.getvalue())
        log.info("last")
    *_, kept, gap, last = console.getvalue().splitlines()
    assert (kept[-6:], gap[:20], last[-4:]) == ("line 2", "... 7 lines left out", "last")


@pytest.mark.filterwarnings("always")
def test_pythons_warnings_are_logged_and_other_libraries_records_are_not(tmp_path, capsys):
    with logging_to(tmp_path / "log"):
        warnings.warn("overflow", stacklevel=1)
        logging.getLogger("library").error("a secret address")
    for text in (tmp_path / "log").read_text(), capsys.readouterr().err:
        assert ("overflow" in text, "secret" in text) == (True, False)


def test_the_file_is_rotated_and_loses_nothing_while_a_viewer_has_it(tmp_path, monkeypatch):
    monkeypatch.setattr(log_module, "_LARGEST_FILE", 100)
    file, older = tmp_path / "lifemon.log", tmp_path / "lifemon.log.1"

    def write(numbers):
        with logging_to(file):
            for number in numbers:
                log.info("%d", number)
        lines = (older.read_text() + file.read_text()).splitlines()
        return [int(line.split()[-1]) for line in lines]

    assert write(range(10)) == [4, 5, 6, 7, 8, 9]
    with file.open():
        assert write(range(10, 14))[-6:] == [8, 9, 10, 11, 12, 13]
    assert sorted(tmp_path.iterdir()) == [file, older]


def test_a_file_that_cannot_be_written_is_mentioned_once_and_stops_nothing(sqlite_lab):
    lab = sqlite_lab.write("../logs", "a file where the folder should be")
    result = lab.write("a.csv", springs(3)).run("run", "--once")
    assert (result.code, result.err.count("`log_file`")) == (0, 1)


def test_the_log_is_never_read_as_a_rigs(sqlite_lab):
    lab = sqlite_lab.configure(top='log_file = "rig/lifemon.log"').write("a.csv", springs(3))
    assert lab.run("run", "--once").code == 0
    assert "L01" in (lab.rig / "lifemon.log").read_text("utf-8")
    assert lab.step().problems == ()
