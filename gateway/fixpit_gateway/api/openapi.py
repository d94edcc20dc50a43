"""The OpenAPI description, made from the table of routes."""

import inspect
import re
from typing import Any

import msgspec

from fixpit_gateway.about import VERSION
from fixpit_gateway.api.route_table import ROUTES, Route


class Error(msgspec.Struct):
    code: str
    error: str


def openapi() -> dict[str, Any]:
    types = list(
        {t: None for r in ROUTES for n, t in r.handler.__annotations__.items() if n in _SHAPED} | {Error: None}
    )
    schemas, components = msgspec.json.schema_components(types, ref_template="#/components/schemas/{name}")
    schema_of = dict(zip(types, schemas, strict=True))
    paths: dict[str, dict[str, Any]] = {
        "/healthz": {"get": _plain("get_health", "Liveness: 200, or 503 once the journal has failed.")},
        "/metrics": {"get": _plain("get_metrics", "Metrics in the Prometheus text format.")},
        "/api/openapi.json": {"get": _plain("get_openapi", "This description.") | {"security": _GUARDED}},
    }
    for route in ROUTES:
        paths.setdefault(route.path, {})[route.method.lower()] = _operation(route, schema_of, components)
    document = {
        "openapi": "3.1.0",
        "info": {"title": "fixpit", "version": VERSION},
        "paths": paths,
        "security": _GUARDED,
        "components": {"schemas": components, "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    }
    # JSON Schema's patterns are JavaScript's, where the end of the text is `$`.
    described: dict[str, Any] = msgspec.json.decode(msgspec.json.encode(document).replace(rb"\\Z", b"$"))
    return described


_SHAPED = ("body", "query", "return")
_GUARDED: list[dict[str, list[str]]] = [{}, {"token": []}]  # the token is needed only if the venue has one
_TEXT = {"type": "string"}
_IN_PATHS = {
    "auction": "An auction's id.",
    "firm": "A firm's name.",
    "market": "An away market's id.",
    "order": "An OrderID(37).",
    "series": "An unpadded OSI symbol, such as XYZ301220C00100000.",
    "session": "A SenderCompID.",
    "strategy": "Legs as B1-<series>_S1-<series>: B or S, the ratio, and the series or the stock's root.",
    "symbol": "A class's root, such as XYZ.",
    "trade": "A trade's id.",
}


def _plain(name: str, summary: str) -> dict[str, Any]:
    return {"operationId": name, "summary": summary, "security": [], "responses": {"200": {"description": "OK"}}}


def _json(description: str, schema: Any) -> dict[str, Any]:
    return {"description": description, "content": {"application/json": {"schema": schema}}}


def _operation(route: Route, schema_of: dict[Any, Any], components: dict[str, Any]) -> dict[str, Any]:
    hints = route.handler.__annotations__
    parameters: list[dict[str, Any]] = [
        {
            "name": name,
            "in": "path",
            "required": True,
            "description": _IN_PATHS.get(name, ""),
            "schema": {"type": "string"},
        }
        for name in re.findall(r"\{(\w+)\}", route.path)
    ]
    if "query" in hints:
        query = components[schema_of[hints["query"]]["$ref"].rpartition("/")[2]]
        parameters += [
            {"name": name, "in": "query", "required": name in query["required"], "schema": schema}
            for name, schema in query["properties"].items()
        ]
    operation: dict[str, Any] = {
        "operationId": route.handler.__name__,
        "summary": inspect.getdoc(route.handler),
        "tags": [route.handler.__module__.rpartition(".")[2]],
        "parameters": parameters,
        "responses": {"200": _json("OK", schema_of[hints["return"]]), "4XX": _json("Refused", schema_of[Error])},
    }
    if hints.get("body") is bytes:
        operation["requestBody"] = {"required": True, "content": {"text/csv": {"schema": _TEXT}}}
    elif "body" in hints:
        operation["requestBody"] = _json("Unknown fields are refused.", schema_of[hints["body"]])
        operation["requestBody"]["required"] = any(field.required for field in msgspec.structs.fields(hints["body"]))
    return operation
