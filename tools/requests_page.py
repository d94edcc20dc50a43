"""The HTTP requests and their `Api` methods as a page: `python tools/requests_page.py > docs/reference/requests.md`."""

import ast
import inspect
import json
import re
from typing import Any

import fixpit_gateway.api.app  # noqa: F401 - importing it registers the routes
from fixpit_client import Api
from fixpit_gateway.api.openapi import openapi
from fixpit_gateway.api.reference import type_text

Json = dict[str, Any]

_PREFACE = """# HTTP requests

Each route, the [`Api`](client.md#api) method that calls it, and what it takes. [HTTP API](api.md) has the conventions,
paging among them. A field in **bold** is required, and one with `=` has that default. A price is dollars, as a
string. This page is [generated](../contributing.md#the-manual) from the code."""
_DOLLARS = "Dollars, as a string."
_PAGING = {"limit", "after", "newest_first"}
_SUBJECTS = {
    "The venue and its day": ("venue", "timers", "replay"),
    "Listings": ("listings",),
    "Series and strategies": ("books",),
    "Orders, crosses and quotes": ("counterparties", "orders"),
    "Trades and auctions": ("activity",),
    "Away markets": ("away",),
    "Firms and their risk": ("firms",),
    "Sessions and faults": ("sessions", "messages"),
    "Watching a client": ("watching", "wire"),
}


def requests_page() -> str:
    description, signatures = openapi(), _signatures()
    heading_of = {tag: heading for heading, tags in _SUBJECTS.items() for tag in tags}
    routes: dict[str, list[str]] = {heading: [] for heading in _SUBJECTS}
    for path, item in description["paths"].items():
        for method, operation in item.items():
            entry = _route(f"{method.upper()} {path}", operation, signatures[operation["operationId"]])
            routes[heading_of[operation.get("tags", ["venue"])[0]]].append(entry)
    parts = [_PREFACE, *(f"## {heading}\n\n" + "\n".join(entries) for heading, entries in routes.items())]
    bodies = _bodies("\n".join(parts), description["components"]["schemas"])
    return "\n\n".join([*parts, "## Bodies", *bodies]) + "\n"


def _signatures() -> dict[str, str]:
    """As the source writes them, since `inspect` would spell out each alias."""
    (api,) = ast.parse(inspect.getsource(Api)).body
    methods = [node for node in ast.iter_child_nodes(api) if isinstance(node, ast.FunctionDef) and node.returns]
    return {
        node.name: f"{node.name}({re.sub('^self(, )?', '', ast.unparse(node.args))}) -> {ast.unparse(node.returns)}"
        for node in methods
    }


def _route(route: str, operation: Json, signature: str) -> str:
    text = f"- `{route}`: {' '.join(operation['summary'].split())}"
    if body := operation.get("requestBody", {}).get("content", {}).get("application/json"):
        text += f" Body: {type_text(body['schema'])}."
    query = [each for each in operation.get("parameters", ()) if each["in"] == "query"]
    paged = any(each["name"] == "after" for each in query)
    fields = [each for each in query if not (paged and each["name"] in _PAGING)]
    lines = [text + (" Paged." if paged else ""), f"`{signature}`"]
    return "\n  - ".join(lines + [_field(each["name"], each["schema"], each["required"]) for each in fields])


def _bodies(routes: str, schemas: Json) -> list[str]:
    """Each type that the routes link to, and each that those link to."""
    texts: dict[str, str] = {}
    waiting = [routes]
    while waiting:
        for name in sorted(set(re.findall(r"\[(\w+)\]\(#", waiting.pop())) - texts.keys()):
            required = schemas[name].get("required", ())
            fields = (f"- {_field(key, each, key in required)}" for key, each in schemas[name]["properties"].items())
            texts[name] = f"### {name}\n\n" + "\n".join(fields)
            waiting.append(texts[name])
    return [texts[name] for name in sorted(texts)]


def _field(name: str, schema: Json, required: bool) -> str:
    label = name if schema.get("default") is None else f"{name}={json.dumps(schema['default'])}"
    notes = [each["description"] for each in (schema, *schema.get("anyOf", ())) if "description" in each]
    kind = type_text(schema).replace(" or null", "").replace("null or ", "")
    if _DOLLARS in notes:
        kind, notes = "price", [note for note in notes if note != _DOLLARS]
    label = f"**`{label}`**" if required else f"`{label}`"
    return " ".join(f"{label}: {kind}. {' '.join(notes)}".split())


if __name__ == "__main__":
    print(requests_page(), end="")
