"""The dialect as a QuickFIX XML data dictionary."""

import re
from typing import Final
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from fixpit_gateway.fix.dialect import nasdaq
from fixpit_gateway.fix.dialect.fields import FIELDS
from fixpit_gateway.fix.dialect.messages import ADMIN_TYPES, HEADER, MESSAGES, TRAILER, Block, MessageType

_VERSIONS: Final = {
    "FIX.4.2": ("FIX", "4", "2", "0"),
    "FIX.4.4": ("FIX", "4", "4", "0"),
    "FIXT.1.1": ("FIXT", "1", "1", "0"),
    "FIX.5.0SP2": ("FIX", "5", "0", "2"),
}
DICTIONARIES: Final = tuple(_VERSIONS)
_NOT_IN_FIX42: Final = ("LENGTH", "NUMINGROUP", "SEQNUM")


def dictionary(version: str, dialect: str = "phlx") -> str:
    """FIXT.1.1 is the transport dictionary that goes with FIX.5.0SP2."""
    kind, major, minor, service_pack = _VERSIONS[version]
    root = Element("fix", type=kind, major=major, minor=minor, servicepack=service_pack)
    header, messages, trailer = (SubElement(root, name) for name in ("header", "messages", "trailer"))
    if version != "FIX.5.0SP2":
        _add_block(header, HEADER)
        _add_block(trailer, TRAILER)
    for code, message in MESSAGES.items():
        admin = code in ADMIN_TYPES
        if version != ("FIX.5.0SP2" if admin else "FIXT.1.1"):
            category = "admin" if admin else "app"
            element = SubElement(messages, "message", name=message.name, msgtype=code, msgcat=category)
            _add_block(element, message.body)
            if dialect == "nasdaq":
                _narrow_to_nasdaq(element, message)
    SubElement(root, "components")
    fields = SubElement(root, "fields")
    for tag, field in FIELDS.items():
        element = SubElement(fields, "field", number=str(tag), name=field.name, type=_type_name(tag, version))
        for value, meaning in _values(tag).items():
            SubElement(element, "value", enum=value, description=meaning)
    indent(root, " ")
    return tostring(root, encoding="unicode") + "\n"


def _narrow_to_nasdaq(element: Element, message: MessageType) -> None:
    for tag in nasdaq.REQUIRED.get(message.code, ()):
        element.findall(f"field[@name='{FIELDS[tag].name}']")[0].set("required", "Y")
    for tag in nasdaq.REQUIRED_OF_A_SIDE.get(message.code, ()):
        element.findall(f"group[@name='NoSides']/field[@name='{FIELDS[tag].name}']")[0].set("required", "Y")
    if message.sender == "venue":
        unsent = [FIELDS[tag].name for tag in nasdaq.NEVER_SENT]
        for parent in list(element.iter()):
            parent[:] = [child for child in parent if child.get("name") not in unsent]
    elif message.code in nasdaq.REQUIRED:
        openers = [FIELDS[tag].name for tag in nasdaq.OPENERS]
        for group in element.findall("group"):
            group[:] = sorted(group, key=lambda child: child.get("name") not in openers)


def _values(tag: int) -> dict[str, str]:
    if tag == 35:
        return {code: re.sub("(?<=[a-z])(?=[A-Z])", "_", each.name).upper() for code, each in MESSAGES.items()}
    return FIELDS[tag].values | {value: name for value, name in FIELDS[tag].lacking.items() if name}


def _type_name(tag: int, version: str) -> str:
    kind = "LENGTH" if tag == 9 else FIELDS[tag].kind
    return "STRING" if kind == "ID" else "INT" if version == "FIX.4.2" and kind in _NOT_IN_FIX42 else kind


def _add_block(parent: Element, block: Block) -> None:
    for tag, required in block.tags.items():
        group = block.groups.get(tag)
        kind = "field" if group is None else "group"
        element = SubElement(parent, kind, name=FIELDS[tag].name, required="Y" if required else "N")
        if group is not None:
            _add_block(element, group)
