"""The real daemon, as a process of its own, under the loads that it is meant for. Needs Linux.

python -m benchmarks.daemon_speed [alerts|idle|thousand|row|backlog|memory|counter|...]
"""

import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path

from benchmarks.counter_speed import Rig
from lifemon.ingest.source import Source
from tests.lab import HEADER, SHARED, SPRINGS, Lab, springs, until
from tests.receivers import Webhook, mail_server

Rows = Iterator[tuple[str, str, str]]  # work, result, target
COMMAND = Path(sys.executable).with_name("lifemon")


def many_tests(folder: Path, count: int, settings: str, tail: str = "") -> tuple[Lab, list[str]]:
    """The test named N watches rig/N."""
    lab, names = Lab(folder), [f"t{number}" for number in range(count)]
    tests = (f'[tests.{n}]\n{settings}\nsources = [{{ folder = "rig/{n}" }}]\n' for n in names)
    lab.file.write_text("".join(tests) + tail)
    return lab, names


def children(process: subprocess.Popen) -> list[str]:
    tasks = Path(f"/proc/{process.pid}/task").glob("*/children")
    return [pid for task in tasks for pid in task.read_text().split()]


def megabytes(pid: int | str) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6


def processor_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def delay(act, done) -> float:
    start = time.perf_counter()
    act()
    while not done():
        time.sleep(0.002)
        assert time.perf_counter() - start < 120
    return time.perf_counter() - start


def spread(seconds: list[float]) -> str:
    median, p95 = statistics.median(seconds), statistics.quantiles(seconds, n=20)[-1]
    figures = {"median": median, "p95": p95, "worst": max(seconds)}
    return ", ".join(f"{name} {1000 * value:.0f} ms" for name, value in figures.items())


def lives(count: int, seed: int = 1) -> list[str]:
    chance = random.Random(seed)
    ages = sorted(chance.weibullvariate(1000, 1.6) + 0.001 for _ in range(count))
    return [f"P{n},{age:.3f},{'S' if n % 10 == 9 else 'F'}\n" for n, age in enumerate(ages)]


def alerts(folder: Path) -> Rows:
    """The tests stop one after another, while their reports are being drawn."""
    with Webhook() as hook, mail_server() as box:
        recipients = f'[recipients]\nlab = ["{hook.url}", "lab@example.com"]\n{box.table()}'
        lab, names = many_tests(folder, 100, SHARED + '\nnotify = "lab"', recipients)
        for name in names:
            lab.write(f"{name}/a.csv", springs(8))
        hooks, mails = [], []
        with lab.process():
            until(lambda: len(lab.store.tests()) == 100, 120)
            for told, name in enumerate(names):
                time.sleep(0.1)
                hooks.append(
                    delay(
                        lambda name=name: lab.append(f"{name}/a.csv", "".join(SPRINGS[8:10])),
                        lambda told=told: len(hook.received) > told,
                    )
                )
                mails.append(hooks[-1] + delay(int, lambda told=told: len(box.mails) > told))
    yield "row written to stop webhook received, 100 tests", spread(hooks), "p95 under 250 ms"
    yield "the same, until the mail too is received", spread(mails), "under 1 s"


def idle(folder: Path) -> Rows:
    lab, names = many_tests(folder, 100, 'clock = "own"', '[web]\nlisten = "127.0.0.1:0"')
    for name in names:
        for number, line in enumerate(lives(100)):
            lab.write(f"{name}/{number}.csv", HEADER + line)
    with lab.process() as daemon:
        until(lambda: len(list(folder.glob("reports/*.html"))) == 101, 600)
        result = idle_use(daemon)
    yield "idle with 100 tests, 10,000 files and the dashboard", result, "2 %, 250 MB"


def thousand(folder: Path) -> Rows:
    with Webhook() as hook:
        tail = f'[recipients]\nlab = "{hook.url}"\n[web]\nlisten = "127.0.0.1:0"'
        lab, names = many_tests(folder, 1000, SHARED + '\nnotify = "lab"', tail)
        for name in names:
            lab.write(f"{name}/a.csv", springs(8))
        with lab.process() as daemon:
            until(lambda: time.sleep(1) or len(list(folder.glob("reports/*.html"))) == 1001, 1800)
            at_rest = idle_use(daemon)
            stops = []
            for told, name in enumerate(names[::10]):
                time.sleep(0.1)
                append = partial(lab.append, f"{name}/a.csv", "".join(SPRINGS[8:10]))
                stops.append(delay(append, lambda told=told: len(hook.received) > told))
    yield "row written to stop webhook received, 1,000 tests", spread(stops), "p95 under 250 ms"
    yield "idle with 1,000 tests and the dashboard", at_rest, "5 %, 500 MB"


def row(folder: Path) -> Rows:
    """Each row is a failure, and its webhook carries the whole status document."""
    for size, clock in product((1000, 100_000), ("shared", "own")):
        with Webhook() as hook:
            settings = f'clock = "{clock}"\nspecimens = {size + 100}\nstations = 1\n'
            lab = Lab(folder / f"{clock}{size}").configure(
                settings + 'notify = "lab"\nalert_on = "failure"',
                tail=f'[recipients]\nlab = "{hook.url}"',
            )
            rows, delays = lives(size + 100), []
            if clock == "own":
                random.Random(1).shuffle(rows)
            lab.write("a.csv", HEADER + "".join(rows[:size]))
            with lab.process():
                until(lambda lab=lab: (lab.folder / "reports" / "t.html").exists(), 300)
                for line in rows[size : size + 40]:
                    time.sleep(1)
                    hook.requests.clear()
                    hook.received.clear()
                    start = time.perf_counter()
                    lab.append("a.csv", line.replace(",S", ",F"))
                    until(lambda hook=hook: hook.received)
                    delays.append(hook.arrivals[-1] - start)
        work = f"row appended to {size:,}, {clock} clock, until its whole webhook is received"
        yield work, spread(delays), "150 ms" if size == 1000 else "1 s"


def idle_use(daemon: subprocess.Popen) -> str:
    until(lambda: time.sleep(1) or not children(daemon), 600)
    before = processor_seconds(daemon.pid)
    time.sleep(60)
    share = (processor_seconds(daemon.pid) - before) / 60
    return f"{100 * share:.1f} % of a core, {megabytes(daemon.pid):.0f} MB"


def backlog(folder: Path) -> Rows:
    took, content = [], HEADER + "".join(lives(100_000))
    for run in range(5):
        lab = Lab(folder / str(run)).configure('clock = "shared"\nspecimens = 100000')
        took.append(timed("run", "--once", "-c", lab.write("a.csv", content).file))
        assert lab.store.status("t").counts.running == 0
    result = f"median {statistics.median(took):.1f} s, worst {max(took):.1f} s"
    yield "first import of 100,000 rows, with its report", result, "10 s"


def memory(folder: Path) -> Rows:
    for tests in (100, 1):
        size, batch = 20_000 // tests, 20 if tests > 1 else 400
        lab, names = many_tests(folder / str(tests), tests, f'clock = "shared"\nspecimens = {size}')
        rows, samples, drawing = lives(size), [], 0.0
        for name in names:
            lab.write(f"{name}/a.csv", HEADER)
        with lab.process() as daemon:
            for start in range(0, size, batch):
                left = size - start - batch
                for name in names:
                    lab.append(f"{name}/a.csv", "".join(rows[start : start + batch]))
                    until(lambda lab=lab, n=name, left=left: running(lab, n) == left, 120)
                if (start + batch) % (size // 5) == 0:
                    drawing = max([drawing, *map(megabytes, children(daemon))])
                    time.sleep(12)  # at rest, as between two real events
                    samples.append(f"{megabytes(daemon.pid):.0f}")
            peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{daemon.pid}/status").read_text())
        work = f"memory after each 4,000 of 20,000 events, in {tests} test{'s' * (tests > 1)}"
        busy = (
            f"peak {int(peak[1]) * 1024 / 1e6:.0f} MB, and {drawing:.0f} MB in the drawing process"
        )
        yield work, f"{', '.join(samples)} MB at rest; {busy}", "level"


def running(lab: Lab, name: str) -> int | None:
    time.sleep(0.02)
    status = lab.store.status(name)
    return status.counts.running if status and status.age else None


def counter(folder: Path) -> Rows:
    lab = Lab(folder).configure('clock = "own"', 'kind = "counter"')
    rig = Rig(lab.rig / "A.csv", 1024, Source(folder=lab.rig, kind="counter"))
    os.sync()  # or the database's first commit would wait for the gigabyte

    def seen() -> bool:
        status = lab.store.status("t")
        return bool(status and status.age == rig.cycles)

    with lab.process():
        until(seen, 120)
        delays = [time.sleep(0.5) or delay(lambda: rig.run(1), seen) for _ in range(40)]
    yield "line appended to a 1 GB counter, until it is in the status", spread(delays), "100 ms"


def takeover(folder: Path) -> Rows:
    work = "owner killed, until a standby's stop alert"
    if "LIFEMON_BENCHMARK_POSTGRES" not in os.environ:
        yield work, "needs LIFEMON_BENCHMARK_POSTGRES, the URL of an empty database", "10 s"
        return
    with Webhook() as hook:
        lab = Lab(folder, os.environ["LIFEMON_BENCHMARK_POSTGRES"]).write("a.csv", springs(5))
        lab.configure(SHARED + '\nnotify = "lab"', tail=f'[recipients]\nlab = "{hook.url}"')
        with lab.process(ready="L05") as owner, lab.process(ready="standing by"):
            owner.kill()
            took = delay(lambda: lab.append("a.csv", "".join(SPRINGS[5:10])), hook.kinds)
    yield work, f"{took:.1f} s", "10 s"


def timed(*arguments: object) -> float:
    start = time.perf_counter()
    subprocess.run([COMMAND, *map(str, arguments)], check=True, capture_output=True)
    return time.perf_counter() - start


def commands(folder: Path) -> Rows:
    lab = Lab(folder).write("a.csv", springs(10))
    timed("run", "--once", "-c", lab.file)
    for words, target in ((["--help"], "0.3 s"), (["status", "-c", lab.file], "1 s")):
        took = statistics.median(timed(*words) for _ in range(9))
        yield f"`lifemon {words[0]}`", f"{took:.2f} s", target
    yield "`lifemon demo`", f"{timed('demo'):.0f} s", "20 s"


def main(*chosen: str) -> None:
    print("| work | result | target |\n| --- | --- | --- |")
    for benchmark in (alerts, idle, thousand, row, backlog, memory, counter, takeover, commands):
        if not chosen or benchmark.__name__ in chosen:
            with tempfile.TemporaryDirectory() as folder:
                for cells in benchmark(Path(folder)):
                    print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
