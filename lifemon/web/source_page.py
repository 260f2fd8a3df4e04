"""What a page shows of a source: its files, its problems, and a plot to pick a limit on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import get_args

from lifemon.config.editing import Tables
from lifemon.config.load import SettingsError
from lifemon.errors import InputError
from lifemon.records.measurements import LimitSide, SpecimenPath
from lifemon.service.browser.preview import SourcePreview
from lifemon.web.form import Form
from lifemon.web.source_form import ROLES, answers

_MOST_PATHS = 60
# The plotted area, in a picture of 640 by 360.
_LEFT, _RIGHT, _TOP, _BOTTOM = 76, 616, 12, 300


@dataclass(frozen=True, slots=True)
class Axis:
    low: float
    high: float
    step: float
    start: int  # where `low` is in the picture
    end: int

    @staticmethod
    def around(values: Sequence[float], start: int, end: int) -> "Axis":
        low, high = min(values), max(values)
        rough = (high - low or abs(high) or 1) / 5
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(digit * power for digit in (1, 2, 5, 10) if digit * power >= rough)
        low = math.floor(low / step) * step
        return Axis(low, max(math.ceil(high / step) * step, low + step), step, start, end)

    @property
    def ticks(self) -> list[float]:
        count = round((self.high - self.low) / self.step)
        return [round(self.low / self.step + index) * self.step for index in range(count + 1)]

    def at(self, value: float) -> float:
        share = (value - self.low) / (self.high - self.low)
        return round(self.start + share * (self.end - self.start), 1)


@dataclass(frozen=True, slots=True)
class LimitPlot:
    x: Axis
    y: Axis
    paths: Sequence[tuple[SpecimenPath, str]]  # each with its points in the picture
    limits: Sequence[tuple[float, float]]  # the lowest and highest: a percentage differs for each


def source_values(source: Tables, preview: SourcePreview | None, form: Form) -> dict[str, object]:
    """What web/setup/source.html is given."""
    if preview and preview.suggested and not form["watched"]:
        form.values["watched"] = next(iter(preview.suggested.limits), "")
    return {
        "source": source,
        "preview": preview,
        "answers": answers(source),
        "roles": ROLES,
        "plot": _plot(preview.paths) if preview else None,
    }


def refuse_source(form: Form, error: InputError) -> None:
    """Each error at its field."""
    for path, why in error.errors if isinstance(error, SettingsError) else [((), str(error))]:
        key = str(path[-1]) if path else ""
        if "fails_when" in path and key != "consecutive":
            key = "limit"
        form.refuse(key if key in form.values else "", why)


def _plot(every_path: Sequence[SpecimenPath]) -> LimitPlot | None:
    paths = [path for path in every_path if path.values][:_MOST_PATHS]
    if not paths:
        return None
    sides = ([b for p in paths if (b := p.bound(side)) is not None] for side in get_args(LimitSide))
    limits = [(min(bounds), max(bounds)) for bounds in sides if bounds]
    values = [*chain(*limits), *(value for path in paths for value in path.values)]
    x = Axis.around([0, *(path.ages[-1] for path in paths)], _LEFT, _RIGHT)
    y = Axis.around(values, _BOTTOM, _TOP)

    def points(path: SpecimenPath) -> str:
        return " ".join(f"{x.at(a)},{y.at(v)}" for a, v in zip(path.ages, path.values, strict=True))

    return LimitPlot(x, y, [(path, points(path)) for path in paths], limits)
