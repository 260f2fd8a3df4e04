"""The calls to Windows that Python's library lacks. It can be imported only there."""

import ctypes
import msvcrt
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes.wintypes import BOOL, DWORD, HANDLE, LPCWSTR, LPVOID
from pathlib import Path

assert sys.platform == "win32"  # mypy then checks the rest only for Windows

_GENERIC_READ = 0x80000000
_SHARE_READ_WRITE_DELETE = 0x7
_OPEN_EXISTING = 3
_INVALID_HANDLE = HANDLE(-1).value
_PROCESS_TERMINATE_AND_SET_QUOTA = 0x101
_EXTENDED_LIMITS = 9
_KILL_ON_JOB_CLOSE = 0x2000

_kernel = ctypes.WinDLL("kernel32", use_last_error=True)
_kernel.CreateFileW.argtypes = LPCWSTR, DWORD, DWORD, LPVOID, DWORD, DWORD, HANDLE
_kernel.CreateJobObjectW.argtypes = LPVOID, LPCWSTR
_kernel.SetInformationJobObject.argtypes = HANDLE, ctypes.c_int, LPVOID, DWORD
_kernel.OpenProcess.argtypes = DWORD, BOOL, DWORD
_kernel.AssignProcessToJobObject.argtypes = HANDLE, HANDLE
_kernel.CloseHandle.argtypes = (HANDLE,)
_kernel.CreateFileW.restype = HANDLE
_kernel.CreateJobObjectW.restype = HANDLE
_kernel.OpenProcess.restype = HANDLE


class _JobLimits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION, of which only the flags are used."""

    _fields_ = (
        ("time_limits", ctypes.c_int64 * 2),
        ("flags", DWORD),
        ("working_set", ctypes.c_size_t * 2),
        ("most_processes", DWORD),
        ("affinity", ctypes.c_size_t),
        ("priorities", DWORD * 2),
        ("io_counters", ctypes.c_uint64 * 6),
        ("memory", ctypes.c_size_t * 4),
    )


def open_shared(path: Path) -> int:
    """A descriptor to read by, which leaves others free to write, rename and delete the file."""
    handle = _kernel.CreateFileW(
        str(path), _GENERIC_READ, _SHARE_READ_WRITE_DELETE, None, _OPEN_EXISTING, 0, None
    )
    if handle == _INVALID_HANDLE:
        code = ctypes.get_last_error()
        raise OSError(None, ctypes.FormatError(code).rstrip(". "), str(path), code)
    return msvcrt.open_osfhandle(handle, os.O_RDONLY | os.O_NOINHERIT)


@contextmanager
def in_job(pid: int) -> Iterator[None]:
    """Windows ends a job's process when the last handle on the job closes, as ours does with us.

    Where a policy forbids jobs, the process runs outside one: that is better than not at all.
    """
    job, limits = _kernel.CreateJobObjectW(None, None), _JobLimits(flags=_KILL_ON_JOB_CLOSE)
    _kernel.SetInformationJobObject(
        job, _EXTENDED_LIMITS, ctypes.byref(limits), ctypes.sizeof(limits)
    )
    process = _kernel.OpenProcess(_PROCESS_TERMINATE_AND_SET_QUOTA, False, pid)
    _kernel.AssignProcessToJobObject(job, process)
    _kernel.CloseHandle(process)
    try:
        yield
    finally:
        _kernel.CloseHandle(job)
