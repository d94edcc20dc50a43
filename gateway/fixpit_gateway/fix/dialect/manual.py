"""The dialect as the manual's tag tables: `python -m gateway.fix.manual > docs/fix-tags.md`."""

from gateway.fix.dialect import HEADER, MESSAGES, TRAILER, Block
from gateway.fix.fields import FIELDS

_PREFACE = """# FIX tags

Every message and field that fixpit defines. [FIX messages](fix.md) and [Sessions](sessions.md) say what they mean.
`python -m gateway.fix.manual > docs/fix-tags.md` writes this page from the table that also validates input and makes
`fixpit dictionary`.

A tag in **bold** is required. A group's entries hold the tags listed for it, and open with the first of them.
"""
_SENDERS = {"client": "Sent by the client.", "venue": "Sent by the venue.", "both": "Sent by either side."}


def tag_tables() -> str:
    parts = [_PREFACE, "## Header and trailer\n", _table([*_rows("Header", HEADER), *_rows("Trailer", TRAILER)])]
    parts.append("## Messages\n")
    for message in MESSAGES.values():
        parts += [f"### {message.name} ({message.code})\n", _SENDERS[message.sender] + "\n"]
        parts.append(_table(_rows("Body", message.body)))
    parts.append("## Fields\n\n| Tag | Name | Type | Values |\n|---|---|---|---|")
    for field in FIELDS.values():
        values = ", ".join(f"`{value}` {word.lower().replace('_', ' ')}" for value, word in field.values.items())
        parts.append(f"| {field.tag} | {field.name} | {field.kind.lower()} | {values or field.expected} |")
    return "\n".join(parts) + "\n"


def _table(rows: list[str]) -> str:
    return "\n".join(["| Part | Tags |", "|---|---|", *rows, ""])


def _rows(title: str, block: Block) -> list[str]:
    labels = [f"**{FIELDS[tag].label}**" if required else FIELDS[tag].label for tag, required in block.tags.items()]
    rows = [f"| {title} | {', '.join(labels)} |"]
    for tag, group in block.groups.items():
        others = "".join(f"; may also open with {opener}" for opener in group.openers[1:])
        rows += _rows(f"Group {FIELDS[tag].label}{others}", group)
    return rows


if __name__ == "__main__":
    print(tag_tables(), end="")
