"""Analysing one file that a page was given. It is on the disk only while it is read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from pydantic import ValidationError

from lifemon.api import assess_data
from lifemon.config.editing import Tables
from lifemon.config.load import SettingsError
from lifemon.config.model import Config
from lifemon.ingest.source import Layout
from lifemon.problems.problem import ProblemsError
from lifemon.records.status import Assessment
from lifemon.service.browser.draft import Draft
from lifemon.service.browser.page_problems import PageProblem, for_page
from lifemon.service.browser.preview import (
    SourcePreview,
    check_sources,
    measurements_in,
    preview_source,
)
from lifemon.settings import settings_errors

_TEST = "analysis"
_OPTIONS = ("title", "unit", "clock", "specimens", "model")


@dataclass(frozen=True, slots=True)
class FileAnalysis:
    preview: SourcePreview
    problems: Sequence[PageProblem]
    assessment: Assessment | None  # None while something must be answered first


def plain_name(name: str) -> str:
    """What a browser calls a file, as a name that is safe on any system."""
    stem, dot, suffix = re.sub(r"[^\w .()+-]", "_", re.split(r"[/\\]", name)[-1]).rpartition(".")
    stem, suffix = (stem, suffix.strip()[:10]) if dot else (suffix, "txt")
    is_device = re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", stem)
    return f"{'_' * bool(is_device)}{stem.strip(' .')[:60] or 'data'}.{suffix or 'txt'}"


def analyse_file(name: str, content: bytes, draft: Draft, watched: str | None) -> FileAnalysis:
    """A `draft` with no source yet gains the one that suits the file."""
    with TemporaryDirectory(prefix="lifemon-") as folder:
        path = Path(folder, plain_name(name))
        path.write_bytes(content)
        if not draft.sources:
            draft.sources = [{"folder": "."}]
            found = measurements_in(_config(draft, path).tests[_TEST].sources[0], None)
            draft.sources[0] |= found.settings if found else {}
        config = _config(draft.for_reading(), path)
        preview = preview_source(config, _TEST, 0, watched)
        if any("use" not in stress for stress in draft.stress.values()):
            return FileAnalysis(preview, preview.problems, None)
        if draft.sources[0].get("kind") == "counter":
            return _of_measurements(draft, path, preview)
        try:
            assessment = _of_table(draft, path)
        except ProblemsError as error:
            return FileAnalysis(preview, list(map(for_page, error.problems)), None)
    return FileAnalysis(preview, preview.problems, assessment)


def _config(draft: Draft, path: Path) -> Config:
    source = draft.sources[0] | {"folder": ".", "files": "*"}
    test = {"clock": "own"} | _options(draft) | {"sources": [source]}
    try:
        config = Config.model_validate({"tests": {_TEST: test}})
    except ValidationError as error:
        errors = settings_errors(error)
        raise SettingsError("\n".join(why for _, why in errors), errors) from None
    return config.located_at(path.with_name(".lifemon.toml"))


def _options(draft: Draft) -> Tables:
    return {key: draft.plain[key] for key in _OPTIONS if key in draft.plain} | {
        "stress": draft.stress
    }


def _of_table(draft: Draft, path: Path) -> Assessment:
    layout = {key: value for key, value in draft.sources[0].items() if key in Layout.model_fields}
    assessment = assess_data(path, **layout, **_options(draft))
    status = assessment.status
    named = replace(
        status,
        problems=tuple(replace(each, file=each.file and path.name) for each in status.problems),
        unused_columns=tuple(replace(each, file=path.name) for each in status.unused_columns),
    )
    return replace(assessment, status=named)


def _of_measurements(draft: Draft, path: Path, preview: SourcePreview) -> FileAnalysis:
    """Without a limit nothing has failed, and a report would mislead."""
    plain = {"title": path.stem, "unit": preview.unit} | draft.plain | {"clock": "own"}
    config = _config(replace(draft, plain=plain), path)
    found = check_sources(config, _TEST, config.tests[_TEST].sources)
    is_ready = "fails_when" in draft.sources[0] and not found.problems
    assessment = replace(found.assessment, time=None) if is_ready else None
    return FileAnalysis(preview, preview.problems, assessment)
