"""The OpenAPI description, and the manual's table of routes."""

import json
import re
from functools import reduce
from pathlib import Path

import pytest

from gateway.api.app import ROUTES
from support.needs import need_module
from support.web import CALL, SPREAD, call, operations

MANUAL = Path(__file__).parents[2] / "docs" / "api.md"


@pytest.fixture
def description(venue):
    return call(venue, "GET", "/api/openapi.json").body


def test_it_has_every_route(description):
    plain = {("GET", "/healthz"), ("GET", "/metrics"), ("GET", "/api/openapi.json")}
    assert set(operations(description)) == plain | {(route.method, route.path) for route in ROUTES}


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
    tabled = re.findall(r"^\| `([A-Z]+) (/\S*)` \|", MANUAL.read_text("utf-8"), re.MULTILINE)
    assert sorted(tabled) == sorted(operations(description))


def test_the_manuals_examples_work(venue):
    pattern = r"""^curl (?:-X (\w+) )?"?\$API([^\s"]+)"?(?: -d '([^']+)')?"""
    examples = re.findall(pattern, MANUAL.read_text("utf-8"), re.MULTILINE)
    assert len(examples) >= 5
    for method, path, body in examples:
        answer = call(venue, method or ("POST" if body else "GET"), f"/api{path}", body.encode())
        assert answer.status == 200, answer.body
    assert venue.api.list_routes()
    assert venue.api.list_trades()


def test_an_independent_validator_accepts_it_and_the_answers(venue, description):
    need_module("openapi_spec_validator", "openapi-spec-validator").validate(description)
    validator = need_module("jsonschema", "jsonschema").Draft202012Validator
    venue.api.set_quote("MM1", CALL, "1.00", 10, "1.20", 10)
    order = venue.api.enter_order("F", "buy", 1, CALL)
    venue.api.enter_order("F", "buy", 1, SPREAD, "0.10")
    agency, _ = venue.api.enter_cross("A", "solicitation", CALL, "1.10", [("buy", 500), ("sell", 500, "firm")])
    names = {"series": CALL, "symbol": "XYZ", "session": "CLIENT1", "order": order["id"]}
    names |= {"auction": agency["auction_id"], "strategy": venue.api.list_strategies()[0]["symbol"]}
    for route in ROUTES:
        if route.method == "GET":
            content = description["paths"][route.path]["get"]["responses"]["200"]["content"]
            schema = content["application/json"]["schema"] | {"components": description["components"]}
            validator(schema).validate(venue.api.request("GET", route.path.format(**names)))
