"""How fast limits are judged: `python -m benchmarks.measurement_speed [MEGABYTES]`.

Writes a file of 200 channels and that size (1024 by default) to the temporary folder, and removes
it. Times are the processor's, with the wall clock's beside them where the database is written.
"""

import statistics
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from functools import cache
from itertools import count
from pathlib import Path

from benchmarks.counter_speed import HEADER, READINGS
from lifemon.ingest.counters.reader import read_counter
from lifemon.ingest.formats import MEGABYTE
from lifemon.ingest.source import Source
from tests.lab import OWN, Lab, until

CHANNELS, APPENDS, SAMPLE = 200, 20, 32  # the last in MB
WIDE = "Cycle," + ",".join(f"Chain {n}" for n in range(CHANNELS)) + "\n"
START = datetime(2026, 1, 1)


@cache
def resistances(percent: int) -> str:
    """At this share of the test. By its end, a fifth of the channels are above 2."""
    worn = ((percent / 100 / (0.6 + n / 100)) ** 2 for n in range(CHANNELS))
    return ",".join(f"{1 + each:.4f}" for each in worn)


def fading(column: str, **more: object) -> dict:
    return {"fails_when": {"column": column, "below": "80%", **more}}


LAYOUTS: dict[str, tuple[str, Callable[[int], str], dict]] = {
    "a fatigue rig's trends, 6 columns": (HEADER, lambda n: f"{n}{READINGS}", fading("Load Max")),
    "2 columns": ("cycle,x\n", lambda n: f"{n},1.9{n % 89:02}\n", fading("x")),
    "a cycler's 30 columns, with `where`": (
        "Cyc#\tState\tAmp-hr" + "".join(f"\t{'V' * n}" for n in range(1, 28)) + "\n",
        lambda n: f"{n // 400}\t{'CD'[n // 200 % 2]}\t{n % 200 / 50:.8f}" + "\t0.00000" * 27 + "\n",
        fading("Amp-hr", where={"State": "D"}),
    ),
    "50 specimens by rows": (
        "cycle,cell,x,volts\n",
        lambda n: f"{n // 50 + 1},C{n % 50},1.9{n % 89:02},3.7012\n",
        {"columns": {"specimen": "cell"}, **fading("x")},
    ),
    "200 channels": (
        WIDE,
        lambda n: f"{n},{resistances(n // 1000)}\n",
        {"channels": "Chain *", "fails_when": {"above": 2}},
    ),
    "timestamps": (
        "timestamp,x,volts\n",
        lambda n: f"{START + timedelta(seconds=n)},1.9{n % 89:02},3.7012\n",
        fading("x"),
    ),
    "every cell in quotes": (
        '"cycle","x","volts","amps"\n',
        lambda n: f'"{n}","1.9{n % 89:02}","3.701234","0.501234"\n',
        fading("x"),
    ),
}


def timed(work: Callable[[], object]) -> tuple[float, float]:
    start, wall = time.process_time(), time.perf_counter()
    work()
    return time.process_time() - start, time.perf_counter() - wall


def fill(path: Path, header: str, row: Callable[[int], str], megabytes: int) -> int:
    """Gives the number of rows."""
    with path.open("w", newline="") as file:
        size = file.write(header)
        for n in count(1):
            if (size := size + file.write(row(n))) >= megabytes * MEGABYTE:
                return n
    raise AssertionError


def throughput(folder: Path) -> Iterator[str]:
    for name, (header, row, settings) in LAYOUTS.items():
        path, source = folder / "rig.csv", Source(folder=folder, kind="counter", **settings)
        rows = fill(path, header, row, SAMPLE)
        start = time.process_time()
        read = read_counter(path, path.name, source, None)
        seconds = time.process_time() - start
        assert not read.problems and max(o.line for o in read.observations.values()) == rows + 1
        yield f"| {name} | {SAMPLE / seconds:.0f} MB/s | {rows / seconds / 1000:,.0f} |"


def followed(folder: Path, megabytes: int) -> str:
    """By the daemon's pipeline, from the scan to the stored assessment with its forecasts."""
    source = 'kind = "counter"\nchannels = "Chain *"\nfails_when = { above = 2 }'
    lab = Lab(folder).configure(
        f"{OWN}\nspecimens = {CHANNELS}\nstop = {{ failures = 200 }}", source
    )
    total = megabytes * MEGABYTE // len(f"{megabytes * 700},{resistances(0)}\n")
    rows = fill(
        lab.rig / "a.csv", WIDE, lambda n: f"{n},{resistances(99 * n // total)}\n", megabytes
    )
    first, _ = timed(lambda: until(lambda: lab.step().age or time.sleep(1), 3600))

    def append(number: int) -> None:
        status = lab.append("a.csv", f"{number},{resistances(99)}\n").step()
        assert status.age == number and status.measurements.forecasts[0].basis == "peers"

    times = [timed(lambda n=n: append(n)) for n in range(rows + 1, rows + APPENDS + 1)]
    processor, wall = zip(*times, strict=True)
    tracemalloc.start()
    append(rows + APPENDS + 1)
    memory = tracemalloc.get_traced_memory()[1] / MEGABYTE
    tracemalloc.stop()
    lab.restart()
    return (
        f"| {megabytes:,} MB | {first:.1f} s | {peak_memory():.0f} MB "
        f"| {statistics.median(processor):.2f} s ({statistics.median(wall):.2f} s) "
        f"| {max(processor):.2f} s ({max(wall):.2f} s) | {memory:.1f} MB "
        f"| {(folder / 'lifemon.db').stat().st_size / MEGABYTE:.1f} MB |"
    )


def peak_memory() -> float:
    import resource  # which Windows lacks

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        print(
            "| 200 channels | first read | the process's peak | a new row, median (wall) | worst "
            "| its memory | database |\n" + "| --- " * 7 + "|"
        )
        for index, size in enumerate((SAMPLE, int(sys.argv[1]) if sys.argv[1:] else 1024)):
            print(followed(Path(scratch) / str(index), size), flush=True)
        print("\n| with `fails_when` | reads | thousand rows a second |\n| --- | --- | --- |")
        print(*throughput(Path(scratch)), sep="\n")


if __name__ == "__main__":
    main()
