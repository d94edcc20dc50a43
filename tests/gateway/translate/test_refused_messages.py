"""Each kind of bad input: the message that refuses it, the code in its Text, and that it changes nothing."""

import pytest

from support.counter import SERIES, SIDES, SPREAD, VERSIONS, code, column, cross, order, quote, spread

NICKEL = "55=NKL301220C00100000|"
UNLISTED = "55=XYZ301220C00001000|"

REFUSALS = [
    ("D", order("A").replace("11=A|", ""), "35=3|371=11|373=1", "MISSING_TAG"),
    ("D", order("A").replace("40=2|", ""), "35=3|371=40|373=1", "MISSING_TAG"),
    ("D", order("A", more="1=|"), "35=3|371=1|373=4", "EMPTY_VALUE"),
    ("D", order("A", more="44=2|"), "35=3|371=44|373=13", "REPEATED_TAG"),
    ("D", order("A", side="Z"), "35=3|371=54|373=5", "BAD_VALUE"),
    ("D", order("A", more="204=3|"), "35=3|371=204|373=5", "BAD_VALUE"),
    ("D", order("A", more="847=find|"), "35=3|371=847|373=5", "BAD_VALUE"),
    ("D", order("A" * 129), "35=3|371=11|373=5", "BAD_VALUE"),
    ("D", order("A", more="60=today|"), "35=3|371=60|373=6", "BAD_FORMAT"),
    ("AB", spread("A", legs=SPREAD.replace("555=2", "555=3")), "35=3|371=555|373=16", "BAD_GROUP_COUNT"),
    ("AB", spread("A", legs="555=1|624=1|600=XYZ|"), "35=3|371=555|373=15", "GROUP_OUT_OF_ORDER"),
    ("E", "66=LIST|", "35=j|372=E|380=3", "UNSUPPORTED_MESSAGE"),
    ("8", "37=1|", "35=j|372=8|380=3", "UNSUPPORTED_MESSAGE"),
    ("D", order("A").replace("38=10|", ""), "150=8", "MISSING_QUANTITY"),
    ("D", order("A").replace("44=1.00|", ""), "150=8", "MISSING_PRICE"),
    ("D", order("A").replace("40=2|", "40=4|"), "150=8", "MISSING_PRICE"),
    *[("D", order("A", quantity=size), "150=8", "BAD_QUANTITY") for size in (0, -1, "1.5", 10**29)],
    *[("D", order("A", price=price), "150=8", "BAD_PRICE") for price in ("0", "-1", "10000000000", str(10**29))],
    ("D", f"11=A|{SERIES}54=1|38=1|40=3|99=0|", "150=8", "BAD_PRICE"),
    ("D", order("A", price="1.001"), "150=8", "BAD_INCREMENT"),
    ("D", order("A", price="1.000000000000000000001"), "150=8", "BAD_INCREMENT"),
    ("D", order("A", price="3.05", series=NICKEL), "150=8", "BAD_INCREMENT"),
    ("D", order("A", side=5), "150=8|54=5", "BAD_SIDE"),
    ("D", order("A", series=UNLISTED), "150=8|103=1", "UNKNOWN_SERIES"),
    ("D", order("LIVE", side=2), "150=8|103=6", "DUPLICATE_ID"),
    *[("D", order("A", more=f"59=6|{day}"), "150=8", "BAD_EXPIRE_DATE") for day in ("", "432=20300231|")],
    ("D", order("A", more="18=G|204=1|"), "150=8", "AON_NOT_ALLOWED"),
    ("D", order("A", more="847=SRCH|204=2|"), "150=8", "SRCH_NOT_ALLOWED"),
    ("D", order("A", more="9370=7|"), "150=8", "UNKNOWN_AUCTION"),
    ("AB", spread("A", legs="555=0|"), "150=8", "BAD_LEG_COUNT"),
    ("AB", spread("A").replace("40=2", "40=4"), "150=8|442=3", "BAD_ORDER_TYPE"),
    ("AB", spread("A", more="20002=Y|"), "150=8|442=3", "SWEEP_NOT_ALLOWED"),
    ("F", "11=A|41=NONE|", "35=9|37=NONE|39=8|434=1|102=1", "UNKNOWN_ORDER"),
    ("F", "11=A|41=THEIRS|", "35=9|37=NONE|102=1", "UNKNOWN_ORDER"),
    ("F", "11=A|41=DONE|", "35=9|37=2|39=2|102=0", "TOO_LATE"),
    ("F", "11=DONE|41=LIVE|", "35=9|39=1|102=6", "DUPLICATE_ID"),
    ("G", "41=DONE|" + order("A"), "35=9|39=2|434=2|102=0", "TOO_LATE"),
    ("G", "41=LIVE|" + order("A", side=2), "35=9|37=3|39=1|434=2", "REPLACE_MISMATCH"),
    ("G", "41=LIVE|" + order("A", price="1.001"), "35=9|39=1", "BAD_INCREMENT"),
    ("G", "41=LIVE|" + order("A", quantity=0), "35=9|39=1", "BAD_QUANTITY"),
    ("AC", "41=LIVE|" + spread("A"), "35=9|39=1|434=2", "REPLACE_MISMATCH"),
    ("q", f"11=A|530=1|{UNLISTED}", "35=r|531=0|532=1", "UNKNOWN_SERIES"),
    ("q", "11=A|530=2|311=NONE|", "35=r|531=0|532=2", "UNKNOWN_CLASS"),
    ("AF", "584=A|585=2|", "35=j|379=A", "UNKNOWN_CLASS"),
    ("s", cross("Q", sides="552=0|"), "35=j|379=X1", "BAD_CROSS"),
    ("S", quote("A", "1.10", "1.10"), "35=b|117=A|297=5|300=7", "CROSSED_QUOTE"),
    ("S", quote("A", series=NICKEL), "35=b|297=5|300=9", "NOT_ASSIGNED"),
    ("S", quote("A", ask="1.101"), "35=b|297=5|300=8", "BAD_INCREMENT"),
    ("S", f"117=A|{SERIES}132=1|", "35=b|297=5", "MISSING_QUANTITY"),
    ("S", f"117=A|{SERIES}135=1|", "35=b|297=5", "MISSING_PRICE"),
    ("Z", "117=A|298=1|", "35=b|297=5", "UNKNOWN_SERIES"),
    ("Z", f"117=A|298=1|295=2|{SERIES}{NICKEL}", "35=b|297=5|300=9", "NOT_ASSIGNED"),
]


@pytest.fixture
def busy(counter):
    """The user has a filled order, a partly filled one and a quote."""
    counter["CLIENT2"].send("D", order("THEIRS", 2, 11))
    counter.user.send("D", order("DONE"))
    counter.user.send("D", order("LIVE"))
    counter.user.send("S", quote("Q", "0.50", "2.00"))
    counter["CLIENT2"].read()
    return counter


@pytest.mark.parametrize(("kind", "fields", "answer", "expected"), REFUSALS, ids=[row[3] for row in REFUSALS])
def test_a_refusal_says_why_and_changes_nothing(busy, kind, fields, answer, expected):
    before = busy.interest()
    (refusal,) = busy.user.send(kind, fields)
    assert refusal.has(answer), refusal
    assert code(refusal) == expected
    assert busy.interest() == before
    assert busy["CLIENT2"].read() == []
    assert busy.user.send("F", "11=NEXT|41=LIVE|")[0].has("150=4|14=1")


@pytest.mark.parametrize(
    ("kind", "fields", "expected"),
    [
        ("s", cross("Q").replace("9373=Q|", ""), "BAD_CROSS"),
        ("s", cross("Q").replace("40=2", "40=1"), "BAD_CROSS"),
        ("s", cross("Q").replace("54=2", "54=1"), "BAD_CROSS"),
        ("s", cross("Q").replace("44=1.05|", ""), "MISSING_PRICE"),
        ("s", cross("Q").replace("38=1000|", "", 1), "MISSING_QUANTITY"),
        ("s", cross("Q").replace("38=1000", "38=999"), "CROSS_TOO_SMALL"),
        ("s", cross("S").replace("38=1000", "38=999", 1), "CROSS_UNEQUAL"),
        ("s", cross("S", more="20001=1.04|"), "CROSS_PRICES_APART"),
        ("s", cross("S").replace("AGENCY", "LIVE"), "DUPLICATE_ID"),
        ("As", cross("Q", sides=SIDES + SPREAD, series=""), "BAD_CROSS"),
    ],
)
def test_a_refused_cross_is_rejected_on_every_side(busy, kind, fields, expected):
    before = busy.interest()
    reports = busy.user.send(kind, fields)
    live = {"LIVE": "8 1 9 -"}  # a side that takes an open order's ClOrdID is refused with that order's state
    assert column(reports, 150, 39, 151, 548) == [live.get(report[11], "8 8 0 X1") for report in reports]
    assert [code(report) for report in reports] == [expected] * 2
    assert reports[0][37] != reports[1][37]
    assert busy.interest() == before


ONLY_PYTHON = [
    "1e2",
    "1E2",
    "1_0",
    "+1",
    " 1",
    "1 ",
    "1\n",
    "nan",
    "inf",
    "0x10",
    "1,0",
    "\xb2",
    "\xbd",
    "-",
    ".",
    "1j",
]
NUMBERS = [
    ("D", order("A", quantity="{}"), 38),
    ("D", order("A", price="{}"), 44),
    ("D", order("A", more="99={}|"), 99),
    ("D", order("A", more="204={}|"), 204),
    ("D", order("A", series="55=XYZ|541=20301220|201=1|202={}|"), 202),
    ("AB", spread("A").replace("623=1", "623={}", 1), 623),
    ("AB", spread("A").replace("555=2", "555={}"), 555),
    ("s", cross("S", more="20001={}|"), 20001),
    ("S", quote("A", bid="{}"), 132),
    ("i", f"117=A|296=1|302=1|295=1|299=1|{SERIES}132=1|134={{}}|", 134),
    ("V", f"262=A|263=0|264={{}}|146=1|{SERIES}", 264),
]


@pytest.mark.parametrize(("kind", "template", "tag"), NUMBERS, ids=[str(row[2]) for row in NUMBERS])
def test_what_only_python_would_call_a_number_is_malformed(counter, kind, template, tag):
    for _ in range(40):  # a layout that keeps coming is read in a faster way
        counter.user.send(kind, template.format(2))
    before = counter.interest()
    for text in [*ONLY_PYTHON, "9" * 5000]:
        (refusal,) = counter.user.send(kind, template.format(text))
        assert refusal.has(f"35=3|371={tag}"), text
    assert counter.interest() == before


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize(
    ("kind", "fields"),
    [("D", order("A")), ("G", "41=LIVE|" + order("A")), ("F", "11=A|41=LIVE|"), ("AB", spread("A")), ("s", cross("Q"))],
)
def test_poss_resend_is_acted_on_once(open_counter, version, kind, fields):
    counter = open_counter(version)
    counter.user.send("D", order("LIVE"))
    assert counter.user.send(kind, "97=Y|" + fields)[0][150] in "045"
    before = counter.interest()
    assert counter.user.send(kind, "97=Y|" + fields) == []
    assert code(counter.user.send(kind, fields)[0]) in ("DUPLICATE_ID", "TOO_LATE")
    assert counter.interest() == before


def test_a_rejected_order_uses_up_its_id(counter):
    counter.user.send("D", order("A", quantity=0))
    assert counter.user.send("D", "97=Y|" + order("A", quantity=0)) == []
    assert code(counter.user.send("D", order("A"))[0]) == "DUPLICATE_ID"
    assert counter["CLIENT2"].send("D", order("A"))[0][150] == "0"
