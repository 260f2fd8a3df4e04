"""Writing the final report where a command's `--pdf` says."""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from lifemon.cli.terminal import say_error
from lifemon.errors import InputError
from lifemon.files import write_atomically

if TYPE_CHECKING:
    from lifemon.records.final_report import FinalReport
    from lifemon.records.status import Assessment

Pdf = Annotated[Path | None, Option(metavar="OUT", help="Write the final report to this PDF file.")]


def write_pdf(out: Path, report: "FinalReport") -> None:
    from lifemon.reports.pdf import render_pdf

    if out.suffix.lower() != ".pdf":  # a slip of the hand must not replace a data file
        raise InputError(f"--pdf {out}: give a file name that ends in .pdf.")
    try:
        write_atomically(out, render_pdf(report))
    except PermissionError:
        raise InputError(
            f"{out} cannot be written. If it is open in a viewer, close it, or give another name."
        ) from None
    say_error(f"Wrote {out}")


def write_pdf_of_files(out: Path, assessment: "Assessment", files: Sequence[Path]) -> None:
    from tzlocal import get_localzone

    from lifemon.records.final_report import FinalReport, SourceFile
    from lifemon.sharing import read_shared

    sources = [SourceFile.of(str(file), read_shared(file)) for file in files]
    write_pdf(out, FinalReport(assessment, datetime.now(UTC), get_localzone(), files=sources))
