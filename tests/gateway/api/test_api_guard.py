"""Who may call: the token, other origins, the body limit, and listening beyond loopback."""

import gzip
import re
import zlib
from base64 import b64encode
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from msgspec.structs import replace

from fixpit_client import Venue
from fixpit_gateway.api.guard import _is_own_name
from fixpit_gateway.config.loading import load_demo
from support.shell import FREE_PORTS, run, run_apart, serving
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
    routes += [("GET", "/manual/"), ("GET", "/manual/README.md")]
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


@pytest.mark.parametrize(("encoding", "compress"), [("gzip", gzip.compress), ("deflate", zlib.compress)])
def test_a_compressed_body_counts_at_its_full_size(guarded, encoding, compress):
    headers = BEARER | {"Content-Encoding": encoding}
    for size, status in ((1000, 200), (1001, 413)):
        body = compress(b'{"ms": 0}'.ljust(size))
        assert call(guarded, "POST", "/api/clock/advance", body, headers).status == status


@pytest.mark.skipif(not Path("/proc/self/status").exists(), reason="needs Linux, for a process's peak memory")
@pytest.mark.parametrize(("credentials", "status"), [(BEARER, 413), ({}, 401)])
def test_a_small_body_that_inflates_hugely_is_refused_in_little_memory(guarded, credentials, status):
    def peak_mb():
        text = Path(f"/proc/{guarded._process.child.pid}/status").read_text()
        return int(text.partition("VmHWM:")[2].split()[0]) // 1024

    before, packer = peak_mb(), zlib.compressobj(wbits=31)
    body = b"".join(packer.compress(bytes(2**20)) for _ in range(64)) + packer.flush()
    headers = credentials | {"Content-Encoding": "gzip"}
    assert call(guarded, "POST", "/api/clock/advance", body, headers).status == status
    assert call(guarded, "GET", "/healthz").status == 200
    assert peak_mb() - before < 16


def test_a_token_admits_any_host_name_but_no_other_origin(guarded):
    proxied = BEARER | {"Host": "pit.example", "Origin": "https://pit.example"}
    assert call(guarded, "GET", "/api/venue", headers=proxied).status == 200
    assert call(guarded, "GET", "/api/venue", headers=proxied | {"Origin": "https://other.example"}).status == 403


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


def test_another_site_may_link_to_the_console_but_not_frame_it(venue):
    answer = call(venue, "GET", "/", headers={"Sec-Fetch-Site": "cross-site"})
    assert answer.status == 200
    assert "frame-ancestors 'none'" in answer.headers["Content-Security-Policy"]


@pytest.mark.parametrize("name", ["127.0.0.1", "localhost", "fixpit", "[::1]", "a.localhost", "host.docker.internal"])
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


def status_by(name, served, path="/api/messages"):
    """As a page's own GET comes: with no Origin."""
    return call(served.http, "GET", path, headers={"Host": f"{name}:{served.http}"}).status


@pytest.mark.parametrize("address", ["127.0.0.1", "0.0.0.0"])
def test_a_foreign_name_reads_only_health_and_metrics_on_any_address(tmp_path, address):
    with serving(tmp_path, *FREE_PORTS, FIXPIT_HOST=address) as served:
        routes = [*operations(call(served.http, "GET", "/api/openapi.json").body), ("GET", "/")]
        foreign = {"Host": "Other.example:9879"}
        answers = {path: call(served.http, how, re.sub(r"\{\w+\}", "1", path), None, foreign) for how, path in routes}
        assert [status_by(name, served) for name in ("fixpit", "10.0.0.7", "localhost.example")] == [200, 200, 403]
    open_paths = {path: answer.status for path, answer in answers.items() if answer.status != 403}
    assert open_paths == {"/healthz": 200, "/metrics": 200}
    assert re.match(r"FOREIGN_HOST: .* other\.example .*--allowed-hosts", answers["/api/messages"].body["error"])


@pytest.mark.parametrize(
    ("flags", "variable", "allowed"),
    [
        ([], "", "a"),
        ([], "B.example, c.example:80", "bc"),
        (["--allowed-hosts", "c.example,d.example", "--allowed-hosts", "e.example"], "b.example", "cde"),
    ],
)
def test_names_are_allowed_by_flag_else_variable_else_file(tmp_path, flags, variable, allowed):
    (tmp_path / "v.toml").write_text(packaged("test.toml", 'allowed_hosts = ["a.example"]'))
    with serving(tmp_path, "--config", "v.toml", *FREE_PORTS, *flags, FIXPIT_ALLOWED_HOSTS=variable) as served:
        assert "".join(name for name in "abcde" if status_by(f"{name}.example", served) == 200) == allowed


def test_the_name_that_it_listens_by_is_its_own():
    config = replace(load_demo(), host="Pit.example")
    assert [_is_own_name(config, name) for name in ("pit.example", "other.example")] == [True, False]


@pytest.mark.parametrize("name", ["*.example", "http://pit.example"])
def test_a_name_that_could_match_nothing_is_pointed_out(tmp_path, name):
    done = run_apart(tmp_path, "serve", *FREE_PORTS, "--allowed-hosts", name)
    assert (done.returncode, f"'{name}' matches no host" in done.stderr) == (2, True)
    (tmp_path / "v.toml").write_text(packaged("test.toml", f'allowed_hosts = ["{name}"]'))
    assert f"allowed_hosts: '{name}' matches no host" in run("check", tmp_path / "v.toml").output
