"""Calling the HTTP API with nothing in between, and the words that its tests share."""

import json
from http.client import HTTPConnection
from importlib.resources import files
from typing import Any, NamedTuple
from urllib.parse import urlsplit

CALL, PUT, HIGHER = "XYZ301220C00100000", "XYZ301220P00100000", "XYZ301220C00105000"
SPREAD = [(CALL, "buy"), (HIGHER, "sell")]


class Answer(NamedTuple):
    status: int
    body: Any
    headers: Any


def call(where, method, path, body=None, headers=None):
    """`where` is a Venue or a port on loopback. Bytes are sent as they are, and anything else as JSON."""
    connection = HTTPConnection("127.0.0.1", where if isinstance(where, int) else urlsplit(where.api.url).port)
    try:
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        connection.request(method, path, data, headers or {})
        response = connection.getresponse()
        text = response.read()
    finally:
        connection.close()
    is_json = "json" in response.getheader("Content-Type", "")
    return Answer(response.status, json.loads(text) if is_json else text.decode(), response.headers)


def operations(description):
    return [(method.upper(), path) for path, item in description["paths"].items() for method in item]


def packaged(name, venue_keys=""):
    """A packaged configuration, with more keys under [venue]."""
    text = files("fixpit_config").joinpath(name).read_text("utf-8")
    return text.replace("[venue]\n", f"[venue]\n{venue_keys}\n", 1)
