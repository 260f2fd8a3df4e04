"""What all plots share: their size, style, axes and legend."""

import io
import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

from matplotlib import style
from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator

INK, MUTED, GRID = "#1b2430", "#566170", "#e3e7ec"
BLUE, RED, GREEN, AMBER = "#1c5fb0", "#b3261e", "#16693f", "#9a5b00"

# In inches. At this width the lettering can be read on a phone and two abreast on A4.
_WIDTH, _RIGHT, _TOP, _GAP, _BOTTOM, _LEGEND_ROW = 5.0, 0.22, 0.12, 0.16, 0.55, 0.215
_LONGEST_LABEL = 56
_WIDE_SCRIPTS = {"DejaVu Sans", "Microsoft YaHei", "Malgun Gothic", "Noto Sans CJK JP"}

_STYLE: dict[Any, Any] = {
    "font.family": [
        "sans-serif",
        *sorted(_WIDE_SCRIPTS.intersection(fontManager.get_font_names())),
    ],
    "font.sans-serif": ["Arial", "Liberation Sans", "Helvetica", "DejaVu Sans"],
    "font.size": 10.5,
    "text.color": INK,
    "text.parse_math": False,  # a `$` in a name is a dollar sign
    "axes.edgecolor": "#9aa4b1",
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": GRID,
    "xtick.labelcolor": MUTED,
    "ytick.labelcolor": MUTED,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "xtick.major.pad": 5,
    "ytick.major.pad": 5,
    "lines.linewidth": 1.6,
    "lines.markersize": 5,
    "svg.fonttype": "none",  # text stays text, in any script
    "svg.hashsalt": "lifemon",  # the same data give the same bytes
}


@dataclass(frozen=True, slots=True)
class Pen:
    """Series differ in marker and dashes as well as colour, so that they survive a grey print."""

    colour: str
    marker: str
    dashes: Any


def pen(index: int) -> Pen:
    colours = (BLUE, "#c4540a", GREEN, "#8a3fa0", "#0a7f8c", RED, MUTED)
    dashes = ("-", (0, (5, 2)), (0, (1.2, 1.4)), (0, (6, 1.5, 1.2, 1.5)))
    return Pen(colours[index % 7], "os^Dv"[index % 5], dashes[index % 4])


def lettering(text: str, most: int = _LONGEST_LABEL) -> str:
    """A user's text on one line that fits. A control character would make the SVG unreadable."""
    line = "".join(each if each.isprintable() else " " for each in " ".join(text.split()))
    return line if len(line) <= most else f"{line[: most // 2]}…{line[1 - most // 2 :]}"


def titled(quantity: str, unit: str | None) -> str:
    return f"{quantity} ({lettering(unit, 24)})" if unit else quantity


class Canvas:
    """Panels stacked over one horizontal axis, with a legend below.

    Margins are fixed, since a layout engine draws each figure twice.
    """

    def __init__(self, *heights: float, left: float = 0.68) -> None:
        self._figure = Figure()
        self._heights, self.left = heights, left
        self._keys: dict[str, Any] = {}
        self.panels = [self._figure.add_axes((0, 0, 1, 1)) for _ in heights]
        self.axes = self.panels[-1]
        for upper in self.panels[:-1]:
            upper.sharex(self.axes)
            upper.tick_params(labelbottom=False)

    def key(self, label: str, *artists: Artist) -> None:
        """Name artists in the legend, drawn one over the other."""
        self._keys.setdefault(label, artists)

    def name_rows(self, places: Iterable[float], names: Iterable[str]) -> None:
        labels = [lettering(name, 28) for name in names]
        self.axes.set_yticks(list(places), labels, fontsize=9.5)
        self.left = max(self.left, 0.15 + 0.08 * max(map(len, labels)))

    def finished(self) -> Figure:
        labels = [lettering(label) for label in self._keys]
        longest = max(map(len, labels), default=1)
        columns = max(1, min(len(labels), 4, 68 // (longest + 7)))
        if sum(len(label) + 7 for label in labels) <= 72:
            columns = max(1, len(labels))
        bottom = _BOTTOM + _LEGEND_ROW * math.ceil(len(labels) / columns) + 0.08
        height = bottom + sum(self._heights) + _GAP * (len(self.panels) - 1) + _TOP
        self._figure.set_size_inches(_WIDTH, height)
        left, width = self.left / _WIDTH, 1 - (self.left + _RIGHT) / _WIDTH
        for axes, tall in zip(self.panels[::-1], self._heights[::-1], strict=True):
            axes.set_position((left, bottom / height, width, tall / height))
            axes.yaxis.set_label_coords((0.18 - self.left) / (width * _WIDTH), 0.5)
            bottom += tall + _GAP
        if labels:
            self._figure.legend(
                list(self._keys.values()),
                labels,
                loc="lower center",
                ncols=columns,
                frameon=False,
                fontsize=10,
                borderaxespad=0,
                columnspacing=1.4,
                handletextpad=0.5,
            )
        return self._figure


def image(draw: Callable[[], Canvas], kind: Literal["svg", "png"]) -> bytes:
    """Draw in lifemon's style, whatever the style of a program that embeds it."""
    out = io.BytesIO()
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser has other fonts
        metadata = {"Date": None, "Creator": None} if kind == "svg" else {"Software": None}
        draw().finished().savefig(out, format=kind, dpi=192, metadata=metadata)
    return out.getvalue()


def plain_ticks(axis: Axis, *, most: int = 6, whole: bool = False) -> None:
    axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1))
    axis.set_major_formatter(FuncFormatter(lambda value, _: _short(value, axis)))


def log_ticks(axis: Axis, *, most: int = 7) -> None:
    """Round values on a logarithmic axis whose limits are set."""
    low, high = axis.get_view_interval()
    axis.set_minor_locator(NullLocator())
    plain_ticks(axis, most=5)
    if high / low < 6:
        return
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for digits in ((1, 2, 5), (1, 3), (1,)):
        ticks = [d * 10.0**power for power in powers for d in digits]
        ticks = [tick for tick in ticks if low <= tick <= high]
        if len(ticks) <= most:
            break
    axis.set_major_locator(FixedLocator(ticks[:: math.ceil(len(ticks) / most)]))


def percent_ticks(axis: Axis) -> None:
    plain_ticks(axis)
    axis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:.6g}"))


def _short(value: float, axis: Axis) -> str:
    """2,500; but 250k and 1.5M on an axis that runs so high."""
    if axis.get_view_interval()[1] >= 20_000 and value < 1e12:
        for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
            if value >= size:
                return f"{value / size:.6g}{letter}"
    return f"{value:,.6g}"
