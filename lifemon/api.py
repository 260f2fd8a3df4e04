"""Analysing finished tables or ages in memory, with no configuration or database."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby, islice
from os import PathLike
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike
from tzlocal import get_localzone

from lifemon.assess.analyses.comparison import compare_samples
from lifemon.assess.analyses.modes import ModeAnalysis, summarise_modes
from lifemon.assess.assessment import assess_roster
from lifemon.assess.specimens.builder import RosterBuilder
from lifemon.assess.specimens.roster import Roster, roster_of
from lifemon.errors import InputError, NoFitError
from lifemon.ingest.advice import said_once
from lifemon.ingest.arrays import observations_of
from lifemon.ingest.counters.suggestion import MeasurementsError
from lifemon.ingest.errors import UnreadableError
from lifemon.ingest.formats import check_size
from lifemon.ingest.source import Layout
from lifemon.ingest.tables.reader import Table, read_table
from lifemon.ingest.tables.whole_test import problem_when_alone
from lifemon.problems.facts import Age, Names
from lifemon.problems.kinds.columns import OnlyFailures
from lifemon.problems.kinds.files import NoRows
from lifemon.problems.kinds.history import FileUnits
from lifemon.problems.kinds.specimens import UnnamedAges
from lifemon.problems.note import Note
from lifemon.problems.notes.specimens import AgedByTheClock, ClockRanOn
from lifemon.problems.problem import Problem, ProblemsError
from lifemon.records.analyses import Comparison
from lifemon.records.files import ScannedFiles
from lifemon.records.ledger import Entry, Rank
from lifemon.records.observation import Observation, State
from lifemon.records.setup import BoundsMethod, Setup
from lifemon.records.specimen import Specimen
from lifemon.records.status import Assessment, Status
from lifemon.scan.columns import column_levels
from lifemon.scan.folder import rank_of
from lifemon.scan.repeats import link_tables, nameless_tables
from lifemon.settings import checked
from lifemon.sharing import read_shared
from lifemon.stats.lifedata import LifeData

File = str | PathLike[str]


def analyze(data: LifeData | File | Sequence[File], **options: Any) -> Status:
    """Assess life data, a file or several files as one whole test.

    The options are a test's settings (`specimens`, `clock`, `stop`, `confidence`, `bounds`, ...)
    and a source's (`columns`, `failure`, `decimal`, ...). Raises InputError at any
    problem, except one about the model or an unused column, which is listed in `problems`.
    """
    return _with_all_rows(assess_data(data, **options).status)


def assess_data(data: LifeData | File | Sequence[File], **options: Any) -> Assessment:
    """As `analyze`, with all that a report needs."""
    if "column" in options:  # as the command spells it
        options["columns"] = options.pop("column")
    layout = checked(Layout, **{k: options.pop(k) for k in Layout.model_fields if k in options})
    given = options.get("specimens")
    # The table's own count takes the place of this 1, once it is known.
    filled = {"clock": options.get("clock") or "shared", "specimens": 1 if given is None else given}
    setup = checked(Setup, **options | filled)
    layout = layout.under(setup.stress)
    columns, problems = {}, list[Problem]()
    if isinstance(data, LifeData):
        name, entries = "data", _entries({"data": list(observations_of(data))}, Rank.SHEET)
    else:
        paths = _paths(data)
        tables = {
            str(path): _read(path, layout, setup.unit, alone=len(paths) == 1) for path in paths
        }
        unit = _common_unit(tables)
        setup = setup.model_copy(update={"unit": setup.unit or unit})
        if not options.get("clock") and any(map(_has_used_survivors, tables.values())):
            setup = setup.model_copy(update={"clock": "own"})
        problems += [
            d
            for file, table in tables.items()
            for d in _meaning_problems(file, table, layout, given)
        ]
        rows = {file: _whole(file, table, setup, given) for file, table in tables.items()}
        entries = _entries(rows)
        name, numbers = paths[0].stem, (entry.number for entry in entries)
        for file, table in tables.items():
            columns[file] = column_levels(table, list(islice(numbers, len(rows[file]))))
    files = groupby(entries, key=lambda entry: entry.file)
    links = link_tables(t for _, some in files for t in nameless_tables(list(some)))
    scanned = ScannedFiles(problems=tuple(problems), links=tuple(links), columns=columns)
    builder = RosterBuilder.of(entries, setup, scanned)
    if given is None:
        left_out = sum(each.count for names in builder.names.values() for each in names.left_out)
        setup = setup.model_copy(update={"specimens": builder.table.total() + left_out or None})
    roster = roster_of(replace(builder, setup=setup))
    assessment = assess_roster(name, setup, roster, scanned, {})
    _refuse([each for each in assessment.status.problems if not each.facts.all_read])
    status = _as_finished(assessment.status)
    noted = (*_notes_on_defaults(roster, setup, status), *status.noted)
    return replace(assessment, status=replace(status, noted=noted))


def _as_finished(status: Status) -> Status:
    """No remedy may then call for a ledger or a configuration."""
    return replace(
        status,
        problems=tuple(replace(each, watched=False) for each in status.problems),
        groups={name: _as_finished(group) for name, group in status.groups.items()},
        watched=False,
    )


def _with_all_rows(status: Status) -> Status:
    groups = {name: _with_all_rows(group) for name, group in status.groups.items()}
    return replace(status, kaplan_meier=tuple(status.kaplan_meier), groups=groups)


def _notes_on_defaults(roster: Roster, setup: Setup, status: Status) -> Iterator[Note]:
    """Where the defaults, a shared clock and a whole test, may not be what the table meant."""
    running = (State.RUNNING, State.WAITING) if setup.clock == "shared" and roster.age else ()
    specimens = (each.specimen for each in roster.resolved)
    if aged := [s.name for s in specimens if s.state in running and s.age != roster.age]:
        yield AgedByTheClock(Age(roster.age, setup.unit), Names.of(aged), rests_on_it=False)
    if roster.age != status.age:
        yield ClockRanOn(roster.age)


def _paths(data: File | Sequence[File]) -> list[Path]:
    try:
        return [Path(data)] if isinstance(data, str | PathLike) else [Path(each) for each in data]
    except TypeError:
        raise InputError(
            "Give a path, a list of paths, or ages as LifeData(failures=[...])."
        ) from None


def _read(path: Path, layout: Layout, unit: str | None, *, alone: bool) -> Table:
    try:
        check_size(path.stat().st_size)
        table = read_table(
            read_shared(path),
            path.name,
            layout,
            zone=get_localzone(),
            unit=unit,
            thorough=True,
            ask=problem_when_alone if alone else None,
        )
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except MeasurementsError as error:
        message = f"{path}: {error.for_file(path.parent.as_posix(), path.name)}"
        raise ProblemsError([error.problem.in_file(str(path))], message) from None
    except UnreadableError as error:
        raise ProblemsError([error.problem.in_file(str(path))]) from None
    _refuse([each.in_file(str(path)) for each in said_once(table.problems)])
    if not table.observations:
        raise ProblemsError([Problem.of(NoRows(), str(path))])
    return table


def _has_used_survivors(table: Table) -> bool:
    """Specimens that entered at different ages cannot share a clock."""
    rows = table.observations
    return len({row.entry for row in rows}) > 1 and not all(row.state.ended for row in rows)


def _meaning_problems(
    file: str, table: Table, layout: Layout, specimens: object
) -> Iterator[Problem]:
    yield from (each.in_file(file) for each in table.meaning_problems)
    survivors = any(row.count and row.state is not State.FAILED for row in table.observations)
    if layout.inspected is not None and specimens is None and not survivors:
        yield Problem.of(OnlyFailures(file), file)


def _common_unit(tables: Mapping[str, Table]) -> str | None:
    if not tables:
        raise InputError("Give at least one file to analyse.")
    units = {table.unit: file for file, table in tables.items() if table.unit}
    if len(units) > 1:
        raise ProblemsError([Problem.of(FileUnits(tuple(units.items())))])
    return next(iter(units), None)


def _whole(file: str, table: Table, setup: Setup, given: object) -> Sequence[Observation]:
    """Where nothing else says how many specimens there are, an unnamed running row is one."""
    rows = table.observations
    if (given is not None and setup.clock == "shared") or any(row.specimen for row in rows):
        return rows
    running = {row.age for row in rows if row.state is State.RUNNING and row.count}
    if setup.clock == "shared" and len(running) > 1:
        raise ProblemsError([Problem.of(UnnamedAges(), file)])
    return [
        replace(row, specimen=f"{file} row {index}")
        if row.state is State.RUNNING and row.count
        else row
        for index, row in enumerate(rows, 1)
    ]


def _entries(files: Mapping[str, Sequence[Observation]], rank: Rank | None = None) -> list[Entry]:
    ranks = {file: rank or rank_of(file, None) for file in files}
    rows = [(file, row) for file, some in files.items() for row in some]
    return [
        Entry(observation=row, file=file, rank=ranks[file], number=number, batch=1)
        for number, (file, row) in enumerate(rows, 1)
    ]


def _refuse(problems: Sequence[Problem]) -> None:
    if problems:
        raise ProblemsError(problems)


def analyze_modes(
    failures: Mapping[str, ArrayLike],
    suspensions: ArrayLike = (),
    *,
    prior: Mapping[str, Any] | None = None,
    confidence: float = 0.90,
    bounds: BoundsMethod = "conditional",
) -> ModeAnalysis:
    """Competing modes, from the ages at failure of each. `prior` is as in the configuration."""
    setup = checked(Setup, clock="own", prior=prior, confidence=confidence, bounds=bounds)
    specimens = [
        Specimen("", State.FAILED, age, mode=str(mode))
        for mode, ages in failures.items()
        for age in LifeData(ages).failures.tolist()
    ]
    survived = LifeData((), suspensions).suspensions.tolist()
    specimens += [Specimen("", State.SUSPENDED, age) for age in survived]
    analysis = summarise_modes(specimens, setup)
    if not analysis.modes:
        raise NoFitError("An analysis of failure modes needs a failure with a mode.")
    return analysis


def compare_groups(
    groups: Mapping[str, LifeData],
    *,
    confidence: float = 0.90,
    bounds: BoundsMethod = "conditional",
) -> Comparison:
    """Log-rank and likelihood-ratio p-values, for a single look, and ratios of B10 lives."""
    setup = checked(Setup, clock="own", confidence=confidence, bounds=bounds)
    comparison, _ = compare_samples(groups, setup)
    if comparison is None:
        raise NoFitError("A comparison needs two groups with specimens, and a failure.")
    return comparison
