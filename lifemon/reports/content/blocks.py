"""The blocks that a report is made of. All their text is plain, and never markup."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Paragraph:
    text: str
    tone: Literal["plain", "quiet", "strong", "code"] = "plain"
    id: str | None = None


@dataclass(frozen=True, slots=True)
class Item:
    text: str
    about: str = ""  # such as a group, or a place in a file

    def __str__(self) -> str:
        return f"{self.about}: {self.text}" if self.about else self.text


@dataclass(frozen=True, slots=True)
class Bullets:
    items: Sequence[Item]


@dataclass(frozen=True, slots=True)
class Labelled:
    """Each item is about its label."""

    items: Sequence[Item]


@dataclass(frozen=True, slots=True)
class Cell:
    """A figure with small print, such as its bounds: beneath it on a page, else in brackets."""

    text: str
    small: str

    def __str__(self) -> str:
        return f"{self.text} ({self.small})" if self.small else self.text


Row = Sequence[str | Cell]


@dataclass(frozen=True, slots=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Row]
    _: KW_ONLY
    note: str = ""
    key_row: int | None = None
    text_columns: int = 1  # those after them hold numbers

    def as_table(self) -> "Table":
        return self


@dataclass(frozen=True, slots=True)
class Figure:
    name: str
    value: str
    unit: str  # as it follows the value: " km" or " × 1000 km"
    bounds: str
    meaning: str = ""

    def __str__(self) -> str:
        return f"{self.name}: {Cell(self.value + self.unit, self.bounds)}"


@dataclass(frozen=True, slots=True)
class Figures:
    figures: Sequence[Figure]
    note: str

    def as_table(self) -> Table:
        """For a medium that has no cards."""
        rows = [[f.name, f.meaning, f.value + f.unit, f.bounds] for f in self.figures]
        header = ["Figure", "Meaning", "Estimate", "Bounds"]
        return Table("", header, rows, note=self.note, text_columns=2)


@dataclass(frozen=True, slots=True)
class Plot:
    name: str
    title: str
    caption: str
    group: str | None = None


@dataclass(frozen=True, slots=True)
class Signal:
    """The verdict in a few words. `tone` picks the colour and the symbol."""

    tone: str
    words: str


@dataclass(frozen=True, slots=True)
class Step:
    """What to do next, and the button that takes an editor there."""

    text: str
    button: str
    target: Literal["record", "problems", "finish", "pdf"]


@dataclass(frozen=True, slots=True)
class VerdictBox:
    signal: Signal
    headline: str = ""
    figure: Figure | None = None
    step: Step | None = None


@dataclass(frozen=True, slots=True)
class Section:
    title: str
    blocks: "Sequence[Block]"
    id: str | None = None
    warning: bool = False


@dataclass(frozen=True, slots=True)
class Fold:
    """On a page it shows only its title until it is opened."""

    title: str
    blocks: "Sequence[Block]"
    open: bool = False


@dataclass(frozen=True, slots=True)
class SideBySide:
    """Side by side, where there is room."""

    blocks: "Sequence[Block]"


Block = (
    Paragraph
    | Bullets
    | Labelled
    | Table
    | Figures
    | Plot
    | VerdictBox
    | Section
    | Fold
    | SideBySide
)
Blocks = Iterator[Block]
