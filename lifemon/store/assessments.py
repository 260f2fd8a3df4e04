"""An assessment as the database keeps it. Long tables are packed, and cost little to store."""

from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any

from pydantic import TypeAdapter
from pydantic_core import from_json, to_json

from lifemon.records.measurements import SpecimenPath
from lifemon.records.packing import MOST_PLAIN_ROWS, pack, unpack
from lifemon.records.setup import Setup
from lifemon.records.status import Assessment, Status, packed_document
from lifemon.records.stress import AS_ASSESSED


@dataclass(frozen=True, slots=True)
class StoredAssessment:
    time: datetime | None
    setup: str
    status: str
    specimens: str
    paths: str | None = None

    @staticmethod
    def of(assessment: Assessment, document: dict[str, Any] | None = None) -> "StoredAssessment":
        """`document` is its `packed_document`, where that is at hand."""
        from lifemon.assess.specimens.table import SpecimenTable  # numpy: not for `lifemon status`

        columns = SpecimenTable.of(assessment.specimens).to_lists()
        long = len(assessment.specimens) > MOST_PLAIN_ROWS
        specimens = pack(columns) if long else list(zip(*columns.values(), strict=True))
        return StoredAssessment(
            assessment.time,
            assessment.setup.model_dump_json(),
            to_json(document or packed_document(assessment.status)).decode(),
            to_json(specimens).decode(),
            _paths().dump_json(list(assessment.paths), exclude_defaults=True).decode(),
        )

    def with_status(self, status: Status) -> Assessment:
        from lifemon.assess.specimens.table import STORED_FIELDS, SpecimenTable

        rows = from_json(self.specimens)
        if isinstance(rows, dict):
            columns = unpack(rows)
        else:
            known = STORED_FIELDS[: len(rows[0]) if rows else None]  # fewer in an older format
            columns = {name: [row[at] for row in rows] for at, name in enumerate(known)}
        setup = Setup.model_validate_json(self.setup, context=AS_ASSESSED)
        paths = tuple(_paths().validate_json(self.paths or "[]"))
        return Assessment(status, setup, SpecimenTable.from_lists(columns), self.time, paths=paths)


@cache
def _paths() -> TypeAdapter[list[SpecimenPath]]:
    return TypeAdapter(list[SpecimenPath])
