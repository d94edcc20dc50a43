"""A bad request gets a 4xx that names the field, and changes nothing."""

import gzip
import json
import os
import re
import socket
from random import Random
from urllib.parse import quote, urlsplit

import pytest

from support.web import CALL, HIGHER, call, operations

ORDER = {"firm": "F", "side": "buy", "quantity": 1, "series": CALL, "price": "1.00"}
LEGS = [{"symbol": CALL, "side": "buy"}, {"symbol": HIGHER, "side": "sell", "ratio": 1}]
SIDES = [{"side": "buy", "quantity": 1000}, {"side": "sell", "quantity": 1000, "capacity": "firm"}]
CROSS = {"firm": "F", "kind": "qcc", "series": CALL, "price": "1.00", "sides": SIDES}
CLASS = {"symbol": "NEW", "expiries": ["+1m"], "strikes": [5]}
AWAY, NICKEL = f"PUT /api/series/{CALL}/away/C", "NKL301220C00100000"

REFUSALS = [
    ("POST /api/clock/advance", {}, 400, "ms: this key is required"),
    ("POST /api/clock/advance", {"ms": -1}, 400, "ms: expected int >= 0"),
    ("POST /api/clock/advance", {"ms": "soon"}, 400, "ms: expected int"),
    ("POST /api/clock/advance", {"msec": 1}, 400, "msec: unknown key; did you mean ms?"),
    ("POST /api/clock/advance", b"ms=1", 400, "the body is not JSON"),
    ("POST /api/clock/advance", b"\xff\xfe", 400, "the body is not JSON"),
    ("POST /api/clock/advance", [], 400, "the body: expected object"),
    (AWAY, {"bid": 1.0, "bid_size": 1}, 400, "bid: it must be a string"),
    (AWAY, {"bid": "1.001", "bid_size": 1}, 400, "bid: '1.001' is not a price"),
    (AWAY, {"bid": "NaN", "bid_size": 0}, 400, "bid: 'NaN'"),
    (AWAY, {"ask": "-1", "ask_size": 1}, 400, "ask: -1 is not above zero"),
    (AWAY, {"ask": "1.00"}, 400, "ask_size: a side with a price needs a size"),
    (AWAY, {"ask_size": 1}, 400, "ask: a side with a size needs a price"),
    (AWAY, {"ask": "1.00", "ask_size": -1}, 400, "ask_size:"),
    (f"PUT /api/series/{CALL}/away/Z", {}, 404, "Z is not an away market; configured: C, I"),
    ("GET /api/series/XYZ301220C00101000", None, 404, "is not listed"),
    ("GET /api/series/XYZ301340C00100000", None, 404, "not a date"),
    ("POST /api/classes/QQQ/halt", None, 404, "QQQ is not a listed class"),
    ("PUT /api/classes/XYZ/underlying", {"bid": "2", "ask": "1"}, 409, "the bid 2.00 is above the ask"),
    ("POST /api/orders", ORDER | {"side": "long"}, 400, "side: invalid enum value 'long'; it must be one of buy, sell"),
    ("POST /api/orders", ORDER | {"quantity": 0}, 400, "quantity: 0 is not"),
    ("POST /api/orders", ORDER | {"series": NICKEL, "price": "1.02"}, 400, "price: 1.02 is not a multiple of 0.05"),
    ("POST /api/orders", ORDER | {"legs": LEGS}, 400, "series: give either"),
    ("POST /api/orders", ORDER | {"series": None, "legs": LEGS[:1]}, 400, "legs: a strategy has 2 to 6"),
    ("POST /api/orders", ORDER | {"series": None, "legs": [LEGS[0], {}]}, 400, "legs #2.symbol"),
    ("POST /api/orders", ORDER | {"firm": "a:b"}, 400, "firm: it must be"),
    ("POST /api/orders", ORDER | {"capacity": "market-maker"}, 409, "firm: F is not a market maker"),
    ("POST /api/orders", ORDER | {"expire_date": "2030-07-01"}, 400, "expire_date: it needs"),
    ("POST /api/orders", ORDER | {"auction_id": "9"}, 404, "auction_id: no auction 9"),
    ("POST /api/crosses", CROSS | {"sides": []}, 400, "sides: a cross is"),
    (f"PUT /api/series/{NICKEL}/quotes/MM1", {"bid": "1.02", "bid_size": 1}, 400, "bid or ask: 1.02"),
    ("POST /api/classes", CLASS | {"strikes": [0]}, 400, "strikes: 0 is not"),
    ("POST /api/classes", CLASS | {"expiries": [[]]}, 400, "expiries: each must be"),
    ("POST /api/series/import", f"{CALL}\nXYZ30C1\n".encode(), 400, "line 2: XYZ30C1"),
    ("GET /api/orders?limit=1001", None, 400, "limit: expected int <= 1000"),
    ("GET /api/orders?after=x", None, 400, "after:"),
    ("GET /api/orders?frim=F", None, 400, "frim: unknown key; did you mean firm?"),
    ("GET /api/orders/abc", None, 404, "abc is not the number of any order"),
    ("GET /api/sessions/NOBODY", None, 404, "NOBODY is not configured"),
    ("GET /api/nothing", None, 404, "/api/openapi.json lists the routes"),
    ("GET /api/reset", None, 405, "takes POST, not GET"),
]


def test_each_refusal_names_its_cause_and_changes_nothing(venue):
    before = venue.api.get_venue(), venue.api.list_series("XYZ"), venue.api.list_classes()
    for request, body, status, words in REFUSALS:
        answer = call(venue, *request.split(), body)
        assert answer.status == status, (request, body, answer.body)
        assert words in answer.body["error"], (request, body)
        assert answer.body["error"].startswith(f"{answer.body['code']}: ")
    assert (venue.api.get_venue(), venue.api.list_series("XYZ"), venue.api.list_classes()) == before
    assert venue.api.list_orders(quotes=True) == []


def test_a_body_may_have_a_byte_order_mark_or_be_compressed(venue):
    body, zipped = b'{"ms": 1}', {"Content-Encoding": "gzip"}
    assert call(venue, "POST", "/api/clock/advance", b"\xef\xbb\xbf" + body).status == 200
    assert call(venue, "POST", "/api/clock/advance", gzip.compress(body), zipped).status == 200
    assert call(venue, "POST", "/api/clock/advance", body, zipped).status == 400


@pytest.mark.parametrize("path", [b"classes/\xff/underlying", b"series/%s/away/\xff" % CALL.encode()])
def test_a_path_that_is_not_utf8_is_refused(venue, path):
    with socket.create_connection(("127.0.0.1", urlsplit(venue.api.url).port)) as raw, raw.makefile("rb") as answer:
        raw.sendall(b"PUT /api/%s HTTP/1.1\r\nHost: localhost\r\nContent-Length: 0\r\n\r\n" % path)
        assert answer.readline().split()[1] in (b"400", b"404")


ODD = [None, True, 0, -1, 1, 10**9, 2**63, 10**40, 1.5, 1e308, "", " ", ".", "-", "1e5", "٣", "\0", "é" * 300, "\ud800"]
ODD += [
    "0.01",
    "99999.99",
    "9" * 5000,
    "9999-12-31",
    "+999w",
    [],
    [None],
    [[[]]],
    {},
    {"": {}},
    CALL,
    LEGS,
    SIDES,
    "XYZ",
]
BODIES = {
    "NewOrder": [ORDER, ORDER | {"series": None, "legs": LEGS, "side": "sell"}],
    "NewCross": [CROSS, CROSS | {"kind": "solicitation", "series": None, "legs": LEGS}],
    "ClassKeys": [CLASS],
    "TwoSidedQuote": [{"bid": "0.90", "bid_size": 5, "ask": "1.10", "ask_size": 5}],
}
NAMES = {"series": CALL, "symbol": "XYZ", "market": "C", "firm": "MM1", "session": "CLIENT2"}
NAMES |= {"strategy": f"B1-{CALL}_S1-{HIGHER}"}


def spoilt(chance, value):
    """The same, with one value somewhere in it replaced by an odd one."""
    if not value or not isinstance(value, list | dict) or chance.random() < 0.2:
        return chance.choice(ODD)
    copy, key = value.copy(), chance.choice(list(value) if isinstance(value, dict) else range(len(value)))
    copy[key] = spoilt(chance, value[key])
    return copy


def odd_request(chance, description, method, path):
    operation = description["paths"][path][method.lower()]

    def odd_text():
        return quote(str(chance.choice(ODD))[:500], safe="", errors="surrogatepass")

    def step(match):
        newest = str(chance.randint(1, 30))
        return odd_text() if chance.random() < 0.2 else NAMES.get(match[1], newest)

    target = re.sub(r"\{(\w+)\}", step, path)
    asked = [each["name"] for each in operation.get("parameters", ()) if each["in"] == "query"]
    target += f"?{chance.choice(asked)}={odd_text()}" if asked else ""
    content = operation.get("requestBody", {}).get("content", {}).get("application/json")
    if content is None:
        return target, json.dumps(chance.choice(ODD)).encode()
    name = content["schema"]["$ref"].rpartition("/")[2]
    body, fields = chance.choice(BODIES.get(name, [{}])), description["components"]["schemas"][name]["properties"]
    field = chance.choice(list(fields))
    value = chance.choice(fields[field]["enum"]) if "enum" in fields[field] else spoilt(chance, body.get(field))
    return target, body | {field: value}


def test_no_request_gets_a_500(venue):
    chance, description = Random(1), call(venue, "GET", "/api/openapi.json").body
    routes = [route for route in operations(description) if route[1] != "/api/reset"]
    routes += [("POST", "/api/orders"), ("POST", "/api/crosses"), ("POST", "/api/classes")] * 8
    logged, statuses = len(venue.log), set()
    for number in range(30_000 if os.environ.get("FIXPIT_LONG") else 800):
        method, path = chance.choice(routes)
        target, body = odd_request(chance, description, method, path)
        status = call(venue, method, target, body).status
        assert status < 500, (method, target, body, venue.log[-2000:])
        statuses.add(status)
        if number % 100 == 0:
            venue.api.reset()
    for nested in (b"[" * 100_000, b'{"symbol": "A", "strikes": ' + b"[" * 900 + b"]" * 900 + b"}"):
        assert call(venue, "POST", "/api/classes", nested).status == 400
    assert statuses >= {200, 400, 404, 409}
    assert "Traceback" not in venue.log[logged:]
