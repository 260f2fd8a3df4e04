"""The final report, as a PDF."""

from lifemon.records.final_report import FinalReport


def render_pdf(report: FinalReport) -> bytes:
    """Its libraries are slow to import and large, so only the process that draws loads them."""
    from lifemon.reports.pdf.report import final_pdf

    return final_pdf(report)
