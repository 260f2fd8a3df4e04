"""A test's settings as they are kept on the record, and what has changed in them."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from lifemon.config.model import LifeTest
from lifemon.records.entry_facts import SettingChange
from lifemon.records.setup import Setup
from lifemon.scan.folder import display_path


def settings_of(test: LifeTest, base: Path) -> str:
    """What the test's results depend on, as it is kept on the record."""
    sources = [
        source.model_dump(mode="json", exclude_defaults=True)
        | {"folder": display_path(source.folder, base)}
        for source in test.sources
    ]
    return json.dumps(test.setup.model_dump(mode="json", exclude_none=True) | {"sources": sources})


def differences(before: str, after: str) -> tuple[SettingChange, ...]:
    old, new = (dict(_flat(_with_defaults(json.loads(text)))) for text in (before, after))
    return tuple(
        SettingChange(key, old.get(key), new.get(key))
        for key in old | new
        if old.get(key) != new.get(key)
    )


def _with_defaults(settings: dict[str, Any]) -> dict[str, Any]:
    """A setting that a later release adds is no change."""
    try:
        setup = Setup.model_validate({k: v for k, v in settings.items() if k != "sources"})
    except ValidationError:
        return settings
    return settings | setup.model_dump(mode="json", exclude_none=True)


def _flat(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if path == ".sources":
        value = dict(enumerate(value, 1))
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _flat(inner, f"{path}.{key}")
    else:
        yield path[1:], value
