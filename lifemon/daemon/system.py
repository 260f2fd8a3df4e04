"""What the daemon tells the operating system."""

import ctypes
import gc
import os
import socket
import sys
from contextlib import suppress

_M_ARENA_MAX = -8  # in glibc's malloc.h


def notify_systemd(state: str) -> None:
    """Does nothing unless systemd started the daemon."""
    address = os.environ.get("NOTIFY_SOCKET")
    if address and sys.platform != "win32":
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
            channel.setblocking(False)
            channel.sendto(state.encode(), "\0" + address[1:] if address[0] == "@" else address)


def tune_process() -> None:
    """Settings of the whole process, for one that is only the daemon."""
    gc.set_threshold(200_000)  # or a large table is walked again and again while it is read
    sys.setswitchinterval(0.001)  # an alert's many small reads each wait for a busy thread
    if sys.platform == "linux" and (set_option := getattr(ctypes.CDLL(None), "mallopt", None)):
        set_option(_M_ARENA_MAX, 1)  # or each thread keeps a heap of its own


def release_memory() -> None:
    """glibc would keep the highest use for as long as the daemon runs."""
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
