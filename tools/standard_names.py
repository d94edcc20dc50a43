"""Prints the table of names that `fixpit decode` reads, from a folder of dictionaries in QuickFIX's format.

python tools/standard_names.py .venv/share/quickfix > gateway/fixpit_gateway/cli/standard_names.txt
"""

import sys
from pathlib import Path
from xml.etree import ElementTree

HEADING = """\
# The FIX standard's numbers and names. Made by tools/standard_names.py.
# [messages]: a MsgType and its name. [data]: a length's tag and its data field's.
# [fields]: a tag, its latest name, and VALUE=MEANING for each value. [FIX.x.y]: what that version calls otherwise."""
OLDEST_FIRST = ("FIX42", "FIX44", "FIXT11", "FIX50SP2")
OLDER_VERSIONS = {"FIX.4.2": "FIX42", "FIX.4.4": "FIX44"}

Fields = dict[int, tuple[str, dict[str, str]]]


def fields_of(root: ElementTree.Element) -> Fields:
    fields: Fields = {}
    for field in root.iterfind("fields/field"):
        tag = int(field.attrib["number"])
        values = {value.attrib["enum"]: value.attrib["description"] for value in field if tag != 35}
        fields[tag] = field.attrib["name"], {value: text for value, text in values.items() if " " not in value}
    return fields


def rows(fields: Fields) -> list[str]:
    return [
        " ".join([str(tag), name, *map("=".join, values.items())]) for tag, (name, values) in sorted(fields.items())
    ]


def differences(older: Fields, latest: Fields) -> Fields:
    changed: Fields = {}
    for tag, (name, values) in older.items():
        others = {value: meaning for value, meaning in values.items() if meaning != latest[tag][1][value]}
        if others or name != latest[tag][0]:
            changed[tag] = name, others
    return changed


def table(folder: Path) -> str:
    roots = {name: ElementTree.parse(folder / f"{name}.xml").getroot() for name in OLDEST_FIRST}
    latest: Fields = {}
    messages, data_names = {}, set()
    for root in roots.values():
        messages |= {each.attrib["msgtype"]: each.attrib["name"] for each in root.iterfind("messages/message")}
        data_names |= {f.attrib["name"] for f in root.iterfind("fields/field") if f.get("type") in ("DATA", "XMLDATA")}
        for tag, (name, values) in fields_of(root).items():
            latest[tag] = name, latest.get(tag, (name, {}))[1] | values
    tags = {name: tag for tag, (name, _) in latest.items()}
    data = [(tags[name + end], tags[name]) for name in data_names for end in ("Len", "Length") if name + end in tags]
    lines = [HEADING, "[messages]", *map(" ".join, messages.items())]
    lines += ["[data]", *(f"{length} {tag}" for length, tag in sorted(data)), "[fields]", *rows(latest)]
    for version, name in OLDER_VERSIONS.items():
        lines += [f"[{version}]", *rows(differences(fields_of(roots[name]), latest))]
    return "\n".join(lines)


if __name__ == "__main__":
    print(table(Path(sys.argv[1])))
