import httpx
import pytest

from lifemon.config.web import Web
from lifemon.errors import LifemonError
from lifemon.web.server import Server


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
