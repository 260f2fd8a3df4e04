"""What the status cells of a row say became of a specimen."""

import re
from collections.abc import Collection, Mapping

from lifemon.ingest.cells.codes import code, is_bare_code, truth
from lifemon.ingest.columns.pool import Column
from lifemon.ingest.errors import RowError, UnreadableError
from lifemon.ingest.source import Layout
from lifemon.lexicon.headings import Heading
from lifemon.lexicon.vocabulary import censoring_word, is_blank, outcome_word, speaks_of
from lifemon.problems.kind import Kind
from lifemon.problems.kinds.columns import StatusCodes
from lifemon.problems.kinds.rows import AmbiguousStatus, ConflictingCells, UnknownStatus
from lifemon.records.observation import State

# A cell allows some states; where a row has several status cells, they must share one.
States = tuple[State, ...]
_NOT_FAILED = (State.SUSPENDED, State.RUNNING, State.STOPPED, State.WAITING)
_FLAGS: dict[tuple[str, bool], States] = {
    ("failed", True): (State.FAILED,),
    ("failed", False): _NOT_FAILED,
    ("censored", True): _NOT_FAILED,
    ("censored", False): (State.FAILED, State.RUNNING, State.WAITING),
}
_WORDS: dict[str, States] = {
    **{state.value: (state,) for state in State},
    "stopped": (State.STOPPED, State.FAILED, State.SUSPENDED),
    "ended": (State.FAILED, State.SUSPENDED),
    "sound": (State.SUSPENDED, State.RUNNING),
}
_UNCLEAR = (_WORDS["ended"], _WORDS["sound"])  # unless another cell narrows them down
_SETTINGS = {State.FAILED: "failure", State.SUSPENDED: "suspension", State.RUNNING: "running"}
_LETTERS = {"l": "left", "i": "interval", "r": "right", "e": "exact"}
_LEGEND = re.compile(r"\b(\w{1,9}) ?[=:] ?([^\W\d][^,;/=()\[\]\d]*)")


def configured_codes(layout: Layout) -> dict[str, State]:
    return {
        code(text): state for state, name in _SETTINGS.items() for text in getattr(layout, name)
    }


class StatusColumn:
    def __init__(
        self, column: Column, values: Collection[str], layout: Layout, *, intervals: bool = False
    ) -> None:
        """`intervals` says that the table has a column for each end of one."""
        heading = column.heading
        self._heading, self._name = heading, column.named
        self._given = {**_legend(heading), **configured_codes(layout)}
        self._codes = {code(text) for text in values}
        self._words = {outcome_word(text) for text in values if code(text) != "f"}
        self._excluded = {code(text) for text in layout.exclude}
        self.kinds = self._kinds(values, intervals or speaks_of("censoring", heading.text))
        self._check_direction([text for text in values if not self.excludes(text)])

    def _kinds(self, values: Collection[str], expected: bool) -> dict[str, str]:
        """The cells that name a kind of censoring. Alone, `left` or `L` could mean anything."""
        kinds = {t: kind for t in values if (kind := censoring_word(t)) in ("left", "interval")}
        if expected or kinds or self._codes & {"right", "exact", "right censored"}:
            kinds |= {text: "left" for text in values if code(text) == "left"}
        if expected and self._codes & {"l", "i"} - self._given.keys():
            kinds |= {text: _LETTERS[code(text)] for text in values if code(text) in _LETTERS}
        return {text: kind for text, kind in kinds.items() if kind}

    def excludes(self, text: str) -> bool:
        return bool(self._excluded) and code(text) in self._excluded

    def states(self, text: str) -> States | None:
        """None where the cell says nothing."""
        if text and code(text) in self._given:
            return (self._given[code(text)],)
        if is_blank(text):
            return None
        if kind := self.kinds.get(text):
            return (State.SUSPENDED if kind == "right" else State.FAILED,)
        if code(text) == "f" and self._heading.side != "censored" and self._f_may_be_false():
            if self._heading.side == "failed" and "t" in self._codes:
                return _NOT_FAILED
            raise RowError(AmbiguousStatus("F", "f", self._name))
        if (word := outcome_word(text)) in _WORDS:
            return _WORDS[word or ""]
        if other := self._by_elimination(text):
            return other
        flag, side = truth(text), self._heading.side
        if self._heading.role == "censor" and word:  # "yes" is plain, whereas 1 is used both ways
            side = "censored"
        if flag is not None and side:
            return _FLAGS[side, flag]
        raise RowError(self._unknown(text))

    def _f_may_be_false(self) -> bool:
        worded = not self._words.isdisjoint(_WORDS)
        return "t" in self._codes or (self._heading.side == "failed" and not worded)

    def _by_elimination(self, text: str) -> States | None:
        """With 1 given as a failure, 0 is not one; and so on for yes and no, and R's 2 and 1."""
        flag = truth(text)
        opposites = {
            state
            for given, state in self._given.items()
            if (flag is not None and truth(given) is (not flag))
            or ((given, code(text)) == ("2", "1") and "0" not in self._codes)
        }
        coded = {state for given, state in self._given.items() if is_bare_code(given)}
        if opposites == {State.FAILED} and State.SUSPENDED not in coded:
            return _NOT_FAILED
        if opposites == {State.SUSPENDED} and State.FAILED not in coded:
            return (State.FAILED,)
        return None

    def _unknown(self, text: str) -> Kind:
        if code(text) in ("0", "1") and not self._given:
            return StatusCodes(self._heading.text)
        if code(text) == "left" or (code(text) == "l" and "r" in self._codes):
            return AmbiguousStatus(text, "left", self._name)
        return UnknownStatus(text, self._heading.text)

    def _check_direction(self, values: Collection[str]) -> None:
        """One problem for the file, where every row would have the same."""
        filled = sorted(text for text in values if not is_blank(text))
        unsaid = not self._given and not self._heading.side
        if unsaid and filled and all(map(is_bare_code, filled)):
            try:
                self.states(filled[0])
            except RowError as error:
                raise UnreadableError(error.facts) from None


def _legend(heading: Heading) -> dict[str, State]:
    """The codes that a header such as `Status (1 = failed, 0 = suspended)` explains."""
    given = {}
    for text, meaning in _LEGEND.findall(heading.text):
        word, flag = outcome_word(meaning.strip()), truth(meaning.strip())
        side = "censored" if heading.role == "censor" else heading.side
        if word in _WORDS and _WORDS[word or ""] not in _UNCLEAR:
            given[code(text)] = _WORDS[word or ""][0]
        elif flag is not None and side:
            given[code(text)] = _FLAGS[side, flag][0]
    return given


class Outcomes:
    """Reads the status cells of one table's rows."""

    def __init__(self, columns: Mapping[int, StatusColumn]) -> None:
        self._columns = columns
        self._known: dict[tuple[str, ...], State | None] = {}
        self.has_kinds = any(column.kinds for column in columns.values())

    def kind(self, cells: list[str]) -> str | None:
        """`left` or `interval`, where a status cell says so."""
        kinds = (column.kinds.get(cells[index]) for index, column in self._columns.items())
        return next((kind for kind in kinds if kind in ("left", "interval")), None)

    def excludes(self, cells: list[str]) -> bool:
        return any(column.excludes(cells[index]) for index, column in self._columns.items())

    def read(self, cells: list[str]) -> State | None:
        texts = tuple([cells[index] for index in self._columns])
        if texts not in self._known:
            self._known[texts] = self._agreed(texts)
        return self._known[texts]

    def _agreed(self, texts: tuple[str, ...]) -> State | None:
        pairs = zip(self._columns.values(), texts, strict=True)
        allowed = [states for column, text in pairs if (states := column.states(text))]
        if not allowed:
            return None
        shared = [state for state in State if all(state in states for states in allowed)]
        if not shared:
            raise RowError(ConflictingCells("statuses", texts))
        if len(set(allowed)) > 1:
            return shared[0]
        if allowed[0] in _UNCLEAR:
            text = next(text for text in texts if not is_blank(text))
            raise RowError(
                AmbiguousStatus(text, "ended" if State.FAILED in allowed[0] else "sound")
            )
        return allowed[0][0]
