"""How good the forecasts from measurements are: `python -m benchmarks.forecasts [FOLDER]`.

Each test is written to a file and replayed through the reader, from its third failure on. FOLDER
holds the files of real paths, which are left out without it.
"""

import csv
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from lifemon.assess.analyses.forecasts import summarise_paths
from lifemon.ingest.counters.reader import paths_of, read_counter
from lifemon.ingest.source import Source
from lifemon.records.measurements import SpecimenPath
from lifemon.records.observation import State

Paths = dict[str, tuple[np.ndarray, np.ndarray]]  # by specimen, its ages and values
REAL = {
    "Virkler": ("virkler.csv", {"above": 30}),
    "Alloy-A": ("alloy-a.csv", {"above": 1.59}),
    "luminosity": ("luminosity.csv", {"below": 0.6}),
}
FADED = {"below": 0.8}
MOST_LOOKS, SPECIMENS, TESTS = 8, 16, 60


@dataclass(frozen=True)
class Outcome:
    """One forecast, beside what came true."""

    look: int
    crossed: float  # between the two readings around the limit, by interpolation
    seen: float  # the first reading beyond it, which is the life in the ledger
    line: float
    life: tuple[float, float, float] | None
    unusual: bool


def lives(ages: np.ndarray, values: np.ndarray, limit: dict) -> tuple[float, float] | None:
    ((side, bound),) = limit.items()
    beyond = values - bound if side == "above" else bound - values
    if not (beyond > 0).any():
        return None
    at = int(np.argmax(beyond > 0))
    return float(np.interp(0, beyond[at - 1 : at + 1], ages[at - 1 : at + 1])), float(ages[at])


def looks(paths: Paths, limit: dict, folder: Path) -> Iterator[list[SpecimenPath]]:
    """The paths as lifemon has them at each of several ages, the first being the third failure."""
    ends = sorted(life[1] for each in paths.values() if (life := lives(*each, limit)))
    times = np.unique(np.concatenate([ages for ages, _ in paths.values()]))
    times = times[(times >= ends[2]) & (times < ends[-1])]
    picked = np.unique(np.linspace(0, len(times) - 1, MOST_LOOKS).round().astype(int))
    settings = {"columns": {"specimen": "specimen"}, "fails_when": {"column": "x", **limit}}
    source, file = Source(folder=folder, kind="counter", **settings), folder / "paths.csv"
    file.write_text("specimen,cycles,x\n")
    position, before = None, -1.0
    for now in times[picked]:
        with file.open("a") as out:
            for name, (ages, values) in paths.items():
                new = (ages > before) & (ages <= now)
                out.writelines(
                    f"{name},{a:g},{v:.5f}\n" for a, v in zip(ages[new], values[new], strict=True)
                )
        read = read_counter(file, file.name, source, position)
        position, before = read.position, now
        found = paths_of(position.current.values(), read.limit)
        yield [replace(p, state=State.FAILED if p.crossed else State.RUNNING) for p in found]


def replay(paths: Paths, limit: dict, folder: Path) -> Iterator[Outcome]:
    for look, found in enumerate(looks(paths, limit, folder)):
        summary = summarise_paths(found, 0.9)
        for forecast in summary.forecasts:
            ages, values = paths[forecast.specimen]
            if truth := lives(ages, values, limit):
                slope, start = np.polyfit(
                    ages[ages <= forecast.age], values[ages <= forecast.age], 1
                )
                life = forecast.life if forecast.basis == "peers" else None
                figures = life and (life.value, life.lower, life.upper)
                line = (next(iter(limit.values())) - start) / slope
                yield Outcome(look, *truth, line, figures, forecast.specimen in summary.unusual)


def figures(outcomes: list[Outcome]) -> dict[str, float]:
    made = [each for each in outcomes if each.life]
    crossed, seen, line = np.array([(o.crossed, o.seen, o.line) for o in made]).T
    value, lower, upper = np.array([each.life for each in made]).T
    first = np.array([each.look == 0 for each in made])
    error = np.abs(value / crossed - 1)
    return {
        "forecasts": len(made),
        "none made": 1 - len(made) / len(outcomes),
        "error at the third failure": np.median(error[first]),
        "a line's then": np.median(np.abs(line / crossed - 1)[first]),
        "error from then on": np.median(error),
        "a line's": np.median(np.abs(line / crossed - 1)),
        "error against the reading": np.median(np.abs(value / seen - 1)),
        "bounds hold the crossing": np.mean((lower <= crossed) & (crossed <= upper)),
        "and the reading": np.mean((lower <= seen) & (seen <= upper)),
        "at the third failure": np.mean(((lower <= crossed) & (crossed <= upper))[first]),
        "width of the bounds": np.median((upper - lower) / crossed),
        "named as unusual": np.mean([each.unusual for each in outcomes]),
    }


def real_paths(file: Path) -> Paths:
    header, *rows = csv.reader(file.read_text().splitlines())
    name, age, value = (0, 1, 2) if header[0] == "specimen" else (2, 0, 3)
    return {
        each: tuple(np.array([(r[age], r[value]) for r in rows if r[name] == each], float).T)
        for each in dict.fromkeys(row[name] for row in rows)
    }


def cells(rng: np.random.Generator, *, knee: bool, noise: float) -> Paths:
    """Capacities that reach 0.8 at Weibull lives. No two have the same shape."""
    paths = {}
    for number in range(SPECIMENS):
        life = 600 * rng.weibull(5)
        ages = np.arange(2.0, 1400, 2)
        share = ages / life
        if knee:  # a steady fade, and from somewhere late in life a much faster one
            start, steady = rng.uniform(0.6, 0.8), rng.uniform(0.35, 0.55)
            late = np.maximum(0, share - start) / (1 - start)
            worn = steady * share + (1 - steady) * late**2
        else:
            worn = share ** (1.5 * rng.lognormal(0, 0.15))
        paths[f"C{number}"] = ages, 1 - 0.2 * np.minimum(worn, 3) + rng.normal(0, noise, len(ages))
    return paths


SIMULATED: dict[str, Callable[[np.random.Generator], Paths]] = {
    "a knee": lambda rng: cells(rng, knee=True, noise=0),
    "noise of 5 % of the wear": lambda rng: cells(rng, knee=False, noise=0.01),
    "a knee, and that noise": lambda rng: cells(rng, knee=True, noise=0.01),
}


def simulated(name: str, tests: int, folder: Path) -> list[Outcome]:
    rng = np.random.default_rng(2027)
    return [each for _ in range(tests) for each in replay(SIMULATED[name](rng), FADED, folder)]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        outcomes = {
            name: list(replay(real_paths(Path(sys.argv[1]) / file), limit, folder))
            for name, (file, limit) in (REAL.items() if sys.argv[1:] else ())
        }
        outcomes |= {name: simulated(name, TESTS, folder) for name in SIMULATED}
    table = {name: figures(each) for name, each in outcomes.items()}
    print(f"| | {' | '.join(table)} |\n|{' --- |' * (len(table) + 1)}")
    for row in next(iter(table.values())):
        shown = (
            f"{f[row]:,}" if row == "forecasts" else f"{100 * f[row]:.1f} %" for f in table.values()
        )
        print(f"| {row} | {' | '.join(shown)} |")


if __name__ == "__main__":
    main()
