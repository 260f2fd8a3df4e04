"""Failures and suspensions side by side: as lists of ages, or as counts beside an age."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from lifemon.ingest.cells.ages import is_age
from lifemon.ingest.cells.codes import code, truth
from lifemon.ingest.cells.numbers import may_be_whole, rough_value
from lifemon.ingest.columns.pool import Column, ColumnPool
from lifemon.ingest.columns.timing import Timing
from lifemon.ingest.source import Layout
from lifemon.lexicon.headings import FLAG_ROLES, STATUS_ROLES
from lifemon.lexicon.vocabulary import HARMLESS_WORDS, SURVIVING_WORDS, key, words
from lifemon.problems.kinds.columns import CountedFailures


@dataclass(frozen=True, slots=True)
class OutcomeColumn:
    failed: bool
    column: Column  # its ages; or, beside a column of ages, its counts
    counts: Column | None = None  # of a list of ages


def settle_events(pool: ColumnPool, specimen: Column | None) -> None:
    """Beside a status, `number of events` counts the row's specimens, however they ended."""
    if pool.wanted.status or any(not c.heading.counts for c in pool.free(*STATUS_ROLES)):
        for column in pool.free("failed"):
            if column.heading.counts and "event" in key(column.heading.text):
                pool.recast(column, None if specimen else "count")


def choose_outcome_columns(
    pool: ColumnPool, timing: Timing, specimen: Column | None, layout: Layout
) -> tuple[OutcomeColumn, ...]:
    if timing.start or pool.wanted.status or pool.free("status", "censor"):
        return ()
    columns = [c for c in pool.free(*FLAG_ROLES, "age") if c.heading.side]
    if timing.age:
        columns = [c for c in columns if c.heading.role != "age"]
    elif not all(c.heading.counts for c in columns):
        columns = [c for c in columns if not c.heading.counts]
    if any(c.values and not c.mostly(is_age) for c in columns):
        return ()
    both = sorted(c.heading.side or "" for c in columns) == sorted(FLAG_ROLES)
    flags = all(truth(text) is not None for c in columns for text in c.values)
    if timing.age:
        # `Survived` beside an age may count the same survivors at each inspection.
        recounted = any(key(c.heading.text) in SURVIVING_WORDS for c in columns)
        alone = [c.heading.side for c in columns] == ["failed"] and not specimen
        listed = (both and not specimen and not recounted) or (
            alone and _counts_failures(pool, columns[0], timing.age, layout)
        )
    elif specimen:
        listed = both and not flags
    else:
        # Beside other numbers they may be counts, at ages under a heading that is not known.
        others = any(
            c.mostly(is_age) and HARMLESS_WORDS.isdisjoint(words(c.heading.text))
            for c in pool.free(None)
        )
        listed = (both or len(columns) == 1) and not (others and pool.wanted.age is None)
    if not listed:
        return ()
    for column in columns:
        pool.take("side", [column])
    counts = [None] * len(columns) if timing.age else _counts_of_lists(pool, columns)
    return tuple(
        OutcomeColumn(c.heading.side == "failed", c, n)
        for c, n in zip(columns, counts, strict=True)
    )


def _counts_failures(pool: ColumnPool, column: Column, age: Column, layout: Layout) -> bool:
    """Whether a lone `Failures` holds counts, not flags. Asks at what ages they happened."""
    if layout.inspected is not None:
        return True
    codes = {code(text) for text in pool.cells(column) if may_be_whole(text)}
    ages = [value for value in map(rough_value, pool.cells(age)) if value is not None]
    rising = all(one < other for one, other in pairwise(ages))
    coded = layout.failure or layout.suspension or pool.free("count") or pool.wanted.count
    if not column.heading.counts and (coded or codes <= {"0", "1"}):
        return False
    could_be_codes = not column.heading.counts and codes <= {"0", "1", "2", "3"}
    if pool.wanted.last_ok or pool.free("last_ok"):
        return not could_be_codes or rising
    if column.heading.counts and (age.heading.side or codes <= {"0", "1"}):
        return True
    if not (rising or column.heading.counts):
        return False
    as_codes: Literal["likely", "possible", None] = None
    if codes <= {"1", "2"} and not column.heading.counts:
        as_codes = "likely" if len(ages) > 7 else "possible"
    counts = [value for value in map(rough_value, column.values) if value is not None]
    totals = len(counts) > 2 and counts == sorted(counts) and counts[0] < counts[-1]
    raise pool.error(CountedFailures(column.named, totals, as_codes))


def _counts_of_lists(pool: ColumnPool, lists: list[Column]) -> list[Column | None]:
    """A list's counts are headed after it, or else each list has its own in the same place."""
    headed = {c.heading.side: c for c in pool.free(*FLAG_ROLES) if c.heading.counts}
    found = [headed.get(column.heading.side) for column in lists]
    named = pool.named.get("count")
    known = [named] if named else pool.free("count", "count_or_other")
    known += headed.values()
    numeric = {c.index: c for c in (*pool.unused(), *known) if all(map(may_be_whole, c.values))}
    for offset in (1, -1) if len(lists) == 2 and pool.wanted.count != "" and not all(found) else ():
        beside = [numeric.get(column.index + offset) for column in lists]
        agreed = all(one in (None, other) for one, other in zip(found, beside, strict=True))
        if all(beside) and agreed and any(column in known for column in beside):
            found = beside
            break
    for column in filter(None, found):
        pool.take("side", [column])
    return found
