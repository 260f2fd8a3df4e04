"""Reading a file that belongs to another program, without getting in its way.

On Windows and its shares, a file that we hold open cannot be replaced, and one that Python opened
cannot be renamed or deleted either. So a file is open only while bytes are copied from it.
"""

import errno
import os
import sys
from pathlib import Path
from typing import BinaryIO

_END = 64 * 1024


def read_shared(path: Path) -> bytes:
    with _open(path) as file:
        return file.read()


class SharedFile:
    """A file of any size, up to where it ended at first. Each piece is read by opening it anew."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with _open(path) as file:
            status = os.fstat(file.fileno())
            self.size, self.modified = status.st_size, status.st_mtime_ns
            self._inode = status.st_ino
            # Mostly this is all that is new, and a small file is never opened again.
            self._end_start = max(0, self.size - _END)
            self._end = self._piece(file, self._end_start, _END)

    def read(self, start: int, length: int) -> bytes:
        """Raises FileNotFoundError if another file has taken the name meanwhile."""
        if start >= self._end_start:
            return self._end[start - self._end_start :][:length]
        with _open(self._path) as file:
            if not self._is_same(file):
                raise FileNotFoundError(errno.ENOENT, "It was replaced", str(self._path))
            return self._piece(file, start, length)

    def _is_same(self, file: BinaryIO) -> bool:
        """By its bytes where the inode does not say so, since some shares keep none."""
        status = os.fstat(file.fileno())
        if status.st_ino and status.st_ino == self._inode and status.st_size >= self.size:
            return True
        return self._piece(file, self._end_start, _END) == self._end

    def _piece(self, file: BinaryIO, start: int, length: int) -> bytes:
        file.seek(start)
        return file.read(max(0, min(length, self.size - start)))


def _open(path: Path) -> BinaryIO:
    if sys.platform == "win32":
        from lifemon.windows import open_shared

        return os.fdopen(open_shared(path), "rb")
    else:  # noqa: RET505 (mypy skips only a branch)
        return path.open("rb")
