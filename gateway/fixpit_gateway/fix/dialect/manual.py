"""The dialect as the manual's tag tables. Run as a module, it prints docs/reference/fix-tags.md."""

from fixpit_gateway.fix.dialect.fields import FIELDS
from fixpit_gateway.fix.dialect.limits import HARMLESS, LIMIT_ROWS, Limit
from fixpit_gateway.fix.dialect.messages import HEADER, MESSAGES, TRAILER, Block

_PREFACE = """# FIX tags

Every message and field that fixpit defines. [FIX messages](fix.md) and [Sessions](sessions.md) say what they mean.
The page is [generated](../contributing.md#the-manual) from the table that validates input and makes the dictionaries.

A tag in **bold** is required, and one in *italics* is unless the tag in brackets after it is given. A group's entries
hold the tags listed for it, and open with the first of them.
"""
_SENDERS = {"client": "From the client", "venue": "From the venue", "both": "From either side"}


def tag_tables() -> str:
    parts = [_PREFACE, "## Header and trailer\n", _list([*_rows("Header", HEADER), *_rows("Trailer", TRAILER)])]
    parts.append("## Messages\n")
    for message in MESSAGES.values():
        parts += [f"### {message.name} ({message.code})\n", _list(_rows(_SENDERS[message.sender], message.body))]
    parts += [_refused_fields(), _harmless_fields(), _types()]
    parts.append("## Fields\n\n| Tag | Name | Type | Values |\n|---|---|---|---|")
    for field in FIELDS.values():
        values = ", ".join(f"`{value}` {word.lower().replace('_', ' ')}" for value, word in field.values.items())
        parts.append(f"| {field.tag} | {field.name} | {field.kind.lower()} | {values} |")
    return "\n".join(parts) + "\n"


def _types() -> str:
    formats = {(field.kind.lower(), field.expected) for field in FIELDS.values() if field.expected and not field.values}
    rows = [f"| {kind} | {expected} |\n" for kind, expected in sorted(formats)]
    return "## Types\n\n| Type | A value is |\n|---|---|\n" + "".join(rows)


def _refused_fields() -> str:
    rows = [
        f"| {', '.join(codes)} | {', '.join(map(_limited, limits))} | {limits[0].reason} |\n"
        for codes, limits in LIMIT_ROWS
    ]
    return "## Fields that are refused\n\n| In | Fields | Because |\n|---|---|---|\n" + "".join(rows)


def _limited(limit: Limit) -> str:
    values = " or ".join(f"`{value}`" for value in limit.refused or limit.allowed)
    return f"{limit.label} {'if' if limit.refused else 'unless'} {values}" if values else limit.label


def _harmless_fields() -> str:
    rows = [f"| {kind} | {', '.join(map(str, tags))} |\n" for kind, tags in HARMLESS.items()]
    preface = "Unless the message defines or refuses them. A cancel or a status request passes over all that it lacks."
    return f"## Fields that are passed over\n\n{preface}\n\n| Kind | Tags |\n|---|---|\n" + "".join(rows)


def _label(block: Block, tag: int) -> str:
    if tag in block.stand_ins:
        return f"*{FIELDS[tag].label}* [{block.stand_ins[tag]}]"
    return f"**{FIELDS[tag].label}**" if block.tags[tag] else FIELDS[tag].label


def _list(rows: list[str]) -> str:
    return "".join(f"- {row}\n" for row in rows)


def _rows(title: str, block: Block) -> list[str]:
    labels = [_label(block, tag) for tag in block.tags]
    rows = [f"{title}: {', '.join(labels)}"]
    for tag, group in block.groups.items():
        others = "".join(f"; may also open with {opener}" for opener in group.openers[1:])
        rows += _rows(f"Group {FIELDS[tag].label}{others}", group)
    return rows


if __name__ == "__main__":
    print(tag_tables(), end="")
