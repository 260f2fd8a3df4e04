"""`lifemon open`: from a folder, or none, to a browser that is signed in."""

import os
import socket
import threading
import webbrowser
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from urllib.parse import urlsplit

from lifemon.cli.log import logging_to
from lifemon.cli.terminal import paragraph, say
from lifemon.config.editing import EditableConfig
from lifemon.config.load import load
from lifemon.config.web import Web
from lifemon.errors import AlreadyRunningError, InputError
from lifemon.service.sign_in import issue_ticket, login_name, redeem_ticket
from lifemon.settings import checked

_NEW_FILE = """\
# lifemon's settings. Its pages write here, and so may you: comments are kept.

[web]
listen = "{listen}"
"""
_RELOAD_SECONDS = 10


def open_in_browser(file: Path, folders: Sequence[Path], stopping: threading.Event) -> None:
    from lifemon.daemon.daemon import Daemon
    from lifemon.daemon.system import tune_process

    lab, is_new = file.parent.absolute(), not file.exists()
    changed = _prepare(file, folders)
    # A service may have secrets that this shell has not, so only its address is read here.
    listen = EditableConfig.read(file).tables["web"].get("listen", Web().listen)
    web = checked(Web, listen=os.path.expandvars(listen), token="any")
    url = web.local_url()
    if not is_new and _is_ours(url, lab):
        stopping.wait(2 * changed)  # it starts its pages anew
        _show(url, lab, wait=True)
        return
    tune_process()
    try:
        with ExitStack() as starting:
            if is_new:  # or another new lab could choose the same port meanwhile
                starting.enter_context(socket.create_server((web.host, web.port)))
            config = load(file)
            daemon = Daemon(config)
    except AlreadyRunningError:
        # It reads its changed settings within a second or two.
        if not any(stopping.wait(1) or _is_ours(url, lab) for _ in range(_RELOAD_SECONDS)):
            raise
        _show(url, lab, wait=True)
        return

    def started() -> None:
        _show(daemon.url or url, lab, wait=False)
        paragraph("lifemon watches the rigs for as long as this window is open. Ctrl+C ends it.")

    with logging_to(config.log_file), daemon:
        daemon.run(stopping, started)


def _prepare(file: Path, folders: Sequence[Path]) -> bool:
    """Make the lab, or give its settings what the pages need. True if that changed them."""
    if missing := [folder for folder in folders if not folder.is_dir()]:
        raise InputError(f"There is no folder {missing[0]}. Check the name, and that it is online.")
    if not file.exists():
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(_NEW_FILE.format(listen=_free_address()), encoding="utf-8")
        say(f"Made the lab folder {file.parent.absolute()}")
    old = EditableConfig.read(file)
    tables = old.tables
    web = tables["web"] if "web" in tables else {"listen": _free_address()}
    allowed = web.get("folders", ["."])
    allowed = [allowed] if isinstance(allowed, str) else allowed
    named = (Path(os.path.abspath(each)).as_posix() for each in folders)  # noqa: PTH100 (keeps links)
    if new := [each for each in dict.fromkeys(named) if each not in allowed]:
        web["folders"] = [*allowed, *new]
    if tables | {"web": web} == old.tables:
        return False
    old.replace_with(old.with_tables(tables | {"web": web}))
    say(f"Changed [web] in {file}, for the pages.")
    return True


def _free_address() -> str:
    """The usual port, unless another lab has it."""
    usual = Web()
    for port in range(usual.port, usual.port + 50):
        with suppress(OSError), socket.create_server((usual.host, port)):
            return f"{usual.host}:{port}"
    return usual.listen


def _is_ours(url: str, lab: Path) -> bool:
    """Only this lab's daemon can take a ticket from its folder."""
    ticket, connection = (
        issue_ticket(lab, login_name()),
        HTTPConnection(urlsplit(url).netloc, timeout=5),
    )
    with suppress(OSError, HTTPException):
        connection.request("GET", f"/?ticket={ticket}")
        connection.getresponse()
    connection.close()
    return redeem_ticket(lab, ticket) is None


def _show(url: str, lab: Path, *, wait: bool) -> None:
    link = f"{url}/?ticket={issue_ticket(lab, login_name())}"
    say(f"lifemon is at {url}. If no browser opens, this link signs you in, once:")
    say(f"  {link}")
    # Some browsers' commands return only when the browser is closed.
    opening = threading.Thread(target=webbrowser.open, args=(link,), daemon=True)
    opening.start()
    opening.join(5 if wait else 0)
