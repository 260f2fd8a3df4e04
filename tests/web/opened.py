"""The real `lifemon open`."""

import os
import re
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from tests.lab import until


@contextmanager
def opened(lab, *options):
    """The process, with the `link` that it gave the browser and all that it has `said()`."""
    arguments = [sys.executable, "-m", "lifemon", "open", lab, *options]
    no_browser = f'"{Path(sys.executable).as_posix()}" -c pass %s'
    environment = os.environ | {"BROWSER": no_browser, "PYTHONUNBUFFERED": "1"}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        log = Path(folder, "log")
        # Two new labs at one instant would choose the same port.
        starting = FileLock(Path(tempfile.gettempdir(), "lifemon-tests-port.lock"))
        with (
            starting,
            log.open("wb") as file,
            subprocess.Popen(arguments, stdout=file, stderr=file, env=environment) as process,
        ):
            try:
                process.said = lambda: log.read_text(errors="replace")
                until(lambda: "ticket=" in process.said() or process.poll() is not None, 90)
                starting.release()
                process.link = next(iter(re.findall(r"http\S+ticket=\S+", process.said())), None)
                yield process
            finally:
                process.kill()
