"""Child processes that end with this one, even if it is killed while they are busy."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from subprocess import PIPE


@contextmanager
def python_child(*arguments: str) -> Iterator[subprocess.Popen[bytes]]:
    """Python, with a pipe for each of its streams. It is killed when the block ends.

    It is outside our process group: Ctrl+C is for us, and we end it in our own time.
    """
    command = [sys.executable, "-P", *arguments]
    with ExitStack() as stack:
        child = _start(command, stack)
        try:
            yield child
        finally:
            with suppress(OSError), child:  # closing a pipe to it flushes what it never read
                child.kill()


if sys.platform == "win32":
    from lifemon.windows import in_job

    def _start(command: list[str], stack: ExitStack) -> subprocess.Popen[bytes]:
        apart = subprocess.CREATE_NEW_PROCESS_GROUP
        child = subprocess.Popen(command, stdin=PIPE, stdout=PIPE, stderr=PIPE, creationflags=apart)
        stack.enter_context(in_job(child.pid))
        return child

else:
    import fcntl

    def _start(command: list[str], stack: ExitStack) -> subprocess.Popen[bytes]:
        """When our end of a spare pipe closes, Linux sends the child SIGIO, which ends it.

        PR_SET_PDEATHSIG would end it with the thread that started it.
        """
        theirs, ours = os.pipe()
        stack.callback(os.close, ours)
        stack.callback(os.close, theirs)
        child = subprocess.Popen(
            command, stdin=PIPE, stdout=PIPE, stderr=PIPE, pass_fds=[theirs], start_new_session=True
        )
        fcntl.fcntl(theirs, fcntl.F_SETOWN, child.pid)
        fcntl.fcntl(theirs, fcntl.F_SETFL, os.O_ASYNC)
        return child
