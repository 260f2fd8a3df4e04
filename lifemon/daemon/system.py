"""What the daemon tells the operating system."""

import ctypes
import gc
import os
import socket
import sys
from contextlib import suppress


def notify_systemd(state: str) -> None:
    """Does nothing unless systemd started the daemon."""
    address = os.environ.get("NOTIFY_SOCKET")
    if address and sys.platform != "win32":
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
            channel.setblocking(False)
            channel.sendto(state.encode(), "\0" + address[1:] if address[0] == "@" else address)


def release_memory() -> None:
    """glibc would keep each thread's highest use for as long as the daemon runs."""
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
