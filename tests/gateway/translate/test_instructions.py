"""An instruction is honoured or refused by name, in the answer that its own kind of message has."""

import pytest

from fixpit_gateway.fix.dialect.limits import LIMIT_ROWS
from fixpit_gateway.fix.dialect.messages import INBOUND
from support.counter import SERIES, SIDES, SPREAD, body, code, column, cross, order, quote, spread

ENTRY = f"299=E|{SERIES}132=1.00|134=5|"
# Each request, with a place for more fields, and the marks of its refusal.
REQUESTS = {
    "D": (order("A", more="{}"), "35=8|11=A|150=8"),
    "G": (order("B", more="41=A|{}"), "35=9|11=B"),
    "AB": (spread("A", more="{}"), "35=8|11=A|150=8"),
    "AC": (spread("B", more="41=A|{}"), "35=9|11=B"),
    "s": (cross("Q", more="{}"), "35=8|11=AGENCY|150=8"),
    "As": (cross("S", "0.50", "{}", SIDES + SPREAD, ""), "35=8|11=AGENCY|150=8"),
    "S": (quote("Q", more="{}"), "35=b|117=Q|297=5"),
    "i": (f"117=Q|296=1|302=S|295=1|{ENTRY}{{}}", "35=b|117=Q|297=5"),
    "Z": ("117=Q|{}", "35=b|117=Q|297=5"),
    "q": ("11=A|530=7|{}", "35=r|11=A|531=0|532=0"),
    "AF": ("584=A|585=7|{}", "35=j|379=A"),
    "V": (f"262=A|263=0|146=1|{SERIES}{{}}", "35=Y|262=A"),
    "x": ("320=A|{}", "35=y|320=A|560=1"),
    "c": ("320=A|{}", "35=d|320=A|323=6"),
    "e": (f"324=A|263=0|{SERIES}{{}}", "35=f|324=A|326=20"),
    "g": ("335=A|263=0|{}", "35=j|379=A"),
}


def ask(counter, kind, more):
    counter.exchange.order_index.free_ids(counter.exchange.order_index.owners["USER"])
    return counter.user.send(kind, REQUESTS[kind][0].format(more))[0]


@pytest.mark.parametrize("kind", REQUESTS)
def test_every_field_in_the_table_of_limits_is_refused_by_name(counter, kind):
    groups, limits = INBOUND[kind].body.groups, INBOUND[kind].limits
    assert limits
    for tag, limit in limits.items():
        value = limit.refused[0] if limit.refused else "2" if limit.refuses("2") else "3"
        reply = ask(counter, kind, f"{tag}={value}|" + "311=XYZ|" * (2 if tag in groups else 0))
        assert reply.has(REQUESTS[kind][1]), reply
        assert reply[58].startswith(f"UNSUPPORTED_FIELD: {limit.label}")
    assert counter.interest()[0] == []


def test_a_limited_field_with_a_value_that_asks_for_nothing_makes_no_difference(open_counter):
    limits = [limit for kinds, row in LIMIT_ROWS if "D" in kinds for limit in row if limit.allowed]
    more = "".join(f"{limit.tag}={limit.allowed[0]}|" for limit in limits) + "336=1|100=XPHL|528=A|"
    assert body(ask(open_counter(), "D", more)) == body(ask(open_counter(), "D", ""))


@pytest.mark.parametrize(
    ("kind", "usual", "lacking"),
    [
        *[("D", "", more) for more in ("18=1|", "18=G 6|", "59=7|", "77=R|", "847=1|", "167=WAR|")],
        ("G", "40=2", "40=P"),
        ("AB", "624=2", "624=8"),
        ("s", "54=2", "54=8"),
        ("S", "", "537=0|"),
        ("i", "", "537=0|"),
        ("Z", "", "298=5|"),
        ("q", "530=7", "530=6"),
        ("AF", "585=7", "585=8"),
        ("x", "", "559=2|"),
        ("c", "", "321=2|"),
    ],
)
def test_a_standard_value_that_the_venue_lacks_is_refused_however_familiar_the_layout(counter, kind, usual, lacking):
    template, marks = REQUESTS[kind]
    for _ in range(34):
        counter.exchange.order_index.free_ids(counter.exchange.order_index.owners["USER"])
        text = template.format("").replace(usual, lacking) if usual else template.format(lacking)
        reply = counter.user.send(kind, text)[0]
        assert reply.has(marks), reply
        assert code(reply) == "UNSUPPORTED_VALUE"


@pytest.mark.parametrize(
    ("more", "terms"),
    [
        ("110=1|111=10|210=11|1138=10|168=20300603-14:00:00|", "0 - - 0"),
        ("110=10|", "0 G - 0"),
        ("110=5|18=G|", "0 G - 0"),
        ("110=10|59=3|204=1|", "4 - - 1"),
        ("59=6|126=20300610-20:00:00|", "6 - 20300610 0"),
        ("59=6|126=20300611-03:59:59|432=20300610|", "6 - 20300610 0"),
        ("59=6|126=20300611-12:00:00|", "6 - 20300610 0"),
        ("59=6|126=20300608-15:00:00|", "6 - 20300608 0"),
        ("126=99991231-23:59:60|", "0 - - 0"),
        ("528=P|", "0 - - 1"),
        ("47=P|", "0 - - 1"),
        ("528=P|529=5|", "0 - - 5"),
        ("528=P|204=8|", "0 - - 8"),
    ],
)
def test_what_the_terms_can_keep_is_honoured(counter, more, terms):
    for kind in ("D", "AB"):
        assert column([ask(counter, kind, more)], 150, 59, 18, 432, 204) == [f"0 {terms}"]


@pytest.mark.parametrize(
    ("more", "name"),
    [
        ("110=5|59=3|", "MinQty"),
        ("110=11|", "MinQty"),
        ("110=10|204=1|", "MinQty"),
        ("111=9|", "MaxFloor"),
        ("210=0|", "MaxShow"),
        ("1138=1|", "DisplayQty"),
        ("168=20300603-14:00:01|", "EffectiveTime"),
        ("100=C|", "ExDestination"),
        ("59=6|126=20301220-20:00:00|", "ExpireTime"),
        ("59=6|126=20300610-20:00:00|432=20300611|", "ExpireTime"),
        ("126=20300603-15:00:00|", "ExpireTime"),
        ("59=1|432=20300610|", "ExpireDate"),
        ("432=20300610|", "ExpireDate"),
    ],
)
def test_what_they_cannot_is_refused_by_name(counter, more, name):
    for kind in ("D", "AB"):
        reply = ask(counter, kind, more)
        assert reply[150] == "8"
        assert name in reply[58]


def test_a_minimum_of_the_whole_quantity_takes_no_less(counter):
    counter["CLIENT1"].send("D", order("SMALL", 2, 9))
    assert column(counter.user.send("D", order("A", more="59=3|110=10|")), 150, 14) == ["0 0", "4 0"]


def test_the_entries_of_a_mass_quote_fall_alone_and_take_default_sizes(counter):
    entries = f"299=1|{SERIES}132=1.00|133=1.10|135=3|62=20300603-20:00:00|299=2|{SERIES}132=1.01|62=20300603-15:00:00|"
    early = f"302=T|367=20300603-15:00:00|295=1|{ENTRY}"
    (reply,) = counter.user.send("i", f"117=Q|293=7|294=8|296=2|302=S|295=3|{entries}{ENTRY}15=EUR|{early}")
    assert (reply[297], [value for tag, value in reply.pairs if tag == 299]) == ("0", ["2", "E", "E"])
    assert counter.best() == ([(100, 7)], [(110, 3)])


@pytest.mark.parametrize(
    ("scope", "stays"),
    [
        ("298=2|295=1|55=[N/A]|167=FUT|", True),
        ("298=1|295=1|55=XYZ|167=FUT|", True),
        ("298=2|295=1|55=[N/A]|461=OPXXXX|", True),
        ("298=2|295=1|55=[N/A]|461=OCXXXX|", False),
        ("298=2|295=2|55=[N/A]|167=FUT|55=[N/A]|167=OPT|", False),
        ("298=1|295=1|48=XYZ301220C00100000|22=8|", False),
        ("298=3|295=1|55=[N/A]|711=1|311=XYZ|", False),
    ],
)
def test_a_quote_cancel_keeps_to_its_scope(counter, scope, stays):
    counter.user.send("S", quote("Q"))
    counter.user.send("Z", f"117=Z|{scope}")
    assert bool(counter.best()[0]) == stays


@pytest.mark.parametrize(
    ("kind", "fields", "total"),
    [
        ("x", "559=1|167=FUT|", "0"),
        ("x", "559=0|55=XYZ|461=OP|", "4"),
        ("x", "559=0|711=1|311=NKL|202=100|", "2"),
        ("x", "559=1|167=OPT|200=203011|", "0"),
        ("c", "321=3|146=1|311=NKL|201=1|", "2"),
        ("c", "321=3|55=XYZ|167=FUT|", "0"),
    ],
)
def test_a_request_for_listings_gets_what_fits(counter, kind, fields, total):
    assert counter.user.send(kind, f"320=R|{fields}")[0][393] == total


def test_a_mass_status_keeps_to_its_account(counter):
    for name in "AB":
        counter.user.send("D", order(name, more=f"1={name}|"))
    assert column(counter.user.send("AF", "584=R|585=7|1=B|"), 11) == ["B"]
