"""The OpenAPI description, and the manual's pages on the API."""

import json
import re
import runpy
from functools import reduce

import pytest

from fixpit_client import Venue
from fixpit_gateway.api import app
from support.needs import need_module
from support.project import ROOT
from support.web import CALL, SPREAD, call, operations

MANUAL = ROOT / "docs/reference/api.md"
REQUESTS = ROOT / "docs/reference/requests.md"


@pytest.fixture
def description(venue):
    return call(venue, "GET", "/api/openapi.json").body


def test_it_has_every_route(description):
    plain = {("GET", "/healthz"), ("GET", "/metrics"), ("GET", "/api/openapi.json")}
    assert set(operations(description)) == plain | {(route.method, route.path) for route in app.ROUTES}


def test_each_operation_is_complete(description):
    names = []
    for method, path in operations(description):
        operation = description["paths"][path][method.lower()]
        in_path = [each for each in operation.get("parameters", ()) if each["in"] == "path"]
        assert [each["name"] for each in in_path if each["description"]] == re.findall(r"\{(\w+)\}", path)
        assert operation["summary"]
        assert "200" in operation["responses"]
        names.append(operation["operationId"])
    assert len(set(names)) == len(names)


def test_every_reference_resolves(description):
    references = set(re.findall(r'"\$ref": "#/([^"]+)"', json.dumps(description)))
    assert len(references) > 40
    for reference in references:
        assert reduce(dict.get, reference.split("/"), description)["type"] == "object"


def test_the_manual_lists_the_same_routes(description):
    tabled = re.findall(r"^- `([A-Z]+) (/\S*)`:", REQUESTS.read_text("utf-8"), re.MULTILINE)
    assert sorted(tabled) == sorted(operations(description))


def test_the_page_of_requests_is_current():
    page = runpy.run_path(str(ROOT / "tools/requests_page.py"))["requests_page"]()
    assert REQUESTS.read_text("utf-8") == page, "run: python tools/requests_page.py > docs/reference/requests.md"


def test_the_manuals_examples_work(venue):
    pattern = r"""^curl (?:-X (\w+) )?"?\$API([^\s"]+)"?(?: -d '([^']+)')?"""
    examples = re.findall(pattern, MANUAL.read_text("utf-8"), re.MULTILINE)
    assert len(examples) >= 5
    for method, path, shown in examples:
        body = re.sub("AUCTION", lambda _: venue.api.list_auctions()[0]["id"], shown)
        answer = call(venue, method or ("POST" if body else "GET"), f"/api{path}", body.encode())
        assert answer.status == 200, answer.body
    assert venue.api.list_routes()
    assert [trade["price"] for trade in venue.api.list_trades()] == ["1.15", "0.58"]


def test_an_independent_validator_accepts_it_and_the_answers(venue, description, tmp_path):
    need_module("openapi_spec_validator", "openapi-spec-validator").validate(description)
    validator = need_module("jsonschema", "jsonschema").Draft202012Validator
    venue.api.set_quote("MM1", CALL, "1.00", 10, "1.20", 10)
    order = venue.api.enter_order("F", "buy", 1, CALL)
    venue.api.enter_order("F", "buy", 1, SPREAD, "0.10")
    agency, _ = venue.api.enter_cross("A", "solicitation", CALL, "1.10", [("buy", 500), ("sell", 500, "firm")])
    names = {"series": CALL, "symbol": "XYZ", "session": "CLIENT1", "firm": "MM1", "order": order["id"]}
    names |= {"auction": agency["auction_id"], "strategy": venue.api.list_strategies()[0]["symbol"]}
    for route in app.ROUTES:
        if route.method == "GET" and route.path != "/api/replay":  # which has a venue of its own, below
            content = description["paths"][route.path]["get"]["responses"]["200"]["content"]
            schema = content["application/json"]["schema"] | {"components": description["components"]}
            query = {"order": order["id"]} if route.path == "/api/explanations" else {}
            validator(schema).validate(venue.api.request("GET", route.path.format(**names), **query))
    (tmp_path / "q.csv").write_text(f"date,symbol,bid,ask\n2030-06-03,{CALL},1,2\n")
    with Venue.start(f"[replay]\nfile = {str(tmp_path / 'q.csv')!r}") as replaying:
        schema = {"$ref": "#/components/schemas/ReplayView", "components": description["components"]}
        validator(schema).validate(replaying.api.get_replay())
