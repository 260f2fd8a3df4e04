"""The status document, and the assessment that carries it to reports and the store."""

from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any, Literal

from pydantic import TypeAdapter

from lifemon.records.analyses import Analyses, Comparison
from lifemon.records.estimates import Outlook, TracePoint, WeibullSummary
from lifemon.records.problem import Problem
from lifemon.records.setup import Setup
from lifemon.records.specimen import Specimen


@dataclass(frozen=True, slots=True)
class Counts:
    specimens: int
    failed: int
    suspended: int
    running: int
    stopped: int
    waiting: int


@dataclass(frozen=True, slots=True)
class Verdict:
    state: Literal["continue", "stop", "hold"]
    reason: str  # a paragraph: the headline, the key life with bounds, and the price of stopping
    headline: str  # the first sentence of the reason
    rule: str | None = None
    age: float | None = None
    failures: int | None = None
    still_met: bool = False
    outcome: Literal["pass", "fail"] | None = None


@dataclass(frozen=True, slots=True)
class Undelivered:
    id: str
    kind: str
    to: str  # safe to show: never a secret address
    attempts: int
    error: str | None
    refused: bool  # for good: it is tried again only once its address or server is changed


@dataclass(frozen=True, slots=True, kw_only=True)
class Status(Analyses):
    schema: int = 1
    test: str
    title: str
    unit: str | None
    confidence: float
    age: float | None
    counts: Counts
    verdict: Verdict
    weibull: WeibullSummary | None
    trace: tuple[TracePoint, ...]
    outlook: Outlook | None
    groups: "dict[str, Status]"
    comparison: Comparison | None
    problems: tuple[Problem, ...]
    notes: tuple[str, ...]
    closed: bool = False
    undelivered: tuple[Undelivered, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The document as strict JSON values."""
        document = _adapter().dump_python(self, mode="json", warnings=False)
        leading = ("schema", "test", "title", "unit", "confidence", "age", "counts", "verdict")
        return {key: document[key] for key in (*leading, "weibull", *document)}

    @staticmethod
    def from_dict(document: dict[str, Any]) -> "Status":
        return _adapter().validate_python(document)


@cache
def _adapter() -> TypeAdapter[Status]:
    return TypeAdapter(Status)


@dataclass(frozen=True, slots=True)
class Assessment:
    """All that a report needs."""

    status: Status
    setup: Setup
    specimens: tuple[Specimen, ...]
    time: datetime | None = None  # when it was made; None for a file analysed by hand
    review_at: datetime | None = None  # when it may change though nothing new arrives
