"""What every kind of problem or note can tell, and how its facts are stored."""

import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from enum import IntEnum
from functools import cache
from importlib import import_module
from typing import Annotated, Any, ClassVar, dataclass_transform

from pydantic import PlainSerializer, PlainValidator, TypeAdapter

from lifemon.problems.remedies import Remedy

_KINDS: dict[str, type["Kind"]] = {}
_LONGEST_CELL = 200


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
@dataclass(frozen=True)
class Kind(ABC):
    """A subclass is a frozen dataclass of facts. Its `kind` is public, and is stored."""

    kind: ClassVar[str]
    # All was read, but it may not mean what a stop assumes. `analyze` refuses no file for it.
    all_read: ClassVar[bool] = False

    def __init_subclass__(cls, kind: str | None = None) -> None:
        dataclass(frozen=True)(cls)
        if kind:
            assert kind not in _KINDS, kind
            cls.kind, _KINDS[kind] = kind, cls

    @abstractmethod
    def says(self) -> str:
        """What was found, in sentences that a customer could read: no key, flag or command."""

    def remedies(self) -> Iterator[Remedy]:
        """The likeliest first, since people take the first that they are offered."""
        return iter(())

    def about(self) -> tuple[object, ...]:
        """What its id rests on. A dismissal lasts while these facts stay the same."""
        return self.kind, *(getattr(self, each.name) for each in fields(self))

    def settings(self) -> list[Mapping[str, Any]]:
        """Those of its remedies that are settings of a source."""
        return [each.settings for each in self.remedies() if each.settings]


class OfACell(Kind):
    """One that quotes a file, whose cells may be of any length."""

    text: str

    def __post_init__(self) -> None:
        object.__setattr__(self, "text", self.text[:_LONGEST_CELL])


class Weight(IntEnum):
    """Whether a note could change a decision."""

    DETAIL = 1  # it could not
    MODEL = 2  # the figures may be off, or the rule cannot do what is asked of it
    DATA = 3  # the data may be wrong or incomplete


class StoredText(Kind, kind="earlier-version"):
    """An earlier version of lifemon found this problem, and stored only its text.

    It gets its proper kind when its file is read again. Until then, do what the text says.
    """

    message: str

    def says(self) -> str:
        return self.message

    def about(self) -> tuple[object, ...]:
        return (self.message,)


@cache
def every_kind() -> Mapping[str, type[Kind]]:
    """Loaded on first use, so that a status with no problem or note does not wait for them."""
    for package in map(import_module, ("lifemon.problems.kinds", "lifemon.problems.notes")):
        for module in pkgutil.iter_modules(package.__path__):
            import_module(f"{package.__name__}.{module.name}")
    return _KINDS


def _load(stored: Any) -> Kind:
    if isinstance(stored, Kind):
        return stored
    if (kind := _KINDS.get(stored["kind"]) or every_kind().get(stored["kind"])) is None:
        raise ValueError(f"the kind {stored['kind']} is not known")
    return _adapter(kind).validate_python(stored)


def _dump(facts: Kind) -> dict[str, Any]:
    stored = _adapter(type(facts)).dump_python(facts, mode="json", warnings=False)
    return {"kind": facts.kind, **stored}


@cache
def _adapter(kind: type[Kind]) -> TypeAdapter[Kind]:
    return TypeAdapter(kind)


LOADED, DUMPED = PlainValidator(_load), PlainSerializer(_dump)
Facts = Annotated[Kind, LOADED, DUMPED]  # of any kind, in something that is stored
