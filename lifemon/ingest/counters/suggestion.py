"""The source table that would read some files of measurements."""

from dataclasses import dataclass
from typing import Any

from lifemon.ingest.counters.recognition import Recognised
from lifemon.ingest.errors import UnreadableError
from lifemon.problems.kinds.files import HoldsMeasurements
from lifemon.problems.settings import Placeholder, toml
from lifemon.wording import quoted

_MOST_NAMED = 6


@dataclass(frozen=True, slots=True)
class SuggestedSource:
    settings: dict[str, Any]  # of the source, but for its folder
    ages: tuple[str, ...]  # the headings that could be the age, the likeliest first
    limits: tuple[str, ...]  # and those that a limit could be on; none with `channels`
    where: dict[str, str]  # for `fails_when`
    unit: str | None  # of the likeliest age
    files: tuple[str, ...]  # relative to the folder

    @staticmethod
    def of(found: Recognised, files: tuple[str, ...], **more: Any) -> "SuggestedSource":
        settings = {"files": more.pop("glob"), "kind": "counter", **more, **found.settings}
        return SuggestedSource(settings, found.ages, found.limits, found.where, found.unit, files)

    def toml(self, folder: str, test: str = "NAME") -> str:
        """Ready to paste. The limit is left as a comment, since only the lab knows it."""
        settings = {"folder": folder, **self.settings}
        lines = [f"[[tests.{test}.sources]]", *(f"{k} = {toml(v)}" for k, v in settings.items())]
        if self.ages[1:]:
            lines.append(f"# The age could also be {_either(self.ages[1:])}.")
        if self.limits or "channels" in settings:
            rule: dict[str, Any] = {"column": self.limits[0]} if self.limits else {}
            rule |= {"below": Placeholder("LIMIT")} | ({"where": self.where} if self.where else {})
            lines += [
                "# For a specimen to fail by a measurement, remove the # and give `below` or",
                '# `above` your limit: a number, or a share of the first cycles such as "80%".',
                f"# fails_when = {toml(rule)}",
            ]
        if self.limits[1:]:
            lines.append(f"# The limit could also be on {_either(self.limits[1:])}.")
        return "\n".join(lines)

    def test_settings(self) -> str:
        """What the test itself needs."""
        return '`clock = "own"`' + (f' and `unit = "{self.unit}"`' if self.unit else "")


class MeasurementsError(UnreadableError):
    """A file of measurements was to be read as a table of failures."""

    def __init__(self, found: Recognised) -> None:
        super().__init__(HoldsMeasurements())
        self.found = found

    def for_file(self, folder: str, name: str) -> str:
        """For one who has no configuration yet."""
        source = SuggestedSource.of(self.found, (name,), glob=name)
        unit = [f'unit = "{source.unit}"'] * bool(source.unit)
        return "\n".join(
            [
                f"{self.problem.facts.says()} If each row is a specimen after all, add a status "
                "column. Otherwise "
                "save this as lifemon.toml, and run `lifemon check` and `lifemon run --once`:\n",
                "[tests.NAME]",
                'clock = "own"',
                *unit,
                f"\n{source.toml(folder)}",
            ]
        )


def _either(headings: tuple[str, ...]) -> str:
    names = [quoted(heading) for heading in headings[:_MOST_NAMED]]
    *first, last = names + ["another"] * (len(headings) > _MOST_NAMED)
    return " or ".join(filter(None, [", ".join(first), last]))
