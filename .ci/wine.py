"""A Windows Python on Linux, kept in the user's cache. `.ci/windows` brings what this needs.

`wine.py install REQUIREMENT...` gives it packages, and `wine.py python ARGUMENT...` runs it.
Paths, code pages, processes and file sharing are as on Windows. Services and shares are not.
"""

import asyncio
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path
from threading import Thread

PYTHON = "3.11.16"
# numpy needs Microsoft's C runtime, of which Wine's own is only a part.
CONDA_PACKAGES = [f"python=={PYTHON}", "ucrt==10.0.26100.0"]
RANDOM = Path(__file__).with_name("bcryptprimitives.def")

# Named for its ingredients, so that a change of them never meets an old installation.
_RECIPE = hashlib.sha256(repr(CONDA_PACKAGES).encode() + RANDOM.read_bytes()).hexdigest()[:12]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "lifemon-wine", _RECIPE)
INTERPRETER = CACHE / "python"
WINE = os.environ | {
    "WINEPREFIX": str(CACHE / "drives"),
    "WINEDEBUG": "-all",
    # With no debugger, a process that crashes ends and does not wait for a click.
    "WINEDLLOVERRIDES": "ucrtbase=native,builtin;winedbg.exe=",
}


async def fetch_interpreter():
    import rattler

    found = await rattler.solve(["conda-forge"], CONDA_PACKAGES, platforms=["win-64", "noarch"])
    windows = rattler.Platform("win-64")
    await rattler.install(found, INTERPRETER, platform=windows, show_progress=False)


def build():
    shutil.rmtree(CACHE, ignore_errors=True)
    asyncio.run(fetch_interpreter())
    library = INTERPRETER / RANDOM.with_suffix(".dll").name
    link = ["x86_64-w64-mingw32-ld", "--dll", "--entry=0", RANDOM, "-o", library]
    subprocess.run(link, check=True)
    if python("-c", "import sqlite3, ssl"):
        sys.exit("Windows Python does not start under Wine.")
    subprocess.run(["wine", "winecfg", "/v", "win10"], env=WINE, check=True)


def install(*requirements):
    """uv chooses wheels and reads markers for another system; pip reads markers for this one."""
    options = {
        "python": sys.executable,
        "python-platform": "x86_64-pc-windows-msvc",
        "python-version": PYTHON,
        "only-binary": ":all:",
        "target": INTERPRETER / "Lib" / "site-packages",
        "reinstall-package": "lifemon",  # its version stays the same from commit to commit
    }
    flags = [f"--{name}={value}" for name, value in options.items()]
    uv = [sys.executable, "-m", "uv", "pip", "install", "--quiet", "--upgrade"]
    return subprocess.call([*uv, *flags, *requirements])


def relay(source, target):
    while data := source.read1():
        target.write(data)
        target.flush()


def python(*arguments):
    """Given a file for a standard stream, it would fail at its start. So it gets only pipes."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = ["wine", INTERPRETER / "python.exe", *arguments]
    with subprocess.Popen(command, env=WINE, **pipes) as process:
        process.stdin.close()
        errors = Thread(target=relay, args=(process.stderr, sys.stderr.buffer))
        errors.start()
        relay(process.stdout, sys.stdout.buffer)
        errors.join()
    return process.returncode


if __name__ == "__main__":
    action = {"install": install, "python": python}[sys.argv[1]]
    if not (built := CACHE / "built").exists():
        build()
        built.touch()
    sys.exit(action(*sys.argv[2:]))
