"""Filling in templates: a lab's own where it has them, else lifemon's."""

import re
import traceback
from datetime import UTC, tzinfo
from functools import lru_cache
from pathlib import Path

from jinja2 import (
    ChoiceLoader,
    Environment,
    FileSystemLoader,
    PrefixLoader,
    StrictUndefined,
    select_autoescape,
)
from markupsafe import Markup, escape

from lifemon import wording
from lifemon.errors import LifemonError
from lifemon.files import TEMPLATES
from lifemon.reports.content import notes, phrases, rules, verdict
from lifemon.reports.html import released, sections
from lifemon.reports.terminal.layout import as_text


def prose(text: str) -> Markup:
    """Escaped text in which no line breaks between a number and its per cent sign."""
    escaped = str(escape(text))
    return Markup(re.sub(r"[0-9][0-9.]* %", r'<span class="unbroken">\g<0></span>', escaped))


_FILTERS = (
    as_text,
    prose,
    phrases.moment,
    wording.counted,
    wording.day,
    wording.listed,
    wording.measured,
    wording.number,
    wording.percent,
    wording.with_unit,
)
_FUNCTIONS = (
    sections.lay_out,
    sections.section,
    notes.problem_items,
    phrases.count_words,
    phrases.misfit,
    phrases.unused_columns,
    rules.when_it_stops,
    verdict.signal,
    *released.FUNCTIONS,
)


def fill(name: str, templates: Path | None = None, zone: tzinfo = UTC, /, **values: object) -> str:
    # Jinja notices a changed file by itself, but not a new one that hides a built-in template.
    own_files = frozenset(templates.rglob("*.*")) if templates else frozenset()
    try:
        return _environment(templates, own_files).get_template(name).render(zone=zone, **values)
    except UnicodeDecodeError as error:
        files = (file for file in own_files if file.is_file())
        file = next((file for file in files if file.read_bytes() == error.object), templates)
        raise LifemonError(f"The template {file} cannot be read. Save it as UTF-8.") from None
    except Exception as error:
        for frame in reversed(traceback.extract_tb(error.__traceback__)):
            if Path(frame.filename) in own_files:
                raise LifemonError(
                    f"The template {frame.filename} fails at line {frame.lineno}: {error}. "
                    "Mend it, or remove it to use lifemon's own."
                ) from error
        raise


@lru_cache(maxsize=4)
def _environment(templates: Path | None, _own_files: frozenset[Path]) -> Environment:
    built_in = FileSystemLoader(TEMPLATES)
    own = FileSystemLoader([templates] if templates else [], encoding="utf-8-sig")
    environment = Environment(
        loader=ChoiceLoader([own, built_in, PrefixLoader({"lifemon": built_in})]),
        autoescape=select_autoescape(["html"]),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update({each.__name__: each for each in _FILTERS}, **released.FILTERS)
    environment.globals.update({each.__name__: each for each in _FUNCTIONS})
    return environment
