"""Reading a whole column's cells at once where they are plain, and one by one where not."""

import re
from collections.abc import Callable

import numpy as np

from lifemon.ingest.cells.dates import Dates
from lifemon.ingest.errors import RowError
from lifemon.stats.lifedata import Floats

# What is left of a column of plain numbers without these is nothing, or the decimal mark.
_WITHOUT_DIGITS = str.maketrans("", "", "0123456789eE+- \t\n")
_AS_ZEROS = str.maketrans("123456789T", "000000000 ")
_ISO = re.compile(r"0000-00-00 00:00(?::00(?:\.0{1,6})?)?")
_MONTH = 30 * 86400  # no clock is put forward and back again within one


def read_numbers(
    texts: list[str], mark: str | None, read: Callable[[int], float | None]
) -> tuple[Floats, dict[int, RowError]]:
    """NaN where a cell has none. `read` is given the index of each cell that is not plain."""
    joined = "\n".join(texts)
    if set(joined.translate(_WITHOUT_DIGITS)) <= {mark}:
        plain = joined.replace(",", ".").split("\n") if mark == "," else texts
        try:
            values = np.array([text or "nan" for text in plain] if "" in plain else plain, float)
        except ValueError:
            pass
        else:
            if len(values) == len(texts) and not np.isinf(values).any():
                return values, {}
    values, errors = np.full(len(texts), np.nan), {}
    is_plain = re.compile(rf"-?[0-9]{{1,15}}(?:[{mark}][0-9]+)?" if mark else "[0-9]{1,15}")
    for index, text in enumerate(texts):
        if is_plain.fullmatch(text):
            values[index] = float(text.replace(",", "."))
        elif text:
            try:
                values[index] = read(index)
            except RowError as error:
                errors[index] = error
    return values, errors


def read_iso_times(texts: list[str], dates: Dates) -> Floats | None:
    """As Unix times. None unless all are written alike, and the clocks do not change among them."""
    form = "".join(texts[:1]).translate(_AS_ZEROS)
    if not _ISO.fullmatch(form) or "".join(texts).translate(_AS_ZEROS) != form * len(texts):
        return None
    try:
        micros = np.array(texts, "datetime64[us]").astype(np.int64)
        ends = [int(micros.argmin()), int(micros.argmax())]
        shifts = {round(dates.read(texts[at]).timestamp() - micros[at] / 1e6) for at in ends}
    except ValueError:
        return None
    if len(shifts) > 1 or np.ptp(micros) > _MONTH * 1e6:
        return None
    return (micros + 1_000_000 * int(shifts.pop())) / 1e6
