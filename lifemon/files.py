"""Where lifemon's own files are, and replacing a file so that no reader sees half of it."""

import os
import re
import secrets
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

# Windows takes each of these for a device, even with a dot and more after it.
_DEVICE = re.compile(r"(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³])(?= *(\.|$))", re.IGNORECASE)


def report_file_name(test: str) -> str:
    """The same on every system, since reports travel. No test's own name holds a `~`."""
    device = _DEVICE.match(test)
    return f"{device[0]}~{test[device.end() :]}.html" if device else f"{test}.html"


def write_atomically(
    path: Path, content: bytes, *, like: Path | None = None, check: Callable[[], None] | None = None
) -> None:
    """Write beside `path`, then rename over it, unless `check` raises at that last moment.

    The file gets the permissions and group of `like`.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("wb") as file:
            if like:
                _copy_access(like, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if check:
            check()
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _copy_access(original: Path, copy: Path) -> None:
    if sys.platform != "win32":  # there, a file takes its folder's
        status = original.stat()
        copy.chmod(status.st_mode)
        for owner in (-1, status.st_uid):
            with suppress(PermissionError):
                os.chown(copy, owner, status.st_gid)


_PACKAGE = Path(__file__).parent
# A wheel holds them inside the package; a checkout holds them beside it.
_ROOT = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

TEMPLATES = _ROOT / "templates"
MIGRATIONS = _ROOT / "migrations"
