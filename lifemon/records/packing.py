"""Long tables in the database: as compressed columns, whose rows are made when asked for."""

import zlib
from base64 import b64decode, b64encode
from typing import Any

from pydantic_core import from_json, to_json

MOST_PLAIN_ROWS = 1000


def pack(columns: dict[str, Any]) -> dict[str, str]:
    """A JSON object to store in place of the list of rows."""
    return {"packed": b64encode(zlib.compress(to_json(columns), 1)).decode()}


def unpack(stored: dict[str, str]) -> dict[str, Any]:
    columns: dict[str, Any] = from_json(zlib.decompress(b64decode(stored["packed"])))
    return columns
