"""Commands that need no configuration or database."""

import re
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from lifemon.cli import options
from lifemon.cli.options import typed_number
from lifemon.cli.pdf import Pdf, write_pdf_of_files
from lifemon.cli.terminal import paragraph, say, say_error, say_json, table
from lifemon.errors import InputError
from lifemon.files import write_atomically

Codes = list[str] | None


def analyze(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="Tables, logs or workbooks.")],
    as_json: options.Json = False,
    html: options.Html = None,
    pdf: Pdf = None,
    specimens: Annotated[
        str | None,
        Option(metavar="N", help="How many there are, survivors included. Groups: old=12,new=12."),
    ] = None,
    clock: options.ClockKind = None,
    stop: options.Stop = None,
    confidence: options.Confidence = None,
    bounds: options.Bounds = None,
    life: Annotated[Codes, Option(metavar="B", help="Another B life, such as B0.1.")] = None,
    age: Annotated[
        list[float] | None,
        Option(metavar="T", parser=typed_number, help="An age to give the reliability at."),
    ] = None,
    assumed_shape: options.AssumedShape = None,
    fixed_shape: options.FixedShape = None,
    acceleration: Annotated[
        float | None,
        Option(metavar="FACTOR", parser=typed_number, help="Field life over test life."),
    ] = None,
    model: options.Model = None,
    stress: Annotated[
        Codes,
        Option(
            metavar="COLUMN:LAW:USE",
            help="A stress, its law and its level in use: Oven:arrhenius:40.",
        ),
    ] = None,
    prior: Annotated[Codes, Option(metavar="LINE", help="A line of the `prior` table.")] = None,
    unit: options.Unit = None,
    title: Annotated[str | None, Option(help="For the report.")] = None,
    column: Annotated[
        Codes, Option(metavar="ROLE=NAME", help="Which column is what: age=Hours.")
    ] = None,
    failure: Annotated[Codes, Option(metavar="CODE", help="A status that means failed.")] = None,
    suspension: Annotated[Codes, Option(metavar="CODE", help="One that means suspended.")] = None,
    running: Annotated[Codes, Option(metavar="CODE", help="One that means running.")] = None,
    exclude: Annotated[Codes, Option(metavar="CODE", help="One whose rows are left out.")] = None,
    inspected: Annotated[
        bool | None,
        Option(
            "--inspected/--not-inspected", help="Each row's failures came since the row before."
        ),
    ] = None,
    decimal: Annotated[str | None, Option(metavar="MARK", help="The decimal mark: . or ,")] = None,
    dates: Annotated[str | None, Option(metavar="ORDER", help="dmy or mdy.")] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="Such as cp1250.")] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="Of a workbook.")] = None,
    pattern: Annotated[str | None, Option(metavar="REGEX", help="For free text.")] = None,
    scale: Annotated[
        float | None,
        Option(metavar="FACTOR", parser=typed_number, help="Multiply every age by this."),
    ] = None,
    ignore: Annotated[Codes, Option(metavar="NAME", help="A column that does not matter.")] = None,
) -> None:
    """Analyse a table as one whole test.

    Example: lifemon analyze springs.csv --specimens 25 --html springs.html
    """
    from lifemon.api import assess_data
    from lifemon.cli.display import show_status

    assessment = assess_data(
        files,
        specimens=_sizes(specimens),
        clock=clock,
        stop=options.stop_rules(stop),
        confidence=confidence,
        bounds=bounds,
        lives=life,
        ages=age,
        assumed_shape=assumed_shape,
        fixed_shape=fixed_shape,
        acceleration=acceleration,
        model=model,
        stress=dict(map(_stress, stress or ())),
        prior=options.toml_lines("--prior", prior, "failures = { seal = 2, shaft = 1 }"),
        unit=unit,
        title=title,
        columns=options.pairs("--column", column, "age=Hours"),
        failure=failure,
        suspension=suspension,
        running=running,
        exclude=exclude,
        inspected=inspected,
        decimal=decimal,
        dates=dates,
        encoding=encoding,
        sheet=sheet,
        pattern=pattern,
        scale=scale,
        ignore=ignore,
    )
    if html:
        from lifemon.reports.html.pages import render_report

        if any(html.exists() and html.samefile(file) for file in files):
            raise InputError(f"--html would replace the data in {html}. Give another name.")
        _write_page(html, render_report(assessment))
    if pdf:
        write_pdf_of_files(pdf, assessment, files)
    if as_json:
        say_json(assessment.status.to_dict())
    else:
        show_status(assessment.status, assessment.setup)


def plan(
    specimens: Annotated[int, Option(metavar="N", help="How many will be on test.")],
    shape: Annotated[
        float, Option(metavar="B", parser=typed_number, help="The Weibull shape that you expect.")
    ],
    scale: Annotated[
        float, Option(metavar="E", parser=typed_number, help="The Weibull scale that you expect.")
    ],
    stop: options.Stop = None,
    as_json: options.Json = False,
    html: options.Html = None,
    confidence: options.Confidence = None,
    bounds: options.Bounds = None,
    assumed_shape: options.AssumedShape = None,
    fixed_shape: options.FixedShape = None,
    stations: Annotated[int | None, Option(help="How many can run at once. Default: all.")] = None,
    unit: options.Unit = None,
    runs: Annotated[int, Option(help="How many tests to simulate.")] = 2000,
    seed: Annotated[int, Option(help="The same seed gives the same answer.")] = 1,
) -> None:
    """Simulate what a stopping rule will cost and risk.

    Example: lifemon plan --specimens 30 --shape 1.6 --scale 115 --stop "failures = 3"
    """
    from rich.console import Console
    from rich.progress import Progress

    from lifemon.assess.stopping.planner import plan as simulate
    from lifemon.records.setup import Setup
    from lifemon.settings import checked

    setup = checked(
        Setup,
        clock="own" if stations else "shared",
        specimens=specimens,
        stations=stations,
        stop=options.stop_rules(stop),
        confidence=confidence,
        bounds=bounds,
        assumed_shape=assumed_shape,
        fixed_shape=fixed_shape,
        unit=unit,
    )
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Simulating tests", total=runs)
        result = simulate(
            setup, shape, scale, runs=runs, seed=seed, advance=lambda: bar.advance(task)
        )
    if html:
        from lifemon.reports.html.pages import render_plan

        _write_page(html, render_plan(result))
    if as_json:
        say_json(result.to_dict())
    else:
        paragraph(result.answer)
        say()
        table(result.rows(), "  ")


def _write_page(path: Path, page: str) -> None:
    write_atomically(path, page.encode())
    say_error(f"Wrote {path}")


def _stress(text: str) -> tuple[str, dict[str, object]]:
    """COLUMN:LAW:USE, and perhaps :LOW:HIGH for a range. The column's name may have colons."""
    found = re.fullmatch(r"(.+):\s*([A-Za-z-]+)\s*:([^:]+)(?::([^:]+):([^:]+))?", text)
    if not found:
        raise InputError(
            f"--stress {text}: write the column, the law (arrhenius, power or exponential) and "
            "the level in use, like --stress Oven:arrhenius:40"
        )
    column, law, use, *ends = found.groups()
    return column.strip(), {"law": law.lower(), "use": use, "range": ends if ends[0] else None}


def _sizes(specimens: str | None) -> str | dict[str, str] | None:
    if specimens and "=" in specimens:
        return options.pairs("--specimens", specimens.strip("{ }").split(","), "old=12,new=12")
    return specimens
