"""Changing lifemon.toml as a careful person would: only the keys meant, with the comments kept."""

import codecs
import os
import re
import tomllib
from collections.abc import Mapping, MutableMapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import AoT, InlineTable

from lifemon.config.load import content_of, decoded, parse
from lifemon.errors import InputError
from lifemon.files import write_atomically

Tables = dict[str, Any]

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# These get a heading of their own, as in the manual. Any other table is written on one line.
_HEADED = re.compile(r"web|recipients|tests(/[^/]+(/(sources|stop|report|stress(/[^/]+)?))?)?")


class ChangedMeanwhileError(InputError):
    """Saving would undo what someone else has written."""


@dataclass(frozen=True, slots=True)
class EditableConfig:
    """The file as it was at one moment. Its `tables` are as written, with `${NAME}` unexpanded."""

    path: Path
    content: bytes

    @staticmethod
    def read(path: Path) -> "EditableConfig":
        """Raises InputError unless it is a valid configuration."""
        file = EditableConfig(path, content_of(path))
        parse(file.text, path, sending=False)
        return file

    @property
    def text(self) -> str:
        return decoded(self.content, self.path)

    @property
    def tables(self) -> Tables:
        return tomllib.loads(self.text)

    def with_tables(self, tables: Tables) -> str:
        """The text that gives `tables`, and differs from this one as little as it can."""
        document = tomlkit.parse(self.text if self.text.endswith("\n") else f"{self.text}\n")
        try:
            _update(document, self.tables, tables, "")
            text = tomlkit.dumps(document)
            if tomllib.loads(text) == tables:
                return text
        except (ValueError, tomlkit.exceptions.TOMLKitError):
            pass
        raise InputError(
            f"{self.path.name} is laid out in a way that lifemon cannot change safely, and was "
            "left as it is. Make this change in the file itself."
        )

    def replace_with(self, text: str) -> None:
        """In the encoding, line ends and permissions that the file had."""
        encoding = next((e for mark, e in _MARKS.items() if self.content.startswith(mark)), "utf-8")
        if "\r\n" in self.content.decode(encoding):
            text = text.replace("\n", "\r\n")

        def unchanged() -> None:
            if content_of(self.path) != self.content:
                raise ChangedMeanwhileError(f"{self.path.name} has just been changed. Try again.")

        try:
            target = Path(os.path.realpath(self.path))
            write_atomically(target, text.encode(encoding), like=target, check=unchanged)
        except OSError as error:
            raise InputError(
                f"{self.path} cannot be written: {error.strerror}. Close any program that holds "
                "it, and check that lifemon's account may write to its folder."
            ) from None


def _update(table: MutableMapping[str, Any], old: Tables, new: Tables, at: str) -> None:
    for key in old.keys() - new.keys():
        del table[key]
    for key, value in new.items():
        before, place = old.get(key), f"{at}/{key}".lstrip("/")
        if before == value:
            continue
        if isinstance(before, dict) and isinstance(value, dict):
            _update(table[key], before, value, place)
        elif _are_tables(before) and _are_tables(value) and isinstance(table[key], AoT):
            _update_each(table[key], old[key], value, place)
        else:
            item = _item(value, "" if isinstance(table, InlineTable) else place)
            if key in table and isinstance(item, AoT) != isinstance(table[key], AoT):
                del table[key]
            table[key] = item


def _update_each(tables: AoT, old: list[Tables], new: list[Tables], at: str) -> None:
    if len(new) < len(old):  # the others keep their own comments
        for index in reversed(range(len(old))):
            if old[index] not in new and len(new) < len(old):
                del tables[index]
                old = old[:index] + old[index + 1 :]
        del tables[len(new) :]
    for index, value in enumerate(new):
        if index < len(old):
            _update(tables[index], old[index], value, f"{at}/{index}")
        else:
            tables.append(_table(value, f"{at}/{index}"))


def _item(value: Any, at: str) -> Any:
    if _HEADED.fullmatch(at) and isinstance(value, dict):
        return _table(value, at)
    if _HEADED.fullmatch(at) and _are_tables(value):
        tables = tomlkit.aot()
        tables.extend(_table(each, f"{at}/{index}") for index, each in enumerate(value))
        return tables
    return tomlkit.value(_on_one_line(value))


def _table(values: Mapping[str, Any], at: str) -> Any:
    table = tomlkit.table(is_super_table=bool(re.fullmatch(r"tests(/[^/]+/stress)?", at)))
    for key, value in values.items():
        table[key] = _item(value, f"{at}/{key}")
    return table


def _on_one_line(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{tomlkit.key(k).as_string()} = {_on_one_line(v)}" for k, v in value.items())
        return f"{{ {', '.join(pairs)} }}" if value else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(_on_one_line, value))}]"
    return str(tomlkit.item(value).as_string())


def _are_tables(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, dict) for v in value)
