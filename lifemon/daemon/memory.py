"""Handing back the memory that a large assessment needed for a moment."""

import ctypes
import gc
import sys


def give_back() -> None:
    """glibc would keep each thread's highest use for as long as the daemon runs."""
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
