"""A test's settings while a page works on them, and what a page may never set."""

import hashlib
import json
import re
from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

from pydantic import TypeAdapter, ValidationError

from lifemon.alerts.addresses import transport_of
from lifemon.config.editing import ChangedMeanwhileError, EditableConfig, Tables
from lifemon.errors import InputError
from lifemon.service.browser.folders import Folders

# All else stays as the file has it. Nothing here names a file to write or an address to call.
_PLAIN_KEYS = ("title", "unit", "clock", "specimens", "stations", "model", "assumed_shape")
_TABLE_KEYS = ("stress", "stop", "report")
REPORT_KEYS = ("number", "customer", "item", "method", "author", "approver")


@dataclass(slots=True)
class Draft:
    """The keys are those of [tests.NAME], with values as they are written there."""

    plain: Tables = field(default_factory=dict)
    stress: dict[str, Tables] = field(default_factory=dict)
    stop: Tables | None = None
    report: dict[str, Any] = field(default_factory=dict)
    notify: list[str] = field(default_factory=list)
    sources: list[Tables] = field(default_factory=list)
    addresses: list[str] = field(default_factory=list)  # for mail, and in no group yet
    began_with: str = ""  # a digest of the test as the file had it

    @staticmethod
    def of(table: Tables) -> "Draft":
        began_with, table = _digest(table), deepcopy(table)
        notify, report = table.get("notify", []), table.get("report", {})
        return Draft(
            plain={key: table[key] for key in _PLAIN_KEYS if key in table},
            stress=table.get("stress", {}),
            stop=table.get("stop"),
            report={key: report[key] for key in REPORT_KEYS if key in report},
            notify=[notify] if isinstance(notify, str) else notify,
            sources=table["sources"],
            began_with=began_with,
        )

    @staticmethod
    def from_json(text: str) -> "Draft":
        try:
            draft = TypeAdapter(Draft).validate_json(text)
            if all(isinstance(source.get("folder"), str) for source in draft.sources):
                return draft
        except ValidationError:
            pass
        raise InputError("This page's address is incomplete. Start again from the first step.")

    def to_json(self) -> str:
        return TypeAdapter(Draft).dump_json(self, exclude_defaults=True).decode()

    def for_reading(self) -> "Draft":
        """Only what bears on how files read, so that they can be shown before all is answered."""
        unit = {"unit": self.plain["unit"]} if "unit" in self.plain else {}
        any_level = {"law": "exponential", "use": 1}
        stress = {n: each if "use" in each else each | any_level for n, each in self.stress.items()}
        return Draft(
            {"clock": "own", **unit},
            stress,
            {},
            sources=deepcopy(self.sources),
            began_with=self.began_with,
        )

    def applied(self, file: EditableConfig, name: str, folders: Folders) -> Tables:
        """The file's tables with this test in them. Raises InputError at what a page may not do."""
        tables = file.tables
        old: Tables = tables.get("tests", {}).get(name, {})
        if self.began_with != (_digest(old) if old else ""):
            raise ChangedMeanwhileError(
                f"Someone has changed this test in {file.path.name} since you began. Nothing was "
                "saved. Start again from the settings as they are now."
            )
        notify = [*self.notify, *self._new_group(tables, name)]
        new = self._table(old, notify, folders)
        if any("${" in text for text in set(_texts(new)) - set(_texts(old))):
            raise InputError("Leave out “${”: in lifemon.toml it would fetch a secret.")
        tables.setdefault("tests", {})[name] = new
        return tables

    def _table(self, old: Tables, notify: list[str], folders: Folders) -> Tables:
        if self.plain.keys() - set(_PLAIN_KEYS) or self.report.keys() - set(REPORT_KEYS):
            raise InputError("A page cannot change that setting. Set it in lifemon.toml.")
        logo = {k: v for k, v in old.get("report", {}).items() if k not in REPORT_KEYS}
        ours = (*_PLAIN_KEYS, *_TABLE_KEYS, "notify", "sources")
        table = {key: self.plain[key] for key in _PLAIN_KEYS if key in self.plain}
        table |= {key: value for key, value in old.items() if key not in ours}
        if notify:
            table["notify"] = old["notify"] if [old.get("notify")] == notify else notify
        table["sources"] = [_source(each, old.get("sources", []), folders) for each in self.sources]
        table |= {k: v for k, v in (("stress", self.stress), ("report", self.report | logo)) if v}
        return table if self.stop is None else table | {"stop": self.stop}

    def _new_group(self, tables: Tables, name: str) -> list[str]:
        """Groups that there are serve other tests too, and stay as they are."""
        if not self.addresses:
            return []
        for address in self.addresses:
            check_mail_address(address)
        groups = tables.setdefault("recipients", {})
        group = unused_name(name, groups.__contains__)
        groups[group] = self.addresses
        return [group]


def check_mail_address(address: str) -> None:
    try:
        if "${" not in address and "://" not in address and transport_of(address) == "mail":
            return
    except ValueError:
        pass
    raise InputError("Write mail addresses, such as lab@example.com, with commas between them.")


def name_for(title: str) -> str:
    """`Door hinges (lot 7)` is `door-hinges-lot-7`."""
    return "-".join(re.findall(r"[^\W_]+", title.lower()))[:60].strip("-") or "test"


def unused_name(name: str, is_taken: Callable[[str], bool]) -> str:
    found, number = name, 1
    while is_taken(found):
        number += 1
        found = f"{name}-{number}"
    return found


def _source(source: Tables, old: list[Tables], folders: Folders) -> Tables:
    if source in old:
        return source
    folder, files = folders.checked(source["folder"]), source.get("files")
    folders.check_names(folder, None if files is None else str(files))
    return source | {"folder": folder, "follow_links": False}


def _texts(value: object, at: str = "") -> Iterator[str]:
    """Each with its key, so that a `${NAME}` cannot be moved to where it would be shown."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _texts(inner, f"{at}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from _texts(inner, at)
    elif isinstance(value, str):
        yield f"{at} {value}"


def _digest(table: Tables) -> str:
    return hashlib.sha256(json.dumps(table, sort_keys=True, default=str).encode()).hexdigest()[:16]
