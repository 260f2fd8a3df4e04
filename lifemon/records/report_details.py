"""The table `report` of a test: what the final report says that no data can tell."""

from pathlib import Path
from typing import Annotated

from pydantic import BeforeValidator

from lifemon.settings import Settings

# A report's number is often written without quotes.
_Text = Annotated[str, BeforeValidator(lambda value: str(value) if type(value) is int else value)]


class ReportDetails(Settings):
    number: _Text | None = None
    customer: str | None = None
    item: _Text | None = None
    method: _Text | None = None
    author: str | None = None
    approver: str | None = None
    logo: Path | None = None
