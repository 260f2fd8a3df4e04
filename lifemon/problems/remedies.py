"""What a person can do about a problem or a note."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from lifemon.problems.settings import meaning
from lifemon.wording import sentence

# What lifemon itself has a page or a command for. Only `settings` works without a ledger.
Action = Literal["settings", "record", "void", "dismiss", "events", "check"]


@dataclass(frozen=True, slots=True)
class Trial:
    """What a file gave when it was read with a remedy's settings."""

    settings: Mapping[str, Any]
    counts: Mapping[str, int]  # as in the status document
    left_out: int = 0
    between_inspections: int = 0
    with_entry_age: int = 0
    groups: int = 0
    # Where the settings bear on them, the lowest and highest age, and level of each stress:
    ages: tuple[float, float] | None = None
    levels: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    more_problems: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Remedy:
    """`when` and `do` are plain words. What a terminal needs beside them is kept apart."""

    when: str = ""  # it is the right one
    do: str = ""
    action: Action | None = None
    settings: Mapping[str, Any] | None = None  # of a source, complete, so that a button can set it
    stress: str | None = None  # a column that a button can make a stress of the test
    warning: str = ""
    key: str = ""  # what to write in lifemon.toml, such as `clock = "own"`
    table: str | None = None  # where: "" for the test's own, or such as ".stress.load"
    option: str = ""  # the same for `analyze`, or one of the action's own command
    no_field: bool = False  # no page can set the key, so its reader must type it too
    watched: bool | None = None  # it is only for a watched test, or only for a finished file
    trial: Trial | None = None

    @property
    def label(self) -> str:
        """For a button, or a program's own list."""
        if self.settings:
            return sentence(self.when).removesuffix(".")
        return sentence(f"If {self.when}, {self.do}" if self.when else self.do)

    @property
    def counts(self) -> Mapping[str, int] | None:
        return self.trial.counts if self.trial else None

    def applies(self, *, watched: bool) -> bool:
        has_its_ledger = watched or self.action in (None, "settings")
        return has_its_ledger and self.watched in (None, watched)


def setting(when: str = "", /, **settings: Any) -> Remedy:
    return Remedy(when=when or meaning(settings), settings=settings)


def column(when: str = "", **roles: str) -> Remedy:
    return setting(when, columns=roles)


def step(do: str, when: str = "", *, watched: bool | None = None) -> Remedy:
    """Something to do in the file, or at the rig."""
    return Remedy(when=when, do=do, watched=watched)


def change(
    do: str,
    key: str,
    when: str = "",
    *,
    option: str = "",
    table: str | None = None,
    no_field: bool = False,
    stress: str | None = None,
) -> Remedy:
    """A setting whose value only the lab knows, or that is the test's and not a source's."""
    return Remedy(
        when=when,
        do=do,
        action="settings",
        key=key,
        option=option,
        table=table,
        no_field=no_field,
        stress=stress,
    )


def record(do: str, when: str = "") -> Remedy:
    return Remedy(when=when, do=do, action="record")


def void(do: str, when: str = "") -> Remedy:
    return Remedy(when=when, do=do, action="void")


def dismiss(when: str) -> Remedy:
    return Remedy(when=when, do="dismiss this problem", action="dismiss")


def leave_file_out(when: str = "") -> Remedy:
    return change("leave it out of the source's files", "files", when)


def give_specimens(do: str = "say how many specimens there are", when: str = "") -> Remedy:
    return change(do, "specimens", when, option="--specimens N", table="")


def own_clocks(when: str) -> Remedy:
    do = "give each specimen its own age"
    return change(do, 'clock = "own"', when, option="--clock own", table="")


def assume_shape(do: str, when: str = "") -> Remedy:
    return change(do, "assumed_shape", when, option="--assumed-shape", table="")


def name_column(role: str, what: str, when: str = "") -> Remedy:
    do = f"say which column holds {what}"
    return change(do, f"columns.{role}", when, option=f"--column {role}=NAME")


def give_pattern(when: str) -> Remedy:
    do = "give a pattern that finds the records"
    return change(do, "pattern", when, option="--pattern", no_field=True)
