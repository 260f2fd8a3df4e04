"""How fast files are read: `python -m benchmarks.counter_speed [MEGABYTES]`.

Writes a counter file of that size (1024 by default) to the temporary folder, and removes it.
"""

import json
import statistics
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from lifemon.ingest.counters.reader import CounterPosition, read_counter
from lifemon.ingest.formats import MEGABYTE
from lifemon.ingest.source import FailsWhen, Layout, Source
from lifemon.ingest.tables.reader import read_table
from lifemon.records.observation import State
from lifemon.records.specimen import Specimen
from lifemon.reports.export import export

HEADER = "Total Cycles;Step;Position Max (mm);Position Min (mm);Load Max (kN);Load Min (kN)\r\n"
READINGS = ";2;-65.3897326518479;-66.9063252151056;4.27191704511642;0.439072772860527\r\n"
APPENDS = 50


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / MEGABYTE


class Rig:
    """A counter file, and a reader that follows it."""

    def __init__(self, path: Path, megabytes: int, source: Source) -> None:
        self.path, self.source, self.cycles = path, source, 0
        self.position: CounterPosition | None = None
        path.write_bytes(HEADER.encode())
        while path.stat().st_size < megabytes * MEGABYTE:
            self.run(10_000)

    def run(self, cycles: int) -> None:
        numbers = range(self.cycles + 1, self.cycles + cycles + 1)
        with self.path.open("ab") as file:
            file.write("".join(f"{number}{READINGS}" for number in numbers).encode())
        self.cycles += cycles

    def read(self, *, afresh: bool = False) -> None:
        position = None if afresh else self.position
        reading = read_counter(self.path, self.path.name, self.source, position, finished=False)
        if reading.observation is None or reading.observation.age != self.cycles:
            raise SystemExit(f"Expected {self.cycles} cycles, but read {reading.observation}.")
        self.position = reading.position


def counter_row(path: Path, megabytes: int, rule: FailsWhen | None) -> str:
    rig = Rig(path, megabytes, Source(folder=path.parent, kind="counter", fails_when=rule))
    first = seconds(rig.read)
    appends = []
    for _ in range(APPENDS):
        rig.run(1)
        appends.append(1000 * seconds(rig.read))
    rig.run(1)
    later, whole = peak_megabytes(rig.read), peak_megabytes(partial(rig.read, afresh=True))
    return (
        f"| {megabytes:,} MB{' with `fails_when`' if rule else ''} | {first:.2f} s "
        f"| {whole:.1f} MB | {statistics.median(appends):.0f} ms | {max(appends):.0f} ms "
        f"| {later:.1f} MB |"
    )


def table_rows(folder: Path) -> Iterator[str]:
    for count in (25, 100_000):
        specimens = [Specimen(f"P{n}", State.FAILED, n + 0.5) for n in range(count)]
        for name in ("table.csv", "table.xlsx"):
            export(specimens, folder / name, "hours")
        records = ({"specimen": s.name, "hours": s.age, "status": "F"} for s in specimens)
        (folder / "table.jsonl").write_text("".join(json.dumps(each) + "\n" for each in records))
        reads = (
            partial(read_table, (folder / name).read_bytes(), name, Layout())
            for name in ("table.csv", "table.jsonl", "table.xlsx")
        )
        best = (min(seconds(read) for _ in range(3)) for read in reads)
        yield f"| {count:,} | {' | '.join(f'{1000 * each:,.1f} ms' for each in best)} |"


def main() -> None:
    size = int(sys.argv[1]) if sys.argv[1:] else 1024
    watched = FailsWhen(column="Load Max (kN)", below="80%")
    print("| counter file | first read | its memory | a new line, median | worst | its memory |")
    print("| --- | --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for megabytes, rule in ((1, None), (size, None), (16, watched)):
            print(counter_row(Path(folder) / "rig.csv", megabytes, rule), flush=True)
        print("\n| rows in a table | CSV | JSON Lines | workbook |\n| --- | --- | --- | --- |")
        print(*table_rows(Path(folder)), sep="\n")


if __name__ == "__main__":
    main()
