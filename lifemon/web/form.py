"""What a person typed into a form, and what is wrong with it."""

import math
import re
from collections.abc import Mapping
from typing import Any

from werkzeug.datastructures import MultiDict

from lifemon.errors import LifemonError

_LONGEST_TEXT = 2000
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,3})?", re.ASCII)
# 1,250 and 1.250 are a thousand times apart, and each is either in some country.
_READS_TWO_WAYS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(\1\d{3})+|[1-9]\d{0,2}(\s\d{3})+([.,]\d+)?")


class Form:
    """Each reader notes its field's error and gives None, so that all are shown at once."""

    def __init__(self, values: "MultiDict[str, str] | Mapping[str, Any] | None" = None) -> None:
        self.values: MultiDict[str, str] = MultiDict(values)
        self.errors: dict[str, str] = {}  # by field; under "" for the form as a whole

    @staticmethod
    def showing(values: Mapping[str, object]) -> "Form":
        return Form({k: v if isinstance(v, list) else as_typed(v) for k, v in values.items()})

    def __getitem__(self, name: str) -> str:
        return self.values.get(name, "")

    def refuse(self, name: str, why: object) -> None:
        text = why.what if isinstance(why, LifemonError) else str(why)
        self.errors.setdefault(name, text[:1].upper() + text[1:] + "." * (text[-1:] not in ".?"))

    def text(self, name: str, missing: str | None = None) -> str | None:
        """`missing` is the error if it is empty."""
        text = " ".join(self[name].split())
        if len(text) > _LONGEST_TEXT:
            self.refuse(name, f"Write at most {_LONGEST_TEXT:,} characters.")
        if missing and not text:
            self.refuse(name, missing)
        return text or None

    def number(self, name: str, missing: str | None = None) -> float | None:
        text = self.text(name, missing)
        if text is None:
            return None
        text = text.replace("−", "-")
        if _READS_TWO_WAYS.fullmatch(text):
            whole = re.sub("[.,]", "", text)
            self.refuse(name, f"{text} reads two ways. Write {whole}, or {text}0 for the fraction.")
            return None
        if grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped[1] or " ", "")
        value = float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else math.nan
        if not math.isfinite(value):
            self.refuse(name, "Write a number alone, such as 1250 or 12.5.")
            return None
        return int(value) if value.is_integer() and abs(value) < 1e15 else value

    def count(self, name: str, missing: str | None = None) -> int | None:
        value = self.number(name, missing)
        if isinstance(value, float):
            self.refuse(name, "Write a whole number.")
            return None
        return value


def as_typed(value: object) -> str:
    """So that `Form.number` reads the same back."""
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return f"{text}0" if _READS_TWO_WAYS.fullmatch(text) else text
    return "" if value is None else str(value)
