"""What settings would give, before they are saved. No link is followed."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from typing import Any

from lifemon.config.model import Config
from lifemon.errors import InputError
from lifemon.ingest.formats import MAX_TABLE_BYTES, MEGABYTE
from lifemon.ingest.sample import SampleColumn, sample_of
from lifemon.ingest.source import Source
from lifemon.ingest.tables.reader import read_table
from lifemon.problems.facts import Names
from lifemon.problems.note import Note
from lifemon.problems.notes.files import FilesNotRead
from lifemon.problems.problem import Problem
from lifemon.problems.remedies import Trial
from lifemon.problems.settings import with_settings
from lifemon.problems.text import Reader, result
from lifemon.records.counts import Counts
from lifemon.records.measurements import SpecimenPath
from lifemon.records.status import Status
from lifemon.scan.folder import Found, list_files
from lifemon.service.browser.page_problems import PageProblem, for_page
from lifemon.service.check import CheckResult, FileCheck, check_files
from lifemon.service.measured import SuggestedSource, suggest_sources, trial_paths
from lifemon.settings import checked
from lifemon.sharing import read_shared

# Each choice that is tried reads all the files again.
_MOST_TRIED, _MOST_BYTES_TO_TRY = 3, 16 * MEGABYTE


@dataclass(frozen=True, slots=True)
class SourcePreview:
    files: Sequence[FileCheck]
    status: Status  # as if this source were the test's only one
    problems: Sequence[PageProblem]
    notes: Sequence[str]
    unit: str | None = None  # of the ages, as the files give it
    # Of a table:
    sampled: str | None = None  # the file
    columns: Sequence[SampleColumn] = ()
    # Of measurements:
    suggested: SuggestedSource | None = None
    paths: Sequence[SpecimenPath] = ()

    @property
    def questions(self) -> Sequence[PageProblem]:
        """As a lab's own template may call them."""
        return self.problems


def check_sources(config: Config, name: str, sources: Sequence[Source]) -> CheckResult:
    plain = tuple(source.model_copy(update={"follow_links": False}) for source in sources)
    test = config.tests[name].model_copy(update={"sources": plain})
    only_these = config.model_copy(update={"tests": config.tests | {name: test}})
    return check_files(name, only_these, datetime.now(UTC))


def preview_source(config: Config, name: str, index: int, column: str | None) -> SourcePreview:
    """`column` is the measurement to draw, while the source has no limit."""
    test = config.tests[name]
    source = test.sources[index].model_copy(update={"follow_links": False})
    found = check_sources(config, name, [source])
    files = list_files([source], config.file.parent, config.own_files).files
    problems = _problems(found)
    others = _unread(source, {each.relative for each in files.values()})
    notes = [note.text(Reader.PAGE) for note in (*found.notes, *others) if not note.settings()]
    if sum(each.stamp.size for each in files.values()) <= _MOST_BYTES_TO_TRY:
        problems[:_MOST_TRIED] = (_tried(p, config, name, source) for p in problems[:_MOST_TRIED])
    more: dict[str, Any] = {}
    if source.kind == "counter":
        more = _of_measurements(source, column, test.unit, config)
    elif files:
        asked = (each.problem.file for each in problems)
        file = next((each for each in asked if each in files), None) or min(files)
        more = {"sampled": file} | _of_table(files[file], test.unit)
    return SourcePreview(found.files, found.status, problems, notes, **more)


def measurements_in(source: Source, unit: str | None) -> SuggestedSource | None:
    """How to read the source's files, if they are ones of measurements."""
    found = suggest_sources(source.folder, unit, source.files, follow_links=False)
    # Those in a folder below do not outweigh tables in the folder itself.
    files = list_files([source.model_copy(update={"follow_links": False})], source.folder).files
    own = {each.relative for each in files.values()}
    return next((each for each in found if not own or own.intersection(each.files)), None)


def source_of(config: Config, name: str, file: str) -> int:
    """The place among the test's sources of the one that reads this file."""
    sources = config.tests[name].sources
    found = list_files(sources, config.file.parent).files.get(file)
    return next((i for i, each in enumerate(sources) if found and each is found.source), 0)


def _unread(source: Source, read: set[str]) -> list[Note]:
    tables = list_files([source.model_copy(update={"files": None})], source.folder).files
    others = sorted({each.relative for each in tables.values()} - read)
    return [FilesNotRead(Names.of(others))] if others else []


def _problems(found: CheckResult) -> list[PageProblem]:
    """Those of the files themselves, each set of choices once. Others need the whole test."""
    shown: list[PageProblem] = []
    unread = {each.id for each in found.problems}
    for each in map(for_page, (*found.status.problems, *map(Problem.of, found.notes))):
        offered = [choice.settings for choice in each.choices]
        repeated = offered and any(offered == [c.settings for c in p.choices] for p in shown)
        if (offered or each.problem.id in unread) and not repeated:
            shown.append(each)
    return shown


def _tried(problem: PageProblem, config: Config, name: str, source: Source) -> PageProblem:
    """With the outcome of each choice that the reader has not tried, and none that cannot work."""
    choices = []
    for choice in problem.choices:
        if choice.outcome is None:
            try:
                settings = with_settings(source.model_dump(exclude_defaults=True), choice.settings)
                other = checked(Source, **settings).under(source.stresses)
            except InputError:
                continue
            status = check_sources(config, name, [other]).status
            trial = Trial(choice.settings, asdict(status.counts), groups=len(status.groups))
            choice = replace(choice, outcome=result(trial))
        choices.append(choice)
    return replace(problem, choices=tuple(choices))


def count_words(counts: Counts) -> str:
    return result(Trial({}, asdict(counts)))


def _of_table(file: Found, unit: str | None) -> dict[str, Any]:
    more: dict[str, Any] = {}
    with suppress(OSError, InputError):  # it is among the problems
        if file.stamp.size <= MAX_TABLE_BYTES:
            content = read_shared(file.path)
            more["columns"] = sample_of(content, file.relative, file.source, unit)
            more["unit"] = read_table(content, file.relative, file.source, unit=unit).unit
    return more


def _of_measurements(
    source: Source, column: str | None, unit: str | None, config: Config
) -> dict[str, Any]:
    suggested = measurements_in(source, unit)
    more: dict[str, Any] = {"suggested": suggested, "unit": suggested and suggested.unit}
    column = column or next(iter(suggested.limits if suggested else ()), None)
    with suppress(InputError):  # it is among the problems
        watched = None if source.fails_when or source.channels else column
        more["paths"] = trial_paths(source, watched, unit=unit, zone=config.zone)
    return more
