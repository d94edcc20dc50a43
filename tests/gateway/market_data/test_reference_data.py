"""SecurityList and SecurityDefinition."""

from datetime import date

import pytest

from fixpit_core.model.series import Series
from fixpit_gateway.storage import commands
from support.counter import LEG_100, LEG_105, SERIES, SPREAD, STYLES, body, code, column


@pytest.mark.parametrize(
    ("fields", "roots"), [("559=4|", 16), ("559=4|55=NKL|", 16), ("", 16), ("559=0|55=NKL|", 4), ("559=0|55=NONE|", 0)]
)
def test_a_security_list_covers_a_class_or_all(counter, fields, roots):
    (answer,) = counter.user.send("x", f"320=L|{fields}")
    assert answer.has(f"35=y|320=L|560={0 if roots else 2}|393={roots}|893=Y")
    assert len(set(zip(answer.all(55), answer.all(201), answer.all(202), strict=True))) == roots


def test_a_long_list_comes_in_fragments_and_includes_new_series(counter):
    counter.execute(commands.ListSeries([Series("NKL", date(2031, 1, 17), "P", 500 * n).symbol for n in range(1, 197)]))
    fragments = counter.user.send("x", "320=L|559=0|55=NKL|")
    assert column(fragments, 393, 146, 893) == ["200 100 N", "200 100 Y"]
    assert "0.5" in fragments[0].all(202)
    assert counter.exchange.listings.books == {}


def test_an_expired_series_is_no_longer_listed(counter):
    counter.execute(commands.ListSeries(["NKL300603C00100000"]))
    assert counter.user.send("x", "320=L|55=NKL|")[0][393] == "5"
    counter.execute(commands.EndDay())
    assert counter.user.send("x", "320=L|55=NKL|")[0][393] == "4"
    assert code(counter.user.send("c", "320=D|55=NKL300603C00100000|")[0]) == "SERIES_EXPIRED"


@pytest.mark.parametrize(("version", "dialect"), STYLES)
def test_definitions_serve_every_session_and_lists_all_but_standard_fix42(open_counter, version, dialect):
    user = open_counter(version, dialect).user
    definitions = user.send("c", "320=D|321=3|55=XYZ7|")
    assert sorted(column(definitions, 35, 323, 201, 202, 231)) == [
        f"d 1 {right} {strike} 10" for right in (0, 1) for strike in (100, 105)
    ]
    (answer,) = user.send("x", "320=L|559=4|")
    assert answer.has("35=j|372=x|379=L|380=3" if (version, dialect) == STYLES[0] else "35=y")
    assert user.send("c", f"320=D|{SPREAD}")[0][323] == ("6" if (version, dialect) == STYLES[0] else "1")


def test_a_definition_gives_a_series_in_full_and_a_strategy_in_canonical_form(counter):
    assert counter.user.send("c", f"320=D|{SERIES}")[0].has("55=XYZ|541=20301220|201=1|202=100|231=100")
    (answer,) = counter.user.send("c", f"320=D|555=2|{LEG_105}623=4|624=1|{LEG_100}623=2|624=2|")
    assert body(answer).endswith(f"55=XYZ|231=100|555=2|{LEG_100}623=1|624=1|{LEG_105}623=2|624=2|")
    assert counter.exchange.listings.books == counter.exchange.listings.classes["XYZ"].strategies == {}


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ("55=NONE|", "UNKNOWN_CLASS"),
        ("55=XYZ301220C00001000|", "UNKNOWN_SERIES"),
        (f"555=1|{LEG_100}623=1|624=1|", "BAD_LEG_COUNT"),
        (SPREAD.replace("623=1", "623=4", 1), "NONCONFORMING_RATIO"),
        (SPREAD.replace("623=1", "623=0", 1), "BAD_LEG"),
    ],
)
def test_what_cannot_be_traded_is_not_defined(counter, fields, expected):
    (answer,) = counter.user.send("c", f"320=D|{fields}")
    assert (answer[323], code(answer)) == ("6", expected)
