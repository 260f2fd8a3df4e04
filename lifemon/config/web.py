"""The `[web]` table of the configuration."""

import re
from typing import Self

from pydantic import SecretStr, field_validator, model_validator

from lifemon.settings import Settings, is_loopback

_ADDRESS = re.compile(r"(?:\[(?P<six>[0-9a-fA-F:.]+)\]|(?P<name>[\w.-]+)):(?P<port>[0-9]{1,5})")


class Web(Settings):
    listen: str = "127.0.0.1:8750"
    token: SecretStr | None = None

    @field_validator("listen")
    @classmethod
    def _host_and_port(cls, listen: str) -> str:
        address = _ADDRESS.fullmatch(listen)
        if not address or int(address["port"]) > 65535:
            raise ValueError('write an address and a port, such as "127.0.0.1:8750"')
        return listen

    @field_validator("token")
    @classmethod
    def _not_blank(cls, token: SecretStr | None) -> SecretStr | None:
        if token is not None and not token.get_secret_value().strip():
            raise ValueError("the token is empty: write a long random text, or leave the key out")
        return token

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
