"""The daemon as it is run: real processes, threads, file events and receivers."""

import json
import os
import shutil
import signal
import socket
import sys
import threading
from dataclasses import astuple
from urllib.parse import quote

import httpx
import pytest

from lifemon.daemon.watcher import Watcher
from lifemon.files import write_atomically
from tests.lab import HEADER, SHARED, SPRINGS, Lab, command, springs, until
from tests.receivers import free_port
from tests.service.facts import settings_of

# So long that only a file event can explain a prompt answer.
NO_SCANS = 'scan_every = "1h"'


def failed(lab, test="t"):
    status = lab.store.status(test)
    return status and status.counts.failed


def test_rows_appended_one_at_a_time_give_the_analysis_and_one_stop(lab, webhook, mailbox):
    recipients = f'[recipients]\nlab = ["{webhook.url}", "lab@example.com"]\n{mailbox.table()}'
    lab.configure(SHARED + '\nnotify = ["lab"]', top=NO_SCANS, tail=recipients)
    lab.write("a.csv", HEADER)
    with lab.daemon() as daemon:
        for ended, row in enumerate(SPRINGS, 1):
            lab.append("a.csv", row)
            until(lambda ended=ended: lab.store.status("t").counts.running == 25 - ended)
        until(daemon.published)
    assert lab.run("run", "--once").code == 0

    live = lab.run("status", "t", "--json").json
    whole = command("analyze", lab.rig / "a.csv", "--json").json
    for key in ("counts", "verdict", "weibull", "trace", "kaplan_meier"):
        assert live[key] == whole[key]
    assert webhook.kinds() == ["stop"]
    assert [mail["Subject"] for mail in mailbox.mails] == [lab.alerts[0].subject]
    assert (live["verdict"]["rule"], live["verdict"]["failures"]) == ("stability", 10)
    assert live["verdict"]["headline"] in (lab.folder / "reports" / "t.html").read_text("utf-8")
    assert 't.html"' in (lab.folder / "reports" / "index.html").read_text("utf-8")


@pytest.mark.posix
@pytest.mark.parametrize("name", ["SIGTERM", "SIGINT"])
def test_a_signal_ends_it_cleanly(sqlite_lab, name):
    with sqlite_lab.write("a.csv", springs(3)).process() as process:
        until(lambda: failed(sqlite_lab) == 3)
        process.send_signal(getattr(signal, name))
        assert process.wait(30) == 0
        assert "Traceback" not in process.log()


def test_a_second_daemon_on_the_same_file_is_refused(sqlite_lab):
    with sqlite_lab.process():
        result = sqlite_lab.run("run", "--once")
    assert result.code == 1
    assert "already running" in result.err
    assert sqlite_lab.run("run", "--once").code == 0


@pytest.mark.posix
def test_systemd_hears_of_readiness_and_progress(sqlite_lab):
    name = f"@lifemon-test-{os.getpid()}" if sys.platform == "linux" else f"/tmp/l{os.getpid()}"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(name.replace("@", "\0"))
        systemd.settimeout(30)
        with sqlite_lab.process(env=os.environ | {"NOTIFY_SOCKET": name}):
            assert [systemd.recv(99) for _ in range(2)] == [b"READY=1", b"WATCHDOG=1"]


def test_file_events_come_from_a_folder_that_was_deleted_and_made_again(sqlite_lab):
    lab, woken, watcher = sqlite_lab, threading.Event(), Watcher()
    sources = lab.commands.config.tests["t"].sources
    watcher.start()
    watcher.follow(sources, woken.set)
    shutil.rmtree(lab.rig)
    assert woken.wait(30)
    lab.rig.mkdir()
    woken.clear()
    watcher.follow(sources, woken.set)
    lab.write("a.csv", HEADER)
    assert woken.wait(30)
    watcher.stop()


def test_commands_beside_the_daemon_are_acted_on(lab, tmp_path):
    lab.configure(SHARED + "\nstop = { failures = 3 }", top=NO_SCANS).write("a.csv", springs(2))
    with lab.daemon():
        assert lab.run("record", "t", "X", "F", "30", "--why", "seen").code == 0
        until(lambda: lab.kinds() == ["stop"])
        assert lab.run("backup", tmp_path / "copy.db").code == 0
        assert lab.run("void", "t", "X", "--why", "a mistake").code == 0
        until(lambda: lab.kinds() == ["stop", "withdrawn"])
    lab.database = "copy.db"
    assert lab.configure().run("events", "t", "--json").json[-1]["kind"] == "stop announced"


def test_a_changed_configuration_is_taken_on_and_a_wrong_one_is_not(lab, caplog):
    lab.configure(top=NO_SCANS).write("a.csv", springs(3))
    with lab.daemon() as daemon:
        good = lab.file.read_text()
        lab.file.write_text(good.replace("specimens", "specimen"))
        until(lambda: "Did you mean `specimens`" in caplog.text)
        lab.append("a.csv", SPRINGS[3])
        until(lambda: daemon.store.status("t").counts.failed == 4)

        lab.file.write_text(good + "[tests.t.stop]\nfailures = 5\n")
        until(lambda: daemon.store.entries("t")[-1].kind == "reconfigured")
        lab.append("a.csv", SPRINGS[4])
        until(lambda: lab.kinds() == ["stop"])


def test_a_reload_moves_the_dashboard_unless_the_new_port_is_taken(sqlite_lab, webhook, caplog):
    def listen(port):
        sqlite_lab.configure(tail=f'[web]\nlisten = "127.0.0.1:{port}"')

    listen(free_port())
    with sqlite_lab.daemon() as daemon:
        first = daemon.url
        listen(webhook.server_port)
        until(lambda: "cannot listen" in caplog.text)
        assert httpx.get(f"{first}/api/tests/t", trust_env=False).json()["test"] == "t"
        listen(free_port())
        until(lambda: daemon.url != first)
        assert httpx.get(f"{daemon.url}/healthz", trust_env=False).status_code == 200


def test_a_test_dropped_from_the_configuration_is_no_longer_listed(lab):
    lab.configure(tail='[tests.u]\nclock = "own"\nsources = [{ folder = "rig" }]').run(
        "run", "--once"
    )
    assert [each["test"] for each in lab.run("status", "--json").json] == ["t", "u"]
    lab.configure().run("run", "--once")
    assert lab.store.tests() == ["t"]


def test_each_sample_file_reads_from_a_watched_folder(tmp_path, sample_files):
    for number, case in enumerate(json.loads((sample_files / "expected.json").read_text())):
        settings = [f"{k[2:]} = '{v}'" for k, v in zip(*[iter(case["options"])] * 2, strict=True)]
        lab = Lab(tmp_path / str(number))
        lab.configure('clock = "own"', "\n".join(settings))
        status = lab.write(case["file"], (sample_files / case["file"]).read_bytes()).step()
        lab.restart()
        if "refused_naming" in case:
            problem = status.problems[0]
            # An option is named as the setting that it stands for.
            named = f"{problem.line} {astuple(problem.facts)} {settings_of(problem)}"
            assert all(word.removeprefix("--") in named for word in case["refused_naming"]), case
            continue
        assert (status.counts.failed, status.counts.suspended) == (
            case["failed"],
            case["suspended"],
        )
        fit = status.weibull and {
            "shape": status.weibull.shape.value,
            "scale": status.weibull.scale.value,
        }
        expected = case["weibull"] and pytest.approx(case["weibull"], rel=1e-5)
        assert (fit, status.problems) == (expected, ()), case


@pytest.mark.parametrize(
    ("name", "file"),
    [("aux.left", "aux~.left.html"), ("COM1 .a", "COM1~ .a.html"), ("auxiliary", "auxiliary.html")],
)
def test_a_name_that_windows_takes_for_a_device_gets_a_report(sqlite_lab, name, file):
    lab = sqlite_lab.write("a.csv", springs(1))
    lab.file.write_text(lab.file.read_text().replace("tests.t", f'tests."{name}"'))
    assert lab.run("run", "--once").code == 0
    assert name in (lab.folder / "reports" / file).read_text("utf-8")
    assert f'href="./{quote(file)}"' in (lab.folder / "reports" / "index.html").read_text("utf-8")


@pytest.mark.posix
def test_a_configuration_behind_a_link_is_followed_when_it_is_saved_by_renaming(sqlite_lab):
    """As compose.yaml has it: the folder is mounted, and the link lies beside the state."""
    lab, mounted = sqlite_lab.write("a.csv", springs(3)), sqlite_lab.folder / "etc" / "lifemon.toml"
    mounted.parent.mkdir()
    lab.file.symlink_to(lab.file.rename(mounted))
    with lab.daemon():
        write_atomically(mounted, mounted.read_bytes() + b"[tests.t.stop]\nfailures = 3\n")
        until(lambda: lab.kinds() == ["stop"])
    assert list(mounted.parent.iterdir()) == [mounted]
