"""Values that the facts of many kinds are made of."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from lifemon.wording import listed, measured, quoted, with_unit

Unfit = Literal["not-positive", "no-temperature", "too-cold"]  # why a law cannot take a level
UNFIT = {
    "not-positive": "is not above zero, as the power law needs",
    "no-temperature": "is no temperature, as the Arrhenius law needs",
    "too-cold": "is too cold to be in that unit",
}


@dataclass(frozen=True, slots=True)
class Names:
    """The first few of a list that may be long."""

    first: tuple[str, ...]
    total: int

    @staticmethod
    def of(names: Iterable[str], most: int = 5) -> "Names":
        every = tuple(names)
        return Names(every[:most], len(every))

    def quoted(self) -> "Names":
        return Names(tuple(map(quoted, self.first)), self.total)

    def __bool__(self) -> bool:
        return bool(self.total)

    def __str__(self) -> str:
        more = self.total - len(self.first)
        return listed([*self.first, *[f"{more:,} more"] * bool(more)], len(self.first) + 1)


@dataclass(frozen=True, slots=True)
class ColumnName:
    heading: str
    number: int  # from 1

    @property
    def name(self) -> str:
        """As a setting would name it."""
        return self.heading or str(self.number)

    def __str__(self) -> str:
        return quoted(self.heading) if self.heading else f"column {self.number}"


NO_COLUMN = ColumnName("", 0)  # for the cases of a kind that are about none


@dataclass(frozen=True, slots=True)
class Age:
    value: float | None
    unit: str | None

    def __str__(self) -> str:
        return with_unit(measured(self.value), self.unit)


@dataclass(frozen=True, slots=True)
class RowFacts:
    """What one row, or one person, says of a specimen."""

    specimen: str | None
    state: str
    age: float | None = None
    count: int = 1
    left_out: bool = False
    last_ok: float | None = None
    entry: float | None = None
    levels: str = ""  # of its stresses, such as 85 °C
    mode: str | None = None
    group: str | None = None

    def __str__(self) -> str:
        """`P3 failed at 1,250 (seal)`."""
        words = [self.specimen] if self.specimen else []
        if self.count > 1:
            words.append(f"{self.count:,} ×")
        words.append("left out" if self.left_out else self.state)
        if self.last_ok is not None:
            words.append(f"between {measured(self.last_ok)} and {measured(self.age)}")
        elif self.age is not None:
            words.append(f"at {measured(self.age)}")
        if self.entry:
            words.append(f"after entering at {measured(self.entry)}")
        if self.levels:
            words.append(f"under {self.levels}")
        if self.mode:
            words.append(f"({self.mode})")
        if self.group:
            words.append(f"in {self.group}")
        return " ".join(words)
