"""Which specimens a file holds: one, one for each name in a column, or one in each column."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from pathlib import PurePosixPath

from lifemon.ingest.cells.numbers import is_number, may_be_whole, rough_value
from lifemon.ingest.columns.pool import Column, ColumnPool
from lifemon.ingest.counters.age import find_column
from lifemon.ingest.errors import OtherFormatError, UnreadableError
from lifemon.ingest.grids.grid import Grid
from lifemon.lexicon.age_units import parse_unit
from lifemon.lexicon.headings import NAME_ROLES, STATUS_ROLES, heading
from lifemon.lexicon.vocabulary import HARMLESS_WORDS, any_of, words
from lifemon.problems.kinds.columns import NoSuchColumn
from lifemon.problems.kinds.counters import NoNameInPath, SameChannel
from lifemon.problems.kinds.files import UnsupportedLayout

# As `specimen`, these make each file a specimen of its own.
WHOLE_PATH, PATH_WITHOUT_SUFFIX = ".+", r"(.+)\.\w+$"
_NUMBERED = re.compile(r"\d+|(?<=[ _-])[A-Z](?=$| ?[(\[])")
_AGE_IN_HEADING = re.compile(r"\D{0,40}(\d[\d.,]{0,12}) ?([^\W\d]{1,12})[)\]]?")
# What a rig or a person adds to a specimen's name for its next file.
_CONTINUED = re.compile(
    rf"(.+?)([ _.-]*(?:{any_of('part')})[ _-]?(?=0*[2-9]|0*1\d)"
    rf"|[ _.-]*(?<=[\d _.-])(?:{any_of('continued')})[ _-]?)\d*",
    re.IGNORECASE,
)


def named_by_path(relative: str, expression: str | None) -> tuple[str, str | None]:
    """The specimen, and its group."""
    if expression is None:
        return PurePosixPath(relative).stem, None
    if found := re.search(expression, relative):
        named = found.re.groupindex
        others = [index for index in range(1, found.re.groups + 1) if index != named.get("group")]
        if name := (found[named.get("specimen") or next(iter(others), 0)] or "").strip():
            return name, found.groupdict().get("group") or None
    raise UnreadableError(NoNameInPath(relative, expression))


def continuation(relative: str) -> tuple[str, str] | None:
    """For a name such as `cell7_part2`: the specimen, and a `specimen` setting that finds it."""
    found = _CONTINUED.fullmatch(PurePosixPath(relative).stem)
    if found is None:
        return None
    addition = found[2].replace(".", r"\.")
    return found[1], rf"([^/]+?)(?:{addition}\d*)?\.\w+$"


def channels_of(pool: ColumnPool, patterns: Sequence[str], taken: Sequence[Column]) -> list[Column]:
    free = [c for c in pool.all if c.heading.text and c.index not in {t.index for t in taken}]
    found: dict[int, Column] = {}
    for pattern in patterns:
        if "*" not in pattern:
            matching = [find_column(pool, pattern, "channels")]
        else:
            form = re.compile(".*".join(map(re.escape, pattern.split("*"))), re.IGNORECASE)
            matching = [
                c for c in free if form.fullmatch(c.heading.text) or form.fullmatch(channel_name(c))
            ]
        if not matching:
            raise pool.error(NoSuchColumn("pattern", pattern, "channels", pool.headings()))
        found |= {column.index: column for column in matching}
    names = [channel_name(column).casefold() for column in found.values()]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise pool.error(SameChannel(twice))
    return list(found.values())


def odd_channels(channels: Sequence[Column], patterns: Sequence[str]) -> list[Column]:
    """Such as `Cell mean`, which a * has matched among columns that are numbered."""

    def shape(column: Column) -> str:
        return _NUMBERED.sub("*", column.heading.text)

    shapes = Counter(map(shape, channels))
    if 3 * sum(count for each, count in shapes.items() if "*" in each) < 2 * len(channels):
        return []
    named = [pattern for pattern in patterns if "*" not in pattern]
    return [c for c in channels if "*" not in shape(c) and not c.is_among(named)]


def check_for_ages_across(grid: Grid) -> None:
    """A row for each specimen and a column for each age would pass for lists of lives."""
    for (line, names), (_, below) in pairwise(grid.rows[:10]):
        found = [_AGE_IN_HEADING.fullmatch(name) for name in names[1:]]
        ages = [rough_value(f[1]) or 0 for f in found if f and parse_unit(f[2])]
        if (
            len(ages) > 2
            and all(earlier < later for earlier, later in pairwise(ages))
            and sum(map(is_number, below[1:])) >= len(ages)
            and not any(heading(name).role in STATUS_ROLES for name in names)
        ):
            raise OtherFormatError(UnsupportedLayout("ages-across"), line)


def channel_name(column: Column) -> str:
    """Its heading, less a unit."""
    return re.sub(r"\s*(?:\[[^\]]*\]|\([^()0-9]*\))$", "", column.name) or column.name


def likely_channels(pool: ColumnPool, taken: Sequence[Column]) -> str | None:
    """A pattern for `channels`, where most measurements are headed alike but for a number."""
    used = {column.index for column in taken}
    measured = [c for c in pool.all if c.index not in used and c.mostly(is_number)]
    alike = defaultdict(list)
    for column in measured:
        alike[_NUMBERED.sub("*", column.heading.text)].append(column)
    pattern = max(alike, key=lambda each: len(alike[each]), default="")
    count = len(alike[pattern])
    return pattern if "*" in pattern and count > 1 and 3 * count >= 2 * len(measured) else None


def likely_names(pool: ColumnPool, age: Column, taken: Sequence[Column]) -> Column | None:
    """The column that seems to say whose reading each row is."""
    used = {column.index for column in (age, *taken)}
    ages = pool.cells(age)
    others = [c for c in pool.all if c.heading.role is None and not c.mostly(is_number)]
    for column in (*(c for r in NAME_ROLES for c in pool.all if c.heading.role == r), *others):
        names = pool.cells(column)
        if column.index not in used and _may_name(column) and _run_side_by_side(names, ages):
            # Under an unknown heading they could be the steps of a cycle, such as "charge".
            labels = all(len(name) < 2 or re.search(r"\d", name) for name in names)
            if column.heading.role or (labels and not set(names) <= set("CDR")):
                return column
    return None


def named_column(pool: ColumnPool) -> Column | None:
    """One that is headed as a specimen's name, and so far holds only one."""
    named = (c for c in pool.all if c.heading.role in ("specimen", "item") and _may_name(c))
    return next((c for c in named if len(set(pool.cells(c)) - {""}) == 1 < len(c.values)), None)


def conditions(
    pool: ColumnPool, names: Column, taken: Sequence[Column], groups: Column | None
) -> list[Column]:
    """Columns such as an oven's temperature: the same for each specimen, but not for all."""
    used = {column.index for column in (names, *taken)}
    labels = pool.cells(groups) if groups else [""] * len(pool.cells(names))
    specimens = list(zip(labels, pool.cells(names), strict=True))
    count, found = len(set(specimens)), []
    for column in pool.all if len(specimens) >= 2 * count else ():
        cells = pool.cells(column)
        steady = len(set(zip(specimens, cells, strict=True))) == count
        differs = len(set(labels)) < len(set(zip(labels, cells, strict=True))) < count
        harmless = HARMLESS_WORDS.intersection(words(column.heading.text))
        if steady and differs and column.index not in used and not harmless:
            found.append(column)
    return found


def _may_name(column: Column) -> bool:
    if column.heading.role in STATUS_ROLES or "step" in words(column.heading.text):
        return False
    return bool(column.values) and all(may_be_whole(t) or not is_number(t) for t in column.values)


def _run_side_by_side(names: Sequence[str], ages: Sequence[str]) -> bool:
    """Whether several names recur, and have readings over the same ages."""
    spans: dict[str, list[str]] = defaultdict(list)
    for name, age in zip(names, ages, strict=True):
        if name and age:
            spans[name].append(age)
    recurring = [each for each in spans.values() if len(set(each)) > 1]
    if len(spans) < 2 or 2 * len(recurring) < len(spans):
        return False
    first, second, *_ = spans.values()
    last, start = rough_value(first[-1]), rough_value(second[0])
    return second[0] <= first[-1] if last is None or start is None else start <= last
