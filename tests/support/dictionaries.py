"""Checking a message against a QuickFIX XML dictionary, inside its groups too, where QuickFIX/J minds the order."""

from functools import cache
from typing import NamedTuple
from xml.etree import ElementTree

ENVELOPE = {8, 9, 35, 49, 56, 34, 52, 43, 122, 128, 10}


class Member(NamedTuple):
    required: bool
    group: dict | None


class Dictionary:
    def __init__(self, xml):
        root = ElementTree.fromstring(xml)
        self._tags = {field.get("name"): int(field.get("number")) for field in root.find("fields")}
        self._components = {component.get("name"): component for component in root.find("components")}
        self._messages = {message.get("msgtype"): message for message in root.find("messages")}
        self.values = {int(field.get("number")): {v.get("enum") for v in field} for field in root.find("fields")}
        self.members = cache(lambda code: self._members(self._messages[code], True))

    def __contains__(self, code):
        return code in self._messages

    def _members(self, element, required):
        members = {}
        for child in element:
            needed = required and child.get("required") == "Y"
            if child.tag == "component":
                members |= self._members(self._components[child.get("name")], needed)
            else:
                group = self._members(child, True) if child.tag == "group" else None
                members[self._tags[child.get("name")]] = Member(needed, group)
        return members

    def check(self, message):
        assert message.type in self, f"no such message: {message}"
        pairs = [pair for pair in reversed(message.pairs) if pair[0] not in ENVELOPE]
        self._read(pairs, self.members(message.type), False, message)
        assert not pairs, f"tag {pairs[-1][0]} is out of place in {message}"

    def _read(self, pairs, members, in_group, message):
        seen = []
        while pairs and pairs[-1][0] in members and pairs[-1][0] not in seen:
            tag, value = pairs.pop()
            seen.append(tag)
            assert not self.values[tag] or set(value.split()) <= self.values[tag], f"{tag}={value} in {message}"
            for _ in range(int(value) if members[tag].group else 0):
                assert pairs[-1][0] == next(iter(members[tag].group)), f"an entry of {tag} opens badly in {message}"
                self._read(pairs, members[tag].group, True, message)
        assert not in_group or seen == [tag for tag in members if tag in seen], f"{seen} out of order in {message}"
        assert all(tag in seen for tag in members if members[tag].required), f"a tag is missing from {message}"
