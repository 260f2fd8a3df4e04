"""The status document, and the assessment that carries it to reports and the store."""

import dataclasses
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from functools import cache
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Literal, cast

from pydantic import TypeAdapter

from lifemon.problems.kind import StoredText
from lifemon.problems.note import AnyNote, StoredNote
from lifemon.problems.problem import Problem
from lifemon.problems.text import Reader
from lifemon.records.analyses import Analyses, Comparison
from lifemon.records.columns import UnusedColumn
from lifemon.records.counts import Counts
from lifemon.records.decision import Closing, Decision
from lifemon.records.estimates import FitSummary, Outlook, RankRegression, ReliabilityAt, TracePoint
from lifemon.records.measurements import Measurements, SpecimenPath
from lifemon.records.packing import pack, unpack
from lifemon.records.requirement import RequirementStatus
from lifemon.records.setup import ModelName, Setup
from lifemon.records.specimen import Specimen
from lifemon.records.stress_fit import StressFit
from lifemon.stats.checks.results import FitCheck
from lifemon.stats.estimate import Estimate
from lifemon.stats.nonparametric.rows import KaplanMeierRow

if TYPE_CHECKING:
    from lifemon.stats.nonparametric.kaplan_meier import KaplanMeierTable

_PRIVATE = "facts"  # the key of what is stored beside the document, for wording it anew
_PARTS_OF_A_REASON = ("objections", "details")
_ROW_VALUES = attrgetter(*KaplanMeierRow.__slots__)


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
    drifted: bool = False  # the estimates have moved since the rule was met
    finished: bool = False  # every specimen is known to have ended
    # The rest of the reason, but for the groups' own: what speaks against the stop, and the others.
    objections: tuple[str, ...] = ()
    details: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {key: each for key, each in asdict(self).items() if key not in _PARTS_OF_A_REASON}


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
    requirement: RequirementStatus | None = None  # with groups, each has its own
    decision: Decision | None = None
    model: ModelName = "weibull"
    fit: FitSummary | None  # of `model`, which the rules go by. With stresses, at the use level
    stress: StressFit | None = None
    fit_check: FitCheck | None = None
    distribution_free: dict[str, Estimate] = dataclasses.field(default_factory=dict)
    reliability_at: tuple[ReliabilityAt, ...] = ()
    rank_regression: RankRegression | None = None
    trace: tuple[TracePoint, ...]
    outlook: Outlook | None
    measurements: Measurements | None = None  # of the whole test only
    groups: "dict[str, Status]"
    comparison: Comparison | None
    problems: tuple[Problem, ...]
    noted: tuple[AnyNote, ...]
    watched: bool = True  # false for finished files, which have no ledger or configuration
    unused_columns: tuple[UnusedColumn, ...] = ()
    silent: tuple[str, ...] = ()  # folders in which nothing has changed for `silent_after`
    closed: bool = False
    closing: Closing | None = None
    undelivered: tuple[Undelivered, ...] = ()

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(each.text(Reader.TERMINAL, watched=self.watched) for each in self.noted)

    def to_dict(self) -> dict[str, Any]:
        """The document as strict JSON values."""
        return _public(self._document(_plain))

    @staticmethod
    def from_dict(document: dict[str, Any]) -> "Status":
        """From `to_dict` or `packed_document`."""
        table = document.get("kaplan_meier")
        groups = {name: Status.from_dict(each) for name, each in document.get("groups", {}).items()}
        packed = isinstance(table, dict)
        status = _adapter().validate_python(
            {"fit": document.get("weibull")}  # which is all that format 0002 has
            | document
            | _from_private(document)
            | {"groups": {}, "kaplan_meier": [] if packed else table}
        )
        rows = _unpacked(document["kaplan_meier"]) if packed else tuple(status.kaplan_meier)
        return replace(status, kaplan_meier=rows, groups=groups)

    def _document(self, table: Callable[[Sequence[KaplanMeierRow]], object]) -> dict[str, Any]:
        short = replace(self, kaplan_meier=(), groups={})
        document = _adapter().dump_python(short, mode="json", warnings=False)
        document["kaplan_meier"] = table(self.kaplan_meier)
        document["groups"] = {name: each._document(table) for name, each in self.groups.items()}
        document[_PRIVATE] = {
            "verdict": {key: document["verdict"].pop(key) for key in _PARTS_OF_A_REASON},
            **{key: document.pop(key) for key in ("problems", "noted", "watched")},
        }
        document["problems"] = [each.to_dict() for each in self.problems]
        document["notes"] = list(self.notes)
        leading = ("schema", "test", "title", "unit", "confidence", "age", "counts", "verdict")
        return {key: document[key] for key in (*leading, "weibull", *document)}


def rig_time_left(status: Status) -> float | None:
    """Where specimens run in turn, so that the age of the last says nothing of when it ends."""
    outlook = status.outlook
    if outlook is None or outlook.end.value is None or outlook.until_end.value is None:
        return None
    in_step = math.isclose(
        outlook.end.value, (status.age or 0) + outlook.until_end.value, rel_tol=1e-6
    )
    return None if in_step else outlook.until_end.value


def packed_document(status: Status) -> dict[str, Any]:
    """As `to_dict`, but to be stored: a long table is only the counts that it follows from."""

    def table(rows: Sequence[KaplanMeierRow]) -> object:
        if isinstance(rows, tuple):
            return _plain(rows)
        return pack(cast("KaplanMeierTable", rows).counts())

    return status._document(table)


def whole_document(packed: dict[str, Any]) -> dict[str, Any]:
    """What `to_dict` gives, from what `packed_document` gave."""
    table = packed["kaplan_meier"]
    if isinstance(table, dict):
        table = _documents(zip(*_unpacked(table).columns(), strict=True))
    groups = {name: whole_document(each) for name, each in packed["groups"].items()}
    return _public(packed | {"kaplan_meier": table, "groups": groups})


def _public(document: dict[str, Any]) -> dict[str, Any]:
    groups = {name: _public(each) for name, each in document["groups"].items()}
    return {key: value for key, value in document.items() if key != _PRIVATE} | {"groups": groups}


def _from_private(document: dict[str, Any]) -> dict[str, Any]:
    """A document without its facts, as format 0003 stored it, has only its texts."""
    if private := document.get(_PRIVATE):
        return {**private, "verdict": document["verdict"] | private["verdict"]}
    problems = (
        each | {"facts": StoredText(each["message"])} for each in document.get("problems", ())
    )
    return {"problems": list(problems), "noted": list(map(StoredNote, document.get("notes", ())))}


def _plain(rows: Sequence[KaplanMeierRow]) -> list[dict[str, Any]]:
    return _documents(map(_ROW_VALUES, rows))


def _documents(rows: Iterable[tuple[Any, ...]]) -> list[dict[str, Any]]:
    """Written out, since a long table would wait for any general way."""
    return [
        {
            "age": age,
            "at_risk": at_risk,
            "failures": failures,
            "reliability": reliability,
            "std_error": std_error,
            "lower": lower,
            "upper": upper,
        }
        for age, at_risk, failures, reliability, std_error, lower, upper in rows
    ]


def _unpacked(stored: dict[str, str]) -> "KaplanMeierTable":
    from lifemon.stats.nonparametric.kaplan_meier import KaplanMeierTable

    return KaplanMeierTable(**unpack(stored))


@cache
def _adapter() -> TypeAdapter[Status]:
    return TypeAdapter(Status)


@dataclass(frozen=True, slots=True)
class Assessment:
    """All that a report needs."""

    status: Status
    setup: Setup
    specimens: Sequence[Specimen]
    time: datetime | None = None  # when it was made; None for a file analysed by hand
    review_at: datetime | None = None  # when it may change though nothing new arrives
    latest_event: datetime | None = None  # by the files' times of change, or their rows' own
    paths: Sequence[SpecimenPath] = ()  # of the measurement that `fails_when` watches
