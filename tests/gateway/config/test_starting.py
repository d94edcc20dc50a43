"""What `fixpit serve` makes of its flags, its variables and its file, and why it may not start."""

import re
import socket

import pytest

from fixpit_gateway.cli.serve import serve
from support.shell import FREE_PORTS, run, run_apart, serving
from support.web import call


@pytest.fixture
def busy():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield listener.getsockname()[1]


def test_a_flag_beats_a_variable_which_beats_the_file(tmp_path, busy):
    keys = f'comp_id = "MINE"\nfix_port = {busy}\nhttp_port = {busy}\ndata_dir = "from-file"\napi_token = "file"'
    (tmp_path / "v.toml").write_text(f"[venue]\n{keys}\n")
    variables = {"FIXPIT_CONFIG": "v.toml", "FIXPIT_FIX_PORT": "0", "FIXPIT_HTTP_PORT": str(busy), "FIXPIT_HOST": ""}
    with serving(tmp_path, "--http-port", 0, "--api-token", "flag", FIXPIT_API_TOKEN="variable", **variables) as served:
        assert (
            call(served.http, "GET", "/api/venue", headers={"Authorization": "Bearer flag"}).body["comp_id"] == "MINE"
        )
    assert served.host == "127.0.0.1"
    assert [path.name for path in tmp_path.iterdir() if path.is_dir()] == ["from-file"]
    assert "nobody can log on" in served.log.read_text()


def test_the_variables_that_kubernetes_sets_for_services_are_passed_over(tmp_path):
    """There is a Service for each way to begin any of its own variables' names."""
    owns = [option.envvar.split("_") for option in serve.params if option.envvar]
    variables = {}
    for service in {"_".join(words[:count]) for words in owns for count in range(1, len(words) + 1)}:
        link = "tcp://[fd00::1]:80" if "FIX_" in f"{service}_" else "tcp://10.96.0.7:80"
        variables |= {f"{service}_PORT": link, f"{service}_PORT_80_TCP": link, f"{service}_PORT_80_TCP_PORT": "80"}
        variables |= {f"{service}_SERVICE_HOST": "10.96.0.7", f"{service}_SERVICE_PORT": "80"}
    (tmp_path / "v.toml").write_text("[venue]\nfix_port = 0\nhttp_port = 0\n")
    with serving(tmp_path, "--config", "v.toml", **variables) as served:
        assert call(served.http, "GET", "/healthz").status == 200
    assert re.findall(r"(\w+)=tcp:.* passed over", served.log.read_text()) == ["FIXPIT_FIX_PORT", "FIXPIT_HTTP_PORT"]


def test_any_other_bad_port_stops_it(tmp_path):
    assert run("serve", "--http-port", "tcp://10.96.0.7:80").exit_code == 2
    assert run_apart(tmp_path, "serve", FIXPIT_HTTP_PORT="98 79").returncode == 2


@pytest.mark.parametrize("flag", ["--fix-port", "--http-port"])
def test_a_busy_port_is_named(tmp_path, busy, flag):
    result = run_apart(tmp_path, "serve", *FREE_PORTS, flag, busy)
    assert (result.returncode, result.stdout) == (2, "")
    [line] = result.stderr.splitlines()
    assert f"cannot listen on 127.0.0.1:{busy}: Address already in use; change {flag}" in line


@pytest.mark.parametrize(
    ("words", "cause"),
    [([], "bad.toml: venue.sed: unknown key; did you mean seed?"), (["--api-token", "caf\xe9"], "--api-token")],
)
def test_a_bad_file_or_token_stops_it(tmp_path, words, cause):
    (tmp_path / "bad.toml").write_text("[venue]\nsed = 1\n")
    result = run("serve", "--config", tmp_path / "bad.toml", *words)
    [line] = result.output.splitlines()
    assert (result.exit_code, cause in line) == (2, True)
