"""Every kind of message that the venue sends, against the dictionary that each kind of session would load."""

from contextlib import closing

import pytest

from fixpit_client import Message
from fixpit_gateway.fix.dialect.dictionary import dictionary
from fixpit_gateway.fix.dialect.messages import INBOUND
from support.counter import STYLES, VERSIONS, body, order
from support.dictionaries import Dictionary
from support.quickfix_engine import Validator, dictionaries
from support.rig import frame
from support.tour import tour


@pytest.fixture(scope="module")
def validator():
    with closing(Validator()) as child:
        yield child


def altered(message, old, new):
    header = "".join(f"{tag}={message[tag]}|" for tag in (35, 49, 56, 34, 52))
    return Message.parse(frame(header + body(message).partition("|")[2].replace(old, new), message[8]))


@pytest.mark.parametrize(("version", "dialect"), STYLES)
def test_quickfix_accepts_all_that_the_venue_sends(validator, open_counter, tmp_path, version, dialect):
    counter = open_counter(version, dialect)
    heard = counter.user.logon_replies + tour(counter)
    heard += counter.user.send("1", "112=T|") + counter.user.send("2", "7=1|16=0|")
    heard += counter.user.send("0", number=9999) + counter.user.send("5")
    report = next(message for message in heard if message.type == "8")
    controls = [altered(report, "|39=0|", "|39=?|"), altered(report, "|39=0|", "|39=0|4999=x|")]
    transport, application = dictionaries(version, dialect, tmp_path)

    *found, bad_value, bad_tag = [validator.objection(m, transport, application) for m in heard + controls]
    assert [(why, message) for why, message in zip(found, heard, strict=True) if why] == []
    assert bad_value
    assert bad_tag

    # QuickFIX does not look inside groups, where its Java and .NET relatives do.
    rules = Dictionary(application.read_text())
    for message in heard:
        if message.type not in "012345A":
            rules.check(message)
    update = next(message for message in heard if message.type == "X" and "55=XYZ|167=OPT|" in body(message))
    with pytest.raises(AssertionError, match="out of order"):
        rules.check(altered(update, "55=XYZ|167=OPT|", "167=OPT|55=XYZ|"))


@pytest.mark.parametrize("version", VERSIONS)
def test_the_dialect_has_every_field_that_the_stock_dictionary_requires(tmp_path, version):
    stock, ours = (
        Dictionary(dictionaries(version, "standard", tmp_path)[1].read_text()),
        Dictionary(dictionary("FIX.4.4")),
    )

    def lacking(theirs, own):
        for tag, member in theirs.items():
            if tag in own and member.group:
                yield from lacking(member.group, own[tag].group)
            elif member.required and tag not in own:
                yield tag

    shared = [code for code in INBOUND if code in stock]
    assert "D" in shared
    assert {code: list(lacking(stock.members(code), ours.members(code))) for code in shared} == {c: [] for c in shared}


def test_a_phlx_report_would_not_pass_the_stock_dictionary(validator, counter, tmp_path):
    (report,) = counter.user.send("D", order("A", more="204=8|"))
    assert validator.objection(report, *dictionaries("FIX.4.4", "standard", tmp_path))
