"""Every field and value that QuickFIX's stock dictionaries allow in a request has a decision in the dialect."""

from functools import cache

import pytest

from fixpit_gateway.fix.dialect.fields import FIELDS
from fixpit_gateway.fix.dialect.limits import HARMLESS
from fixpit_gateway.fix.dialect.messages import ADMIN_TYPES, HIGHEST_STANDARD_TAG, INBOUND
from support.counter import VERSIONS, code, order
from support.dictionaries import Dictionary
from support.quickfix_engine import dictionaries

REQUESTS = sorted(INBOUND.keys() - ADMIN_TYPES - {"j"})


@cache
def stock(version):
    return Dictionary(dictionaries(version, "standard", None)[1].read_text())


def stock_tags(members, highest, refused):
    """Less those of extension packs, and the members of a group that is refused whole."""
    for tag, member in members.items():
        if tag <= highest:
            yield tag
            if member.group and tag not in refused:
                yield from stock_tags(member.group, highest, refused)


def own_tags(block):
    return set(block.tags).union(*map(own_tags, block.groups.values()))


@pytest.mark.parametrize("version", VERSIONS)
def test_every_field_is_read_refused_or_known_to_be_harmless(version):
    harmless, undecided = {tag for tags in HARMLESS.values() for tag in tags}, {}
    for kind in REQUESTS:
        if kind in stock(version) and kind not in "FH":
            ours = INBOUND[kind]
            refused = {tag for tag, limit in ours.limits.items() if limit.refuses("1")}
            tags = set(stock_tags(stock(version).members(kind), HIGHEST_STANDARD_TAG[version], refused))
            undecided[kind] = sorted(tags - own_tags(ours.body) - ours.limits.keys() - harmless)
    assert "D" in undecided
    assert {kind: tags for kind, tags in undecided.items() if tags} == {}


@pytest.mark.parametrize("version", VERSIONS)
def test_no_standard_value_is_malformed(version):
    tags = set().union(*(own_tags(INBOUND[kind].body) for kind in REQUESTS))
    values = [(FIELDS[tag], value) for tag in tags for value in stock(version).values.get(tag, ())]
    assert len(values) > 100
    assert [(f.tag, value) for f, value in values if not (f.accepts(value) or f.is_standard(value))] == []


@pytest.mark.parametrize("version", VERSIONS)
def test_the_rejection_of_any_side_or_type_is_in_the_stock_dictionary(open_counter, version):
    user = open_counter(version, "standard").user
    for tag, usual in ((54, "54=1"), (40, "40=2")):
        for value in filter(FIELDS[tag].is_standard, FIELDS[tag].lacking):
            (report,) = user.send("D", order(f"{tag}{value}").replace(usual, f"{tag}={value}"))
            assert (report[150], code(report)) == ("8", "UNSUPPORTED_VALUE")
            stock(version).check(report)
