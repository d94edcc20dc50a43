"""What a real process writes to standard error."""

import json
import os
import re
import socket
import subprocess
import sys
from contextlib import contextmanager
from importlib.resources import files

import pytest

from fixpit_client import Api, Venue
from fixpit_gateway.service.line_writer import LineWriter
from support.rig import CALL

TOKEN = "t0ken-of-the-api"
FORGERY = "no\n2030-06-03T14:00:00.000Z INFO    MM1 logon: forged\r\x1b[2K\x85\x9b2J"
READABLE = re.compile(r"\d{4}-\d\d-\d\dT[\d:.]{12}Z (INFO   |WARNING|ERROR  |CRITICAL) \S")
ENVIRONMENT = {key: value for key, value in os.environ.items() if not key.startswith("FIXPIT_")}
BAD_HTTP = [
    f"GET /api/venue HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {TOKEN}\x00\r\n\r\n",
    f"GET /api/venue HTTP/1.1\r\nHost: localhost\r\nAuthorization : Bearer {TOKEN}\r\n\r\n",
    f"GET /api/venue HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {TOKEN}{'x' * 9000}\r\n\r\n",
    f"GET /?token={TOKEN} NONSENSE\r\n\r\n",
]


def serve_command(folder, *flags):
    ports = ["--fix-port=0", "--http-port=0", "--until-stdin-closes"]
    return [sys.executable, "-m", "fixpit_gateway", "serve", f"--data-dir={folder}", *ports, *flags]


@contextmanager
def serving(folder, *flags):
    """Standard error is a pipe that nobody reads until the venue is stopped."""
    command = serve_command(folder, f"--config={files('fixpit_config') / 'test.toml'}", *flags)
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, env=ENVIRONMENT | {"FIXPIT_API_TOKEN": TOKEN}, **pipes) as process:
        try:
            with Venue(Api(process.stdout.readline().decode().rpartition("=")[2].strip(), TOKEN)) as venue:
                yield process, venue
        finally:
            process.kill()


def send_http(venue, request):
    with socket.create_connection((venue.host, int(venue.api.url.rpartition(":")[2])), 30) as connection:
        connection.sendall(request.encode())
        return connection.recv(12)[-3:]


def abused(folder, *flags):
    with serving(folder, *flags) as (process, venue):
        client = venue.client()
        client.send("3", {45: 1, 58: FORGERY})
        client.send("3", {45: "0" * 15 + "1", 58: "x" * 50_000})
        assert [send_http(venue, request) for request in BAD_HTTP] == [b"400"] * len(BAD_HTTP)
        client.logout()
        log = process.communicate(timeout=60)[1].decode()
    assert TOKEN not in log
    lines = log.removesuffix("\n").split("\n")
    assert all(line.isprintable() and len(line) < 1200 for line in lines)
    return lines


def test_the_readable_log_has_one_line_for_each_event_whatever_a_client_sends(tmp_path):
    lines = abused(tmp_path)
    assert all(map(READABLE.match, lines)), lines
    subjects = [line[33:].partition(": ")[0] for line in lines[1:]]
    http = ["127.0.0.1 bad-http"] * len(BAD_HTTP)
    assert subjects == ["CLIENT1 logon", *["CLIENT1 rejected-by-peer"] * 2, *http, "CLIENT1 disconnect", "stopped"]
    assert r"no\n2030-06-03T14:00:00.000Z INFO    MM1 logon: forged\r\x1b[2K" in lines[2]


def test_every_line_is_json_on_request(tmp_path):
    records = [json.loads(line) for line in abused(tmp_path, "--log-format=json")]
    assert all(record.keys() >= {"time", "level", "message"} for record in records)
    assert records[0]["message"].startswith("fixpit ")
    forged, http = records[2], records[4]
    assert (forged["session"], forged["event"], forged["level"]) == ("CLIENT1", "rejected-by-peer", "warning")
    assert FORGERY[:-3] in forged["message"]
    assert (http["peer"], http["event"], http["level"]) == ("127.0.0.1", "bad-http", "warning")
    assert records[-1]["message"] == "stopped"


def test_a_failed_start_is_json_too(tmp_path):
    command = serve_command(tmp_path, f"--config={tmp_path / 'absent.toml'}")
    done = subprocess.run(command, env=ENVIRONMENT | {"FIXPIT_LOG_FORMAT": "json"}, capture_output=True, timeout=60)
    record = json.loads(done.stderr)
    assert (done.returncode, record["level"]) == (2, "error")
    assert "absent.toml" in record["message"]


@pytest.mark.parametrize("log_format", ["text", "json"])
def test_warnings_libraries_and_crashes_take_the_same_form(log_format):
    program = f"""if True:
        import logging, warnings
        from fixpit_gateway.service.log_output import start_logging
        start_logging({log_format!r}, "warning")
        logging.getLogger("fixpit").info("below the level")
        warnings.warn("old")
        logging.getLogger("asyncio").error("a library's")
        raise ValueError({FORGERY!r})
    """
    lines = subprocess.run([sys.executable, "-c", program], capture_output=True).stderr.decode().split("\n")[:-1]
    if log_format == "json":
        records = [json.loads(line) for line in lines]
        assert [record["level"] for record in records] == ["warning", "error", "critical"]
        assert FORGERY in records[-1]["traceback"]
    else:
        assert all(map(READABLE.match, lines[:3]))
        assert lines[3] == "    Traceback (most recent call last):"
        assert all(line.startswith("    ") and line.isprintable() for line in lines[3:])


def test_a_flood_of_bad_http_is_cut_short(tmp_path):
    with serving(tmp_path) as (process, venue):
        for _ in range(400):
            send_http(venue, BAD_HTTP[0])
        log = process.communicate(timeout=60)[1].decode()
    assert 100 <= log.count("bad-http") < 400
    assert "left out" in log


def test_a_log_that_nobody_reads_stalls_neither_trading_nor_stopping(tmp_path):
    with serving(tmp_path) as (process, venue):
        for number in range(6):  # some 160 kB of log, where a pipe holds 64
            client = venue.client(f"NOISY{number}")
            for _ in range(100):
                client.send("3", {45: 1, 58: "x" * 200})
            client.logout()
        venue.client("CLIENT1").sell(5, CALL, "1.00")
        assert venue.client("CLIENT2").buy(5, CALL, "1.00").filled == 5
        venue.close()
        process.stdin.close()
        assert process.wait(60) == 0
        assert b"stopped" not in process.stderr.read(), "the pipe should have been full"


def test_lines_that_do_not_fit_are_counted_in_their_place():
    read_end, write_end = os.pipe()
    with open(read_end) as source, open(write_end, "w") as sink:
        writer = LineWriter(sink, lambda count: f"lost {count}")
        for number in range(3000):
            writer.write(f"{number:01000}")
        kept = 0
        while not (line := source.readline()).startswith("lost"):
            assert int(line) == kept
            kept += 1
        assert kept < 1300
        assert line == f"lost {3000 - kept}\n"
        writer.write("and on it goes")
        assert source.readline() == "and on it goes\n"
