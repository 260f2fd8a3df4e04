"""A real daemon with a reader and two editors, and clients that fill in its forms."""

import json
import re
from contextlib import ExitStack, contextmanager
from html import unescape

import httpx

from tests.lab import SHARED, until

READER, BENCH, ANNA = "reader-token", "bench-token", "anna-token"
WEB = f"""
[web]
listen = "127.0.0.1:0"
token = "{READER}"
editors = {{ bench = "{BENCH}", anna = "{ANNA}" }}
"""
BY_HAND = {"plain": {"title": "Hinges", "unit": "h", "clock": "shared", "specimens": 5}}


class RunningLab:
    def __init__(self, lab, daemon, stack):
        self.lab, self.daemon, self._stack = lab, daemon, stack

    def client(self, token=None, **headers):
        """With a `token`, a browser that is signed in."""
        client = httpx.Client(
            verify=False,  # plain HTTP, and loading the certificates is slow
            base_url=self.daemon.url,
            headers=headers,
            trust_env=False,
            timeout=60,
        )
        self._stack.enter_context(client)
        if token:
            assert client.post("/sign-in", data={"token": token}).status_code == 303
        return client

    def program(self, token):
        return self.client(Authorization=f"Bearer {token}")

    def by_people(self):
        return [entry for entry in self.daemon.store.entries("t") if entry.author]

    def status(self):
        until(lambda: not self.daemon.store.outdated())
        return self.daemon.store.status("t")


@contextmanager
def serving(lab, test=SHARED, *sources, web=WEB):
    lab.configure(test, *sources, tail=web)
    with lab.daemon() as daemon, ExitStack() as stack:
        until(lambda: daemon.url)
        yield RunningLab(lab, daemon, stack)


def hidden(page, name):
    return unescape(re.search(rf'name="{name}" value="([^"]*)"', page.text)[1])


def post(client, path, **fields):
    """As one of the daemon's own forms would."""
    return client.post(path, data={"form_key": hidden(client.get("/"), "form_key"), **fields})


def save(client, draft, path="/new"):
    return post(client, path, draft=json.dumps(draft))


def draft_of(client, test="t"):
    return json.loads(hidden(client.get(f"/tests/{test}/settings"), "draft"))
