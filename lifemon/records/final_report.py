"""All that a final report is made from. It is plain data, so another process can draw it."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo

from lifemon.records.events import Event
from lifemon.records.report_details import ReportDetails
from lifemon.records.status import Assessment


@dataclass(frozen=True, slots=True)
class SourceFile:
    name: str
    size: int | None  # in bytes, as it was read
    checksum: str | None  # SHA-256 of those bytes, or only its start if they are gone
    remark: str | None = None

    @staticmethod
    def of(name: str, content: bytes) -> "SourceFile":
        return SourceFile(name, len(content), hashlib.sha256(content).hexdigest())


@dataclass(frozen=True, slots=True)
class FinalReport:
    assessment: Assessment
    time: datetime
    zone: tzinfo = UTC
    details: ReportDetails = field(default_factory=ReportDetails)
    logo: bytes | None = None
    changes: Sequence[Event] | None = None  # None for files that were analysed with no ledger
    files: Sequence[SourceFile] = ()
