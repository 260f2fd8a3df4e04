"""The words of vocabulary.toml, indexed the way that text is looked up."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from importlib import resources
from typing import Any

_LANGUAGES: dict[str, Any] = tomllib.loads(
    resources.files("lifemon.lexicon").joinpath("vocabulary.toml").read_text(encoding="utf-8")
)
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "œ": "oe"})
_ACCENTS = re.compile("[\u0300-\u036f]")
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_WORD = re.compile(r"[^\W_]+|[✓✔]")


def words(text: str) -> list[str]:
    """The words of `text`, in lower case and without accents."""
    if not text.isascii():
        text = _ACCENTS.sub("", unicodedata.normalize("NFKD", text))
    return _WORD.findall(text.casefold())


def spaced(text: str) -> str:
    """`Total Cycles` for `TotalCycles`. A symbol such as `kHz` stays whole."""
    return _CAMEL.sub(" ", text)


def key(text: str) -> str:
    """A phrase as it is looked up: `Run-out`, `run out` and `RUNOUT.` are one."""
    return "".join(words(text))


def _entries(section: str) -> Iterator[tuple[str, str]]:
    for language in _LANGUAGES.values():
        for meaning, phrases in language.get(section, {}).items():
            for phrase in phrases:
                yield meaning, phrase
                yield meaning, phrase.translate(_UMLAUTS)


def _meanings(section: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for meaning, phrase in _entries(section):
        found.setdefault(key(phrase), meaning)
    return found


def _listed(section: str, name: str) -> frozenset[str]:
    return frozenset(key(phrase) for meaning, phrase in _entries(section) if meaning == name)


HEADERS = _meanings("headers")
OUTCOMES = _meanings("outcomes")
UNIT_NAMES = _meanings("units")
MULTIPLIERS = _meanings("multipliers")
UNIT_HEADERS = _listed("headers", "unit")
NAMING_WORDS = _listed("header_words", "naming")
FILLER_WORDS = _listed("header_words", "filler")
FOREIGN_WORDS = _listed("header_words", "foreign")
SURVIVING_WORDS = _listed("header_words", "surviving")
COUNTING_WORDS = _listed("header_words", "counting")
JOINING_WORDS = _listed("header_words", "joining")
HARMLESS_WORDS = _listed("header_words", "harmless")
MEASURE_WORDS = _listed("header_words", "measure")
EQUIPMENT_WORDS = _listed("header_words", "equipment")
USED_WORDS = _listed("header_words", "used")
INSPECTION_WORDS = _listed("header_words", "inspection")
MILESTONE_WORDS = _listed("header_words", "milestone")
METER_WORDS = _listed("header_words", "meter")
TALLY_WORDS = _listed("header_words", "tally")
AMBIGUOUS_UNITS = _listed("header_words", "ambiguous_unit")
_CENSORING = {
    key(phrase): kind for kind, phrase in _entries("censoring") if not kind.endswith("_stem")
}
_STEMS = {
    subject: tuple(_listed("censoring", f"{subject}_stem"))
    for subject in ("censoring", "truncation", "retest", "invalid")
}
TOTAL_WORDS = _listed("rows", "total")
REMARK_WORDS = _listed("rows", "remark")
MONTHS = {
    key(name): number
    for language in _LANGUAGES.values()
    for number, names in enumerate(language.get("months", ()), start=1)
    for name in names.split()
}
_BLANKS = frozenset({"", *(phrase for meaning, phrase in _entries("rows") if meaning == "blank")})


def any_of(name: str) -> str:
    """A list of `patterns`, in all languages, as one regular expression."""
    lists = (language["patterns"].get(name, ()) for language in _LANGUAGES.values())
    return "|".join(each for some in lists for each in some).replace("*", r"\w*")


@cache
def _pattern(name: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{any_of(name)})\b")


def mentions(name: str, parts: Iterable[str]) -> bool:
    """Whether some of these words are in that list of `patterns`."""
    return _pattern(name).search(" ".join(parts)) is not None


def is_only(name: str, parts: Iterable[str]) -> bool:
    """Whether all of these words together are one entry of that list of `patterns`."""
    return _pattern(name).fullmatch(" ".join(parts)) is not None


def is_blank(cell: str) -> bool:
    """Whether a cell is empty, or holds a way of saying so, such as `n/a`."""
    return cell.lower() in _BLANKS


@lru_cache(maxsize=4096)
def outcome_word(cell: str) -> str | None:
    """The name of the list of outcomes that holds `cell`. A query or a sign makes it unknown."""
    if len(cell) > 40 or any(mark in cell for mark in "?+<>=¬≠") or cell.startswith("!"):
        return None
    return OUTCOMES.get(key(cell))


@lru_cache(maxsize=4096)
def censoring_word(cell: str) -> str | None:
    """`left`, `interval` or `unfailed`, where a cell can mean nothing else."""
    return _CENSORING.get(key(cell)) if len(cell) < 40 and "?" not in cell else None


def speaks_of(subject: str, text: str) -> bool:
    """Whether a word of `text` is about censoring, truncation, a retest, or being invalid."""
    return any(word.startswith(_STEMS[subject]) for word in words(text.replace("e-", "e")))


def may_speak_of(subject: str, texts: Iterable[str]) -> bool:
    """A quick look through a whole column, before `speaks_of` is asked of each cell."""
    text = " ".join(texts).lower().replace("e-", "e")
    return any(stem in text for stem in _STEMS[subject])


def own_words(code_page: str) -> frozenset[str]:
    """The words that only the languages written in `code_page` have."""
    inside: set[str] = set()
    outside: set[str] = set()
    for language in _LANGUAGES.values():
        for section in ("headers", "outcomes", "units"):
            for phrases in language.get(section, {}).values():
                target = inside if language["code_page"] == code_page else outside
                target.update(words(" ".join(phrases)))
    return frozenset(word for word in inside - outside if len(word) > 2)
