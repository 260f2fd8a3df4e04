"""Which sections the final report has, and in what order."""

import io
from importlib.metadata import version

from PIL import Image

from lifemon.errors import InputError
from lifemon.records.final_report import FinalReport
from lifemon.records.status import Assessment
from lifemon.reports.content import evidence, result
from lifemon.reports.content.assumptions import assumptions
from lifemon.reports.content.blocks import Plot, Section
from lifemon.reports.content.estimates import estimates
from lifemon.reports.content.measurements import measurements
from lifemon.reports.content.part import Part
from lifemon.reports.content.plots import main_plots, on_the_bands
from lifemon.reports.drawing import draw_plot
from lifemon.reports.pdf.document import BODY, Document, Picture
from lifemon.reports.pdf.layout import STYLES, lay_out

# Points of room below the last file, so that the signatures never have a page to themselves.
_SIGNATURES = 160


def final_pdf(report: FinalReport) -> bytes:
    assessment, details, document = report.assessment, report.details, Document()
    part = Part(assessment.status, assessment.setup)
    kind, title = result.kind_of(report), part.status.title
    document.title(kind, title, _logo(report))
    lay_out(document, [result.particulars(report), result.result(report)])
    lay_out(document, [Section("Estimates", list(estimates(part))), *measurements(part)])
    if plots := main_plots(part):
        document.heading("Plots")
        document.pictures([_picture(assessment, plot) for plot in plots])
        lay_out(document, on_the_bands(part))
    lay_out(document, evidence.every_specimen(assessment))
    lay_out(document, [assumptions(assessment), evidence.changes(report)])
    document.heading("Source files")
    files = evidence.source_files(report)
    for lines in files:
        styled = [(line.text, STYLES[line.tone]) for line in lines]
        document.together(styled, _SIGNATURES if lines is files[-1] else 0)
    document.heading("Signatures")
    document.subheading(result.what_is_signed(report), BODY)
    document.signatures(
        [("Prepared by", details.author or ""), ("Approved by", details.approver or "")]
    )
    footer = " · ".join(filter(None, [details.number, kind, title]))
    return document.finished(
        f"{kind}: {title}", footer, f"lifemon {version('lifemon')}", report.time
    )


def _picture(assessment: Assessment, plot: Plot) -> Picture:
    png = draw_plot(assessment, plot.name, plot.group, "png")
    return Picture(plot.title, Image.open(io.BytesIO(png)).convert("RGB"), plot.caption)


def _logo(report: FinalReport) -> Image.Image | None:
    if report.logo is None:
        return None
    try:
        logo = Image.open(io.BytesIO(report.logo)).convert("RGBA")
    except (OSError, ValueError, Image.DecompressionBombError):
        raise InputError(
            f"The logo {report.details.logo} is not a picture that lifemon can read. Save it as "
            "PNG or JPEG."
        ) from None
    logo.thumbnail((900, 900))
    return logo
