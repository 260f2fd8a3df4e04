"""No child process outlives the daemon."""

import socket
import subprocess
import sys
from contextlib import suppress

import pytest

# Each holds a connection for as long as it lives, up to a minute, and never looks at its pipes.
BUSY = "import socket, time; c = socket.create_connection(('127.0.0.1', {port})); time.sleep(60)"
PARENTS = {
    "drawing": """
from lifemon.daemon.render_process import RenderProcess
RenderProcess().draw(exec, {busy!r}, {{}})
""",
    "workbook": """
import pathlib
from lifemon.ingest.grids import workbook
pathlib.Path("workbook_cells.py").write_text({busy!r})
workbook.__file__ = "workbook.py"
workbook._sheets(b"", "")
""",
}


@pytest.mark.parametrize("child", PARENTS)
@pytest.mark.skipif(sys.platform == "darwin", reason="there a child ends only when its job is done")
def test_a_busy_child_ends_when_its_parent_is_killed(tmp_path, child):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        program = PARENTS[child].format(busy=BUSY.format(port=server.getsockname()[1]))
        with subprocess.Popen([sys.executable, "-c", program], cwd=tmp_path) as parent:
            try:
                connection, _ = server.accept()
            finally:
                parent.kill()
    connection.settimeout(20)
    with connection, suppress(ConnectionResetError):
        assert connection.recv(1) == b""
