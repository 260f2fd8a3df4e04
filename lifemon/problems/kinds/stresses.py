"""A specimen's level of stress is missing or unclear, or the specimens are not one population."""

from collections.abc import Iterator

from lifemon.problems.facts import UNFIT, Names, RowFacts, Unfit
from lifemon.problems.kind import Facts, Kind, OfACell
from lifemon.problems.kinds.specimens import OfRows, give_group_sizes
from lifemon.problems.remedies import (
    Remedy,
    change,
    column,
    leave_file_out,
    setting,
    step,
    void,
)
from lifemon.problems.settings import argument, toml
from lifemon.wording import counted, quoted


def _give_unit(stress: str) -> Remedy:
    return change("name the stress's unit", "unit", table=f".stress.{stress}", no_field=True)


class LevelUnit(OfACell, kind="level-unit"):
    """A level is in a unit that cannot be turned into the stress's own. Write it in that unit."""

    stress: str
    unit: str
    wanted: str

    def says(self) -> str:
        units = f"is in {self.unit}, which cannot be turned into {self.wanted}"
        return f"The {self.stress} {quoted(self.text)} {units}."

    def remedies(self) -> Iterator[Remedy]:
        yield step(f"write it in {self.wanted}")


class ImpossibleLevel(Kind, kind="impossible-level"):
    """The stress's law cannot take this level, such as a load of 0.

    Correct the level or the law.
    """

    stress: str
    level: str
    case: Unfit

    def says(self) -> str:
        return f"The {self.stress} {self.level} {UNFIT[self.case]}."

    def remedies(self) -> Iterator[Remedy]:
        yield step("correct it")
        table = f".stress.{self.stress}"
        yield change("correct the stress's law or unit", "law", option="--stress", table=table)


class NoLevelInPath(OfACell, kind="no-level-in-path"):
    """The source's `stress` finds no level in this file's path.

    Change it, or leave the file out.
    """

    stress: str
    expression: str

    def says(self) -> str:
        return f"'{self.expression}' finds no {self.stress} in the path {quoted(self.text)}."

    def remedies(self) -> Iterator[Remedy]:
        yield from (change("change it", "stress", no_field=True), leave_file_out())


class BadSourceLevel(Kind, kind="bad-source-level"):
    """The level that the source gives to all its specimens is not usable. Correct it."""

    cause: Facts

    def says(self) -> str:
        return f"The source's level of stress does not suit this file. {self.cause.says()}"

    def remedies(self) -> Iterator[Remedy]:
        return self.cause.remedies()


class LevelChanges(Kind, kind="level-changes"):
    """A counter's rows give one specimen several levels.

    Give the set level, or void the specimen.
    """

    specimen: str
    stress: str
    first: str

    def says(self) -> str:
        changes = f"The {self.stress} of {self.specimen} changes from {self.first}"
        return f"{changes}, but a specimen must run at one level throughout."

    def remedies(self) -> Iterator[Remedy]:
        yield change("give the set level for the source", "stress", "this column is measured")
        yield void("void the specimen", "the level was really changed")


class TwoLevels(OfRows, kind="two-levels"):
    """Two rows give one specimen different levels. Correct one, or give the two different names."""

    other: RowFacts
    other_place: str
    stress: str
    level: str
    other_level: str
    in_two_files: bool

    def says(self) -> str:
        return (
            f"This gives {self.row.specimen} the {self.stress} {self.level}, but "
            f"{self.other_place} gives {self.other_level}. A specimen must stay at one level."
        )

    def remedies(self) -> Iterator[Remedy]:
        if self.in_two_files:
            do = "give each a name of its own, or put something before each source's names"
            yield change(do, "prefix", "these are two specimens")
        yield step("correct it", "a row is wrong")
        do = "suspend it at the age that it had by then, and remove the later rows"
        yield step(do, "the level was raised on the way")

    def about(self) -> tuple[object, ...]:
        return self._about("stress changes", self.other)


class StressUnits(Kind, kind="stress-units"):
    """A stress is given in several units, so its level in use is unclear. Name the unit."""

    stress: str
    units: tuple[str, ...]

    def says(self) -> str:
        given = f"The {self.stress} is given in {Names.of(self.units)}"
        return f"{given}, so it is unclear which unit the level in use is in."

    def remedies(self) -> Iterator[Remedy]:
        yield from (step("write every level in one unit"), _give_unit(self.stress))

    def about(self) -> tuple[object, ...]:
        return "stress units", self.stress, *self.units


class UseLevel(Kind, kind="use-level"):
    """The level in use is not possible in the files' unit. Give it in that unit."""

    stress: str
    unit: str
    level: str
    case: Unfit

    def says(self) -> str:
        given = f"The files give the {self.stress} in {self.unit}"
        return f"{given}, and the use level of {self.level} {UNFIT[self.case]}."

    def remedies(self) -> Iterator[Remedy]:
        table = f".stress.{self.stress}"
        yield change(f"give it in {self.unit} too", "use", option="--stress", table=table)
        yield _give_unit(self.stress)

    def about(self) -> tuple[object, ...]:
        return "use level", self.stress, self.unit


class LevelContradicted(Kind, kind="level-contradicted"):
    """A column gives another level than the source does. Correct the wrong one."""

    all_read = True
    file: str
    stress: str
    heading: str
    written: str
    used: str

    def says(self) -> str:
        source = f"but the source's settings give {self.used}, which is used"
        return f"“{self.heading}” says {self.written}, {source}."

    def remedies(self) -> Iterator[Remedy]:
        yield from (step("correct the wrong one"), setting(ignore=[self.heading]))

    def about(self) -> tuple[object, ...]:
        return "level contradicted", self.file, self.stress, self.written


class NoLevel(Kind, kind="no-level"):
    """Some specimens have no level of stress, so the fit lacks them. Give each its level."""

    stress: str
    column: str
    specimens: int
    names: Names | None  # where all have one
    unused: Names  # columns, where no specimen has a level

    def says(self) -> str:
        who = self.names or counted(self.specimens, "specimen")
        return f"There is no usable {self.stress} for {who}, which the fit therefore lacks."

    def remedies(self) -> Iterator[Remedy]:
        if self.unused:
            when = f"it is in an unused column ({self.unused.quoted()})"
            table = f".stress.{self.stress}"
            yield change("name that column", "column", when, option="--stress", table=table)
        else:
            yield step(f"fill it in under “{self.column}”")
        key, when = f"stress = {{ {self.stress} = LEVEL }}", "all of a source run at one level"
        yield Remedy(when=when, do="give that level", key=key, action="settings", watched=True)
        option = f"--stress {argument(f'{self.stress}=LEVEL')}"
        yield Remedy(do="record each one's level", action="record", option=option)

    def about(self) -> tuple[object, ...]:
        return "no stress", self.stress


class UnlistedSurvivors(Kind, kind="unlisted-survivors"):
    """Survivors that no file names have no level of stress. List each specimen with its level."""

    stress: str
    specimens: int

    def says(self) -> str:
        return (
            f"No file names {self.specimens:,} of the specimens that are running, so their "
            f"{self.stress} is not known. The fit lacks them, and its lives are too short."
        )

    def remedies(self) -> Iterator[Remedy]:
        yield step(f"list each specimen with its {self.stress} in a table")

    def about(self) -> tuple[object, ...]:
        return "no stress", self.stress, "survivors"


def as_groups(heading: str, has_groups: bool, unsized: tuple[str, ...]) -> Iterator[Remedy]:
    """`unsized` are the levels, where the survivors must be shared out among them too."""
    if has_groups:  # naming another column would pool the groups that there are
        yield step("give each combination a name in the group column, to get figures for each")
        return
    yield column(group=heading)
    if unsized:
        yield give_group_sizes(unsized, "you make them groups")


class PooledLevels(Kind, kind="pooled-levels"):
    """A load or temperature has several levels, which are pooled. Make it a stress or a group."""

    all_read = True
    heading: str
    name: str  # the heading as it is compared
    levels: int
    values: tuple[str, ...]  # the lowest and highest where `is_range`; none if they are countless
    is_range: bool
    can_be_groups: bool  # each value is a level
    has_groups: bool
    unsized: tuple[str, ...]
    stress: tuple[str, str]  # a name and a law for it

    def says(self) -> str:
        which = f"the values {Names.of(self.values)}" if self.values else "many values"
        if self.is_range:
            which = f"values from {self.values[0]} to {self.values[-1]}"
        return (
            f"“{self.heading}” takes {which}, but these specimens are counted as one population, "
            "so the figures hold at none of them."
        )

    def remedies(self) -> Iterator[Remedy]:
        name, law = self.stress
        yield change(
            "fit life against it, and give its level in use",
            f"column = {toml(self.heading)}`, `law = {toml(law)}` and `use",
            "it is a stress",
            option=f"--stress {argument(f'{self.heading}:{law}:USE')}",
            table=f".stress.{name}",
            stress=self.heading,
        )
        if self.can_be_groups:
            yield from as_groups(self.heading, self.has_groups, self.unsized)
        else:
            yield step("name the levels in a group column", "you want figures for each level")
        yield setting("it has no bearing on life", ignore=[self.heading])

    def about(self) -> tuple[object, ...]:
        return "levels", self.name, self.levels


class AlongWithStress(Kind, kind="along-with-stress"):
    """A second condition changes only with the stress. Make it a stress too, or ignore it."""

    all_read = True
    heading: str
    name: str  # the heading as it is compared

    def says(self) -> str:
        return (
            f"“{self.heading}” changes along with the stress, so the fit cannot tell their "
            "effects apart, and life in use may be far off."
        )

    def remedies(self) -> Iterator[Remedy]:
        do = "make it a stress too, and run a level at which only one of them changes"
        yield change(do, "stress", "it acts on life", option="--stress", stress=self.heading)
        when = "it is the same stress in other terms, or has no bearing on life"
        yield setting(when, ignore=[self.heading])

    def about(self) -> tuple[object, ...]:
        return "along with stress", self.name
