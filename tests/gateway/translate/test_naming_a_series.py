"""The ways of naming a series or a leg, and how reports name it back."""

import pytest

from support.counter import CALL_105, LEG_100, LEG_105, code, order, quote, spread
from support.rig import CALL


@pytest.mark.parametrize(
    "series",
    [
        "55=XYZ|201=1|202=100|541=20301220|",
        "55=XYZ|167=OPT|200=203012|205=20|201=1|202=100.00|",
        "55=XYZ|200=20301220|201=01|202=0100|",
        "202=100.|201=1|205=20|200=203012|541=20301220|55=XYZ|",
        "55=XYZ301220C00100000|",
        "55=XYZ   301220C00100000|",
        "55=XYZ301220C00100000|167=OPT|200=203012|201=1|202=100.000|",
    ],
)
def test_every_name_of_a_series_reaches_one_book(counter, series):
    counter["MM1"].send("S", quote("Q", series=series))
    _, fill = counter.user.send("D", order("A", 2, 4, series=series))
    assert fill.has("55=XYZ|167=OPT|541=20301220|201=1|202=100|32=4")
    assert counter.best() == ([(100, 6)], [(110, 10)])


@pytest.mark.parametrize(
    ("version", "expiry"),
    [("FIX.4.2", "200=203012|205=20|"), ("FIX.4.4", "541=20301220|"), ("FIXT.1.1", "541=20301220|")],
)
def test_a_report_gives_the_expiry_as_its_version_does(open_counter, version, expiry):
    (new,) = open_counter(version).user.send("D", order("A", series="55=XYZ301220P00095000|"))
    assert f"|55=XYZ|167=OPT|{expiry}201=0|202=95|" in repr(new)


@pytest.mark.parametrize(
    ("series", "expected"),
    [
        ("55=XYZ|", "UNKNOWN_SERIES"),
        ("55=XYZ|201=1|202=100|200=203011|", "UNKNOWN_SERIES"),
        ("55=XYZ|201=1|202=100|205=20|", "UNKNOWN_SERIES"),
        ("55=XYZ|202=100|541=20301220|", "UNKNOWN_SERIES"),
        ("55=xyz|201=1|202=100|541=20301220|", "UNKNOWN_SERIES"),
        ("55=XYZ|201=1|202=100.0001|541=20301220|", "UNKNOWN_SERIES"),
        ("55=XYZ|201=1|202=-100|541=20301220|", "UNKNOWN_SERIES"),
        ("55=XYZ|201=1|202=100|541=20300231|", "UNKNOWN_SERIES"),
        ("55=XYZ|201=1|202=100|541=21301220|", "UNKNOWN_SERIES"),
        ("55=XYZ301320C00100000|", "UNKNOWN_SERIES"),
        (f"55={CALL}|167=FUT|", "UNKNOWN_SERIES"),
        (f"55={CALL}|201=0|", "SERIES_MISMATCH"),
        (f"55={CALL}|202=105|", "SERIES_MISMATCH"),
        (f"55={CALL}|541=20301221|", "SERIES_MISMATCH"),
        (f"55={CALL}|200=203011|", "SERIES_MISMATCH"),
        (f"55={CALL}|205=21|", "SERIES_MISMATCH"),
        ("55=XYZ|201=1|202=100|200=20301220|205=2|", "SERIES_MISMATCH"),
    ],
)
def test_a_name_that_is_incomplete_or_at_odds_with_itself_is_rejected(counter, series, expected):
    (rejected,) = counter.user.send("D", order("A", series=series))
    assert (rejected[150], code(rejected)) == ("8", expected)


@pytest.mark.parametrize(
    "legs",
    [
        f"{LEG_100}623=1|624=1|{LEG_105}623=1|624=2|",
        f"654=A|{LEG_100}623=1|624=1|654=B|624=2|623=1.0|{LEG_105}",
        f"{LEG_100}623=1|624=1|564=O|{LEG_105}623=01|624=2|564=C|".replace("608=OC", "608=OCASPS"),
        f"600={CALL}|623=1|624=1|600=XYZ   301220C00105000|608=OC|612=105.0|623=1|624=2|",
        f"{LEG_100}609=OPT|623=1|624=1|539=1|524=DESK|{LEG_105}623=1|624=2|",
    ],
)
def test_every_way_of_writing_legs_reaches_one_strategy(counter, legs):
    counter.open_spread()
    counter.user.send("AB", spread("A", legs=f"555=2|{legs}", more="204=1|"))
    strategy = counter.exchange.listings.classes["XYZ"].strategies[f"B1-{CALL}_S1-{CALL_105}"]
    assert strategy.bids.displayed(1) == [(50, 10)]


@pytest.mark.parametrize(
    ("leg", "expected"),
    [
        (f"{LEG_105}624=2|", "BAD_LEG"),
        (f"{LEG_105}623=1|", "BAD_LEG"),
        (f"{LEG_105}623=1.5|624=2|", "BAD_LEG"),
        (f"{LEG_105}623=0|624=2|", "BAD_LEG"),
        (f"{LEG_105}623=1|624=5|", "BAD_LEG"),
        (f"600=XYZ|608=ES|623={10**20}|624=2|", "BAD_LEG"),
        ("600=XYZ|608=FF|623=1|624=2|", "BAD_LEG"),
        ("600=XYZ|608=OP|623=1|624=2|", "BAD_LEG"),
        (f"600={CALL_105}|608=OP|623=1|624=2|", "SERIES_MISMATCH"),
        (f"600={CALL_105}|612=110|623=1|624=2|", "SERIES_MISMATCH"),
        ("600=XYZ301220C00001000|623=1|624=2|", "UNKNOWN_SERIES"),
        ("600=NKL301220C00100000|623=1|624=2|", "MIXED_CLASSES"),
        (f"{LEG_100}623=1|624=2|", "DUPLICATE_LEG"),
        (f"{LEG_105}623=4|624=2|", "NONCONFORMING_RATIO"),
        ("600=XYZ|608=ES|623=12|624=2|", "NONCONFORMING_RATIO"),
    ],
)
def test_a_bad_leg_is_named(counter, leg, expected):
    (rejected,) = counter.user.send("AB", spread("A", legs=f"555=2|600={CALL}|623=1|624=1|{leg}"))
    assert rejected.has("150=8|55=XYZ|442=3")
    assert code(rejected) == expected
    assert "leg 2" in rejected[58]
