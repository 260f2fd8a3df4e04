import pytest

from lifemon.config.web import Web
from lifemon.errors import InputError
from lifemon.settings import checked

TOKEN = "k3+Zq/ž-long-enough"


@pytest.mark.parametrize("listen", ["0.0.0.0:8750", "[::]:8750", "192.0.2.1:80", "rig-pc:8750"])
def test_an_address_beyond_loopback_needs_a_token(listen):
    with pytest.raises(InputError, match="set `token`"):
        checked(Web, listen=listen)
    with pytest.raises(InputError, match="token is empty"):
        checked(Web, listen=listen, token=" ")
    assert TOKEN not in repr(checked(Web, listen=listen, token=TOKEN))


@pytest.mark.parametrize("listen", ["8750", ":8750", "127.0.0.1", "127.0.0.1:99999", "http://a:1"])
def test_a_malformed_address_is_refused_with_an_example(listen):
    with pytest.raises(InputError, match=r'such as "127\.0\.0\.1:8750"'):
        checked(Web, listen=listen)


@pytest.mark.parametrize(
    ("host", "code"),
    [
        ("localhost:8750", 200),
        ("127.0.0.1", 200),
        ("[::1]:8750", 200),
        ("other.example:8750", 403),
        ("localhost.example", 403),
        ("127.0.0.1.example", 403),
    ],
)
def test_without_a_token_only_this_machines_own_names_are_served(site, host, code):
    for path in ("/", "/api/tests", "/metrics", "/healthz"):
        assert site.client().get(path, headers={"Host": host}).status_code == code


def test_with_a_token_every_route_but_two_asks_for_it(site):
    client = site.client(token=TOKEN)
    rules = [rule.rule for rule in client.application.url_map.iter_rules()]
    wrong = {"Authorization": "Bearer other"}
    served = [r for r in rules if client.get(f"{r}?token=other", headers=wrong).status_code != 401]
    assert sorted(served) == ["/healthz", "/style.css"]


def test_a_bearer_token_is_admitted_under_any_name(site):
    headers = {"Authorization": "Bearer secret", "Host": "rig-pc.example"}
    assert site.client(token="secret").get("/api/tests", headers=headers).json == []


def test_a_token_pasted_into_the_address_becomes_a_cookie_and_leaves_the_address(site):
    client = site.client(token=TOKEN)
    response = client.get(f"/problems?token={TOKEN}")
    assert (response.status_code, response.location) == (303, "/problems")
    assert "HttpOnly" in response.headers["Set-Cookie"]
    assert "long-enough" not in response.headers["Set-Cookie"]
    assert client.get("/").status_code == 200


def test_health_tells_its_reason_only_to_the_token(site):
    site.stuck = "secret project: no progress"
    client = site.client(token="secret")
    assert client.get("/healthz").text == "stuck\n"
    assert site.stuck in client.get("/healthz", headers={"Authorization": "Bearer secret"}).text
