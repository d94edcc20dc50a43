"""The OpenAPI description as a Markdown page, for people to read."""

import json
import re
from typing import Any

Json = dict[str, Any]


def reference(description: Json) -> str:
    subjects: dict[str, list[tuple[str, Json]]] = {}
    for path, item in description["paths"].items():
        for method, operation in item.items():
            subject = operation.get("tags", ["venue"])[0].capitalize()
            subjects.setdefault(subject, []).append((f"{method.upper()} {path}", operation))
    lines = [
        "# API reference",
        "Every route and field of this venue's HTTP API. For tools, it is [openapi.json](../api/openapi.json).",
        " · ".join(f"[{name}](#{name.lower()})" for name in (*subjects, "Types")),
    ]
    for subject, operations in subjects.items():
        lines += [f"## {subject}", *(line for each in operations for line in _operation(*each))]
    lines.append("## Types")
    referred_to = set(re.findall(r'schemas/([^"]+)', json.dumps(description)))  # not a query: its route tells it
    for name, schema in sorted(description["components"]["schemas"].items()):
        if not name.startswith("Page_") and name in referred_to:
            required = schema.get("required", ())
            fields = [(key, each, key in required) for key, each in schema["properties"].items()]
            lines += [f"### {name}", _plain(schema.get("description", "")), _table("Field", fields)]
    return "\n\n".join(lines)


def _operation(route: str, operation: Json) -> list[str]:
    parameters = [(each["name"], each | each["schema"], each["required"]) for each in operation.get("parameters", ())]
    shapes = [
        f"{label}: {type_text(content['schema']) if kind == 'application/json' else kind}."
        for label, part in (("Body", operation.get("requestBody", {})), ("Answer", operation["responses"]["200"]))
        for kind, content in part.get("content", {}).items()
    ]
    return [f"### `{route}`", _plain(operation["summary"]), " ".join(shapes), _table("Parameter", parameters)]


def _table(heading: str, fields: list[tuple[str, Json, bool]]) -> str:
    rows = [f"| `{name}` | {type_text(schema)} | {_notes(schema, required)} |" for name, schema, required in fields]
    return "\n".join([f"| {heading} | Type | Notes |", "|---|---|---|", *rows]) if rows else ""


def _notes(schema: Json, required: bool) -> str:
    notes = [each["description"] for each in (schema, *schema.get("anyOf", ())) if "description" in each]
    if schema.get("default") is not None:
        notes.append(f"By default `{json.dumps(schema['default'])}`.")
    return _plain(" ".join(notes if required else ["Optional.", *notes])).replace("|", r"\|")


def _plain(text: str) -> str:
    return " ".join(text.split())


def type_text(schema: Json) -> str:
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        paged = re.fullmatch(r"Page_(?:.*\.)?(\w+?)_", name)
        item = paged[1] if paged else name
        return f"{'a page (`items`, `next`) of ' if paged else ''}[{item}](#{item.lower()})"
    if "anyOf" in schema or "oneOf" in schema:
        return " or ".join(map(type_text, schema.get("anyOf") or schema["oneOf"]))
    if "enum" in schema:
        return ", ".join(f"`{json.dumps(value)}`" for value in schema["enum"])
    if isinstance(schema.get("items"), dict):
        return f"list of {type_text(schema['items'])}"
    if isinstance(schema.get("additionalProperties"), dict):
        return f"object of {type_text(schema['additionalProperties'])}"
    return str(schema.get("format") or schema.get("type", "any"))
