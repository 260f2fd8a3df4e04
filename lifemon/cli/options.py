"""Arguments that several commands share."""

import tomllib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, BadParameter, Option

from lifemon.errors import InputError

if TYPE_CHECKING:
    from lifemon.service.commands import TestCommands


def typed_number(text: str) -> float:
    """A comma is refused, since 1,000 is a thousand in one country and one in the next."""
    try:
        return float(text)
    except ValueError:
        raise BadParameter(
            f"`{text}` cannot be read. Write a number with no unit, commas or spaces, and a point "
            "for decimals: 1000 or 2.5."
        ) from None


DEFAULT_CONFIG = Path("lifemon.toml")

ConfigFile = Annotated[Path, Option("-c", "--config", metavar="PATH", help="The configuration.")]
Test = Annotated[str, Argument(metavar="TEST", help="The test's name in the configuration.")]
AnyTest = Annotated[str | None, Argument(metavar="[TEST]", help="Default: every test.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Html = Annotated[Path | None, Option(metavar="OUT", help="Also write a report to this file.")]
Stop = Annotated[
    list[str] | None,
    Option(metavar="RULE", help="A line of the `stop` table, such as 'failures = 12'. Repeatable."),
]
Confidence = Annotated[
    float | None,
    Option(metavar="SHARE", parser=typed_number, help="Of the two-sided bounds. Default: 0.90."),
]
Bounds = Annotated[
    str | None, Option(metavar="METHOD", help="conditional (the default), likelihood or fisher.")
]
ClockKind = Annotated[str | None, Option(metavar="KIND", help="shared (the default) or own.")]
Unit = Annotated[str | None, Option(help="The unit of age, such as hours.")]
AssumedShape = Annotated[
    float | None,
    Option(
        metavar="B",
        parser=typed_number,
        help="A Weibull shape to assume while there are too few failures to fit.",
    ),
]
Model = Annotated[str | None, Option(metavar="NAME", help="weibull (the default) or lognormal.")]
FixedShape = Annotated[
    float | None,
    Option(
        metavar="B",
        parser=typed_number,
        help="A Weibull shape that is known, and holds however many fail.",
    ),
]


def commands(path: Path, *, sending: bool = False) -> "TestCommands":
    from lifemon.config.load import load
    from lifemon.service.commands import TestCommands

    return TestCommands(load(path, sending=sending))


def toml_lines(option: str, lines: list[str] | None, example: str) -> dict[str, Any] | None:
    """An option that is written as it would be in the configuration."""
    try:
        return tomllib.loads("\n".join(lines)) if lines else None
    except tomllib.TOMLDecodeError as error:
        what = str(error).partition(" (at ")[0]
        raise InputError(
            f"{option} {' '.join(lines or [])!r} cannot be read ({what}). Write it as in "
            f'lifemon.toml, with text in quotes: {option} "{example}"'
        ) from None


def stop_rules(lines: list[str] | None) -> dict[str, Any] | None:
    return toml_lines("--stop", lines, "requirement = { life = 'B10', at_least = 20 }")


def pairs(option: str, items: list[str] | None, example: str) -> dict[str, str]:
    items = items or []
    if wrong := [item for item in items if "=" not in item]:
        raise InputError(f"{option} {wrong[0]}: write it like {option} {example}")
    return {key.strip(): value.strip() for key, value in (item.split("=", 1) for item in items)}
