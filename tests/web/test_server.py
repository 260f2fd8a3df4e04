import re

import httpx
import pytest

from lifemon.config.web import Web
from lifemon.errors import LifemonError
from lifemon.web.server import Server
from tests.reports import cases


def test_a_taken_port_is_a_clear_error(site):
    with site.serving() as first:
        web = Web(listen=first.url.removeprefix("http://"))
        with pytest.raises(LifemonError, match=f"cannot listen on {web.listen}.*`listen`"):
            Server(site.app(), web).start()


def test_stopping_closes_open_connections_and_the_server_can_start_again(site):
    with site.serving() as server, httpx.Client(base_url=server.url, trust_env=False) as client:
        assert "default-src 'none'" in client.get("/").headers["Content-Security-Policy"]
        server.stop()
        with pytest.raises(httpx.TransportError):
            client.get("/")
        server.start()
        assert client.get("/healthz").text == "ok\n"


@pytest.mark.parametrize(("scheme", "prefix"), [("https", "/lab/lifemon"), ("http", "")])
def test_behind_a_proxy_the_cookie_and_every_link_follow_the_public_address(site, scheme, prefix):
    site.publish(cases.stop())
    forwarded = {"X-Forwarded-Proto": scheme, "X-Forwarded-Prefix": prefix} if prefix else {}
    with (
        site.serving(token="secret") as server,
        httpx.Client(base_url=server.url, headers=forwarded, trust_env=False) as proxy,
    ):
        answer = proxy.get("/problems?token=secret")
        cookie, *attributes = answer.headers["Set-Cookie"].split("; ")
        assert answer.headers["Location"] == f"{prefix}/problems"
        assert ("Secure" in attributes) == (scheme == "https")
        assert f"Path={prefix or '/'}" in attributes
        pages = ["/", f"/tests/{cases.stop().status.test}"]
        text = "".join(proxy.get(page, headers={"Cookie": cookie}).text for page in pages)
    links = set(re.findall(r'(?:href|src)="(?!data:|#)([^"]*)"', text))
    assert {f"{prefix}/style.css", f"{prefix}/live.js"} <= links
    assert all(link.startswith(f"{prefix}/") for link in links)
