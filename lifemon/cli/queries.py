"""Commands that show what is stored."""

from datetime import UTC, datetime
from operator import call
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from lifemon.cli import options
from lifemon.cli.options import DEFAULT_CONFIG, AnyTest, ConfigFile, Json, Test
from lifemon.cli.pdf import Pdf, write_pdf
from lifemon.cli.terminal import say, say_json, table
from lifemon.errors import InputError


def status(
    test: AnyTest = None, as_json: Json = False, config: ConfigFile = DEFAULT_CONFIG
) -> None:
    """Show the verdict and the estimates.

    Example: lifemon status springs
    """
    with options.commands(config) as commands:
        statuses = [commands.status(name) for name in ([test] if test else commands.names())]
        reports, setups = commands.undelivered_reports(), commands.config.tests
    if as_json:
        documents = [each.to_dict() for each in statuses]
        say_json(documents[0] if test else documents)
        return
    from lifemon.cli.display import show, show_status
    from lifemon.reports.content.notes import undelivered

    for index, each in enumerate(statuses):
        if index:
            say()
        show_status(each, setups.get(each.test), whole=len(statuses) == 1)
    show(undelivered(reports), after="\n")


def events(test: Test, as_json: Json = False, config: ConfigFile = DEFAULT_CONFIG) -> None:
    """Show the ledger: who or what changed each value, and when.

    Example: lifemon events springs
    """
    with options.commands(config) as commands:
        found, zone = commands.events(test), commands.config.zone
    if as_json:
        say_json([event.to_dict() for event in found])
    elif not found:
        say(f"The ledger of {test} is empty. `lifemon run` reads the files into it.")
    else:
        rows = [
            [
                str(event.id or ""),
                f"{event.recorded.astimezone(zone):%Y-%m-%d %H:%M:%S}" if event.recorded else "",
                event.text,
                f"{event.by}: {event.why}" if event.why else event.by,
            ]
            for event in found
        ]
        table([["entry", "recorded", "what", "by"], *rows])


def report(
    test: AnyTest = None,
    send: Annotated[
        list[str] | None, Option(metavar="GROUP", help="Also send it to these recipients.")
    ] = None,
    pdf: Pdf = None,
    config: ConfigFile = DEFAULT_CONFIG,
) -> None:
    """Write the HTML reports now, or a test's final report as a PDF.

    Example: lifemon report springs --pdf springs.pdf
    """
    from lifemon.cli.checks import send_now
    from lifemon.reports.digest import render_digest
    from lifemon.service.messages import report_message
    from lifemon.service.report_writer import write_index, write_report
    from lifemon.settings import suggestion

    with options.commands(config, sending=bool(send)) as commands:
        lab, now = commands.config, datetime.now(UTC)
        for group in set(send or ()) - lab.recipients.keys():
            raise InputError(f"[recipients] has no `{group}`.{suggestion(group, lab.recipients)}")
        if pdf:
            if test is None and len(commands.names()) != 1:
                raise InputError("Say which test the PDF is of: lifemon report TEST --pdf OUT")
            write_pdf(pdf, commands.final_report(test or commands.names()[0]))
            if not send:
                return
        assessments = [commands.assessment(name) for name in ([test] if test else commands.names())]
        for assessment in assessments:
            say(str(write_report(assessment, lab, call)))
        say(str(write_index([commands.status(name) for name in commands.names()], lab, now, call)))
    if send:
        digest = render_digest(assessments, {}, now=now, templates=lab.templates, zone=lab.zone)
        send_now(report_message(digest, assessments, now), lab.destinations(*send))


def export(
    test: Test,
    out: Annotated[Path, Argument(metavar="OUT", help="A .csv or .xlsx file.")],
    config: ConfigFile = DEFAULT_CONFIG,
) -> None:
    """Write each specimen's age and outcome to a file.

    Example: lifemon export springs springs.xlsx
    """
    with options.commands(config) as commands:
        commands.export(test, out)
    say(f"Wrote {out}")
