"""Quote, MassQuote and QuoteCancel."""

import pytest

from support.counter import CALL_105, SERIES, STYLES, body, code, column, order, quote
from support.rig import CALL

OTHER = f"55={CALL_105}|"
NICKEL = "NKL301220C00100000"


@pytest.mark.parametrize(("version", "dialect"), STYLES)
def test_a_quote_is_acknowledged_only_on_request_and_reports_only_its_fills(open_counter, version, dialect):
    counter = open_counter(version, dialect)
    assert counter.user.send("S", quote("Q1")) == counter.user.send("S", quote("Q2", more="301=1|")) == []
    assert [body(ack) for ack in counter.user.send("S", quote("Q3", "1.01", more="301=2|"))] == ["35=b|117=Q3|297=0|"]
    counter["CLIENT2"].send("D", order("A", 2, 4))
    assert column(counter.user.read(), 11, 54, 32, 31, 151) == ["Q3 1 4 1.01 6"]
    assert counter.user.send("Z", "298=4|") == []
    assert counter.best() == ([], [])


@pytest.mark.parametrize("bid", ["132=1.00|134=0|", "134=0|", "132=0|134=0|", "132=0|", ""])
def test_a_side_with_no_size_is_removed(counter, bid):
    counter.user.send("S", quote("Q1"))
    assert counter.user.send("S", f"117=Q2|{SERIES}{bid}133=1.20|135=5|") == []
    assert counter.best() == ([], [(120, 5)])


def test_a_mass_quote_takes_its_root_from_the_entry_or_the_set(counter):
    first = f"302=A|311=XYZ|304=1|295=1|299=1|{SERIES}132=1|133=1.1|134=1|135=2|"
    second = "302=B|311=XYZ|295=1|299=2|541=20301220|201=1|202=105|133=0.6|135=3|"
    (ack,) = counter.user.send("i", f"117=M|301=2|296=2|{first}{second}")
    assert body(ack) == "35=b|117=M|297=0|"
    assert (counter.best(), counter.best(CALL_105)) == (([(100, 1)], [(110, 2)]), ([], [(60, 3)]))
    counter["CLIENT2"].send("D", order("A", 2))
    assert column(counter.user.read(), 11, 32) == ["M 1"]


@pytest.mark.parametrize(("bid", "outcome", "best"), [("1.01", "0 -", 101), ("1.011", "5 8", 100)])
def test_each_entry_of_a_mass_quote_stands_or_falls_by_itself(counter, bid, outcome, best):
    counter.user.send("S", quote("Q"))
    entries = f"295=2|299=ONE|{SERIES}132={bid}|134=10|299=TWO|{OTHER}132=2|133=1|134=1|135=1|"
    (ack,) = counter.user.send("i", f"117=M|296=1|302=A|{entries}")
    assert column([ack], 297, 300) == [outcome]
    assert (ack.all(299)[-1], ack.all(368)[-1], ack[295]) == ("TWO", "7", str(len(ack.all(299))))
    assert code(ack) == ("CROSSED_QUOTE" if best == 101 else "BAD_INCREMENT")
    assert (counter.best()[0], counter.best(CALL_105)) == ([(best, 10)], ([], []))


@pytest.mark.parametrize(
    ("fields", "status", "left"),
    [
        (f"298=1|295=1|{SERIES}", 1, [CALL_105, NICKEL]),
        (f"298=1|295=2|{SERIES}55={NICKEL}|", 1, [CALL_105]),
        (SERIES, 1, [CALL_105, NICKEL]),
        ("298=1|295=1|55=NKL|", 1, [CALL, CALL_105]),
        ("298=3|295=1|311=XYZ|", 3, [NICKEL]),
        ("298=3|311=XYZ|", 3, [NICKEL]),
        ("298=4|295=1|55=[N/A]|", 4, []),
        ("", 4, []),
    ],
)
def test_a_quote_cancel_covers_series_a_class_or_everything(counter, fields, status, left):
    for symbol in (CALL, CALL_105, NICKEL):
        counter["MM1"].send("S", quote("Q", series=f"55={symbol}|"))
        counter["MM2"].send("S", quote("Q", "0.50", series=f"55={symbol}|"))
    (ack,) = counter["MM1"].send("Z", f"117=Z|301=2|{fields}")
    assert ack.has(f"35=b|117=Z|297={status}")
    bids = {symbol: counter.best(symbol)[0][0][0] for symbol in (CALL, CALL_105, NICKEL)}
    assert bids == {symbol: 100 if symbol in left else 50 for symbol in bids}
