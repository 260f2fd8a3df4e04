"""The `[web]` table of the configuration."""

import re
import socket
from pathlib import Path
from typing import Annotated, Self
from urllib.parse import quote

from pydantic import AfterValidator, BeforeValidator, SecretStr, field_validator, model_validator

from lifemon.settings import MisplacedError, Settings, is_loopback

_ADDRESS = re.compile(r"(?:\[(?P<six>[0-9a-fA-F:.]+)\]|(?P<name>[\w.-]+)):(?P<port>[0-9]{1,5})")
_EVERY_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def _not_blank(token: SecretStr) -> SecretStr:
    if not token.get_secret_value().strip():
        raise ValueError("the token is empty: write a long random text, or leave the key out")
    return token


_Token = Annotated[SecretStr, AfterValidator(_not_blank)]
_Folders = Annotated[tuple[Path, ...], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)]


class Web(Settings):
    listen: str = "127.0.0.1:8750"
    token: _Token | None = None  # to read
    editors: dict[str, _Token] = {}  # noqa: RUF012 (pydantic copies it)
    folders: _Folders = (Path(),)  # the only places that a page may browse or watch
    url: str | None = None  # where people find the pages, if not at this machine's name

    @field_validator("listen")
    @classmethod
    def _host_and_port(cls, listen: str) -> str:
        address = _ADDRESS.fullmatch(listen)
        if not address or int(address["port"]) > 65535:
            raise ValueError('write an address and a port, such as "127.0.0.1:8750"')
        return listen

    @field_validator("url")
    @classmethod
    def _plain_address(cls, url: str | None) -> str | None:
        if url is not None and not re.fullmatch(r"https?://[^\s?#@]+", url):
            raise ValueError('write the address of the first page, such as "https://lab/lifemon"')
        return url and url.rstrip("/")

    @model_validator(mode="after")
    def _one_token_each(self) -> Self:
        """Or a reader could change things, and the ledger could name the wrong person."""
        taken = {self.token.get_secret_value()} if self.token else set()
        for name, token in self.editors.items():
            if not name.strip():
                raise MisplacedError(("editors",), "an editor needs a name, for the ledger")
            if token.get_secret_value() in taken:
                why = "give each editor a token of their own, and not the one in `token`"
                raise MisplacedError(("editors", name), why)
            taken.add(token.get_secret_value())
        return self

    @model_validator(mode="after")
    def _guarded(self) -> Self:
        if self.token is None and not is_loopback(self.host):
            raise ValueError(
                f"listening on {self.listen} lets other machines read the tests: "
                'set `token`, or listen on "127.0.0.1:8750"'
            )
        return self

    @property
    def host(self) -> str:
        return self.listen.rpartition(":")[0].strip("[]")

    @property
    def port(self) -> int:
        return int(self.listen.rpartition(":")[2])

    def local_url(self, port: int | None = None) -> str:
        """Where a browser on this machine finds the pages."""
        return _url(_EVERY_ADDRESS.get(self.host, self.host), port or self.port)

    def page_of(self, test: str) -> str | None:
        """For a message. None where the port is chosen anew at each start."""
        host = socket.gethostname() if self.host in _EVERY_ADDRESS else self.host
        home = self.url or (self.port and _url(host, self.port))
        return f"{home}/tests/{quote(test)}" if home else None


def _url(host: str, port: int) -> str:
    return f"http://{f'[{host}]' if ':' in host else host}:{port}"
