"""Who may call: the token, other origins, the body limit, and listening beyond loopback."""

import re
from base64 import b64encode
from urllib.parse import urlsplit

import pytest

from fixpit_client import Venue
from support.shell import FREE_PORTS, serving
from support.web import call, operations, packaged

TOKEN = "open sesame"
BEARER = {"Authorization": f"Bearer {TOKEN}"}


@pytest.fixture(scope="module")
def guarded():
    config = packaged("test.toml", f'api_token = "{TOKEN}"') + "\n[limits]\nmax_http_body_bytes = 1000\n"
    with Venue.start(config, token=TOKEN) as venue:
        yield venue


def test_the_token_guards_every_route_but_two(guarded):
    routes = operations(call(guarded, "GET", "/api/openapi.json", headers=BEARER).body)
    routes += [("GET", "/"), ("GET", "/console/app.js"), ("GET", "/api/nothing"), ("GET", "/healthz/../api/venue")]
    statuses = {path: call(guarded, method, re.sub(r"\{\w+\}", "1", path)).status for method, path in routes}
    assert {path: status for path, status in statuses.items() if status != 401} == {"/healthz": 200, "/metrics": 200}


@pytest.mark.parametrize(
    ("header", "status"),
    [
        (f"Bearer {TOKEN}", 200),
        (f"bearer {TOKEN}", 200),
        ("Basic " + b64encode(f"anyone:{TOKEN}".encode()).decode(), 200),
        (TOKEN, 401),
        (f"Bearer {TOKEN[:-1]}", 401),
        ("Bearer", 401),
        ("Bearer \xe9", 401),
        ("Basic \xe9=", 401),
    ],
)
def test_only_the_right_token_passes(guarded, header, status):
    assert call(guarded, "GET", "/api/venue", headers={"Authorization": header}).status == status
    assert TOKEN not in guarded.log


def test_a_body_over_the_limit_is_refused(guarded):
    assert call(guarded, "POST", "/api/clock/advance", b'{"ms": 0}'.ljust(999), BEARER).status == 200
    status, body, _ = call(guarded, "POST", "/api/clock/advance", b'{"ms": 0}'.ljust(1001), BEARER)
    assert (status, body["error"]) == (413, "BODY_TOO_LARGE: limits.max_http_body_bytes is 1000")


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://elsewhere.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Origin": "http://rebound.example", "Host": "rebound.example"},
    ],
)
def test_a_page_from_another_origin_cannot_drive_it(venue, headers):
    for method in ("OPTIONS", "POST"):
        answer = call(venue, method, "/api/classes/XYZ/halt", headers=headers)
        assert answer.status == 403
        assert "Access-Control-Allow-Origin" not in answer.headers
    assert venue.api.get_class("XYZ")["state"] == "open"


@pytest.mark.parametrize("name", ["127.0.0.1", "localhost", "fixpit", "[::1]"])
def test_its_own_pages_can(venue, name):
    host = f"{name}:{urlsplit(venue.api.url).port}"
    headers = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
    assert call(venue, "POST", "/api/classes/XYZ/halt", headers=headers).status == 200


def test_listening_beyond_loopback_is_warned_of_unless_there_is_a_token(tmp_path, venue):
    (tmp_path / "v.toml").write_text(packaged("test.toml", 'allowed_hosts = ["pit.example"]'))
    words = ("--config", "v.toml", "--host", "0.0.0.0", *FREE_PORTS)
    with serving(tmp_path, *words) as served:
        for name, status in (("pit.example", 200), ("other.example", 403)):
            headers = {"Host": name, "Origin": f"http://{name}"}
            assert call(served.http, "POST", "/api/reset", headers=headers).status == status
    assert "no api_token" in served.log.read_text()
    with serving(tmp_path, *words, FIXPIT_API_TOKEN=TOKEN) as served:
        assert call(served.http, "GET", "/api/venue").status == 401
    assert "no api_token" not in served.log.read_text() + venue.log
