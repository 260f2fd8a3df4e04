"""Columns that bound a life: the two ends of an interval, and the age at entry."""

from lifemon.ingest.cells.ages import is_age, is_endless, is_startless
from lifemon.ingest.cells.dates import is_time_of_day
from lifemon.ingest.cells.numbers import rough_value
from lifemon.ingest.columns.pool import Column, ColumnPool
from lifemon.lexicon.headings import AGE_ROLES, STATUS_ROLES
from lifemon.lexicon.vocabulary import censoring_word, is_blank, key
from lifemon.problems.kinds.columns import SpanMeaning


def settle_interval(pool: ColumnPool) -> None:
    """Takes two columns as the ends of an interval, where they can be nothing else."""
    wanted = pool.wanted
    if wanted.start or wanted.end or "" in (wanted.last_ok, wanted.age):
        return
    lowers = [pool.named["last_ok"]] if wanted.last_ok else pool.free("last_ok", "lower", "start")
    uppers = [pool.named["age"]] if wanted.age else pool.free("upper", "end")
    if not (lowers and uppers) or uppers[0].heading.role not in ("upper", "end"):
        return
    lower, upper = lowers[0], uppers[0]
    if not wanted.age and any(c.mostly(is_age) for c in pool.free(*AGE_ROLES)):
        return
    if any(
        c.values and not c.mostly(lambda t: is_age(t) or is_endless(t) or is_startless(t))
        for c in (lower, upper)
    ):
        return
    if wanted.last_ok or upper.heading.role == "upper" or _cells_show_intervals(pool, lower, upper):
        pool.settle("last_ok", lower)
        pool.settle("age", upper)


def _cells_show_intervals(pool: ColumnPool, start: Column, end: Column) -> bool:
    """Numbers under `start` and `end` could also be meter readings, or an entry age and an age."""
    if statuses := status_columns(pool):
        texts = {text for column in statuses for text in pool.cells(column)}
        return any(censoring_word(text) in ("left", "interval") for text in texts)
    return has_open_ends(pool, start, end)


def status_columns(pool: ColumnPool) -> list[Column]:
    """Not a `Failures` that counts them."""

    def counts(column: Column) -> bool:
        return bool(column.heading.side) and any((rough_value(t) or 0) > 2 for t in column.values)

    headed = [c for c in pool.free(*STATUS_ROLES) if not (c.heading.counts or counts(c))]
    return [*headed, *filter(None, [pool.named.get("status")])]


def has_open_ends(pool: ColumnPool, start: Column, end: Column) -> bool:
    """An empty end is not enough: the specimen may still run."""
    return any(
        (is_age(last) and (is_blank(first) or is_startless(first)))
        or (is_age(first) and (last == "*" or is_endless(last)))
        for first, last in zip(pool.cells(start), pool.cells(end), strict=True)
    )


def span_meanings(pool: ColumnPool, start: Column, end: Column) -> tuple[SpanMeaning, ...]:
    """What numbers under `start` and `end` may be, likeliest first."""
    repeated = 2 * len(set(end.values)) < len(end.values)
    if repeated or not status_columns(pool) or has_open_ends(pool, start, end):
        return "last_ok", "meter", "entry"
    # Several new parts start at 0, whereas a meter starts where it last stopped.
    chained = 3 * len({*start.values} & {*end.values}) > len(start.values)
    if chained or start.values.count("0") < 2:
        return "meter", "entry", "last_ok"
    return "entry", "meter", "last_ok"


def choose_entry(pool: ColumnPool, age: Column | None) -> Column | None:
    """`Entry` may also number the rows or date them. Then it is left unused."""
    candidates = [c for c in pool.free("entry") if age and _holds_entry_ages(pool, c, age)]
    return pool.take("entry", candidates)


def _holds_entry_ages(pool: ColumnPool, column: Column, age: Column) -> bool:
    if column.values and (not column.mostly(is_age) or column.mostly(is_time_of_day)):
        return False
    values = list(map(rough_value, pool.cells(column)))
    if key(column.heading.text) == "entry" and len(numbers := [x for x in values if x]) > 0:
        counting = [numbers[0] + step for step in range(len(numbers))]
        if numbers == counting and (numbers[0] == 1 or len(numbers) > 1) and 0 not in values[1:]:
            return False
    pairs = zip(values, (rough_value(text, max) for text in pool.cells(age)), strict=True)
    above = [entry > total for entry, total in pairs if entry and total]
    return 4 * sum(above) <= len(above)  # a few are slips, for their rows to report
