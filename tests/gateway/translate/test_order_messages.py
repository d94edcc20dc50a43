"""Single-series orders and their reports, in every version and dialect."""

import pytest

from fixpit_gateway.storage import commands
from support.counter import SERIES, STYLES, code, column, order


@pytest.fixture(params=STYLES, ids="-".join)
def styled(open_counter, request):
    counter = open_counter(*request.param)
    counter.old, counter.phlx = request.param[0] == "FIX.4.2", request.param[1] == "phlx"
    return counter


def test_an_order_from_new_to_cancelled(styled):
    user = styled.user
    reports = user.send("D", order("A", more="1=ACCT|77=O|"))
    styled["CLIENT2"].send("D", order("S", 2, 3))
    reports += user.send("G", "41=A|" + order("B", quantity=8, price="1.01", more="1=ACCT|77=O|"))
    reports += user.send("H", "11=B|") + user.send("F", "11=C|41=B|")
    none = "0 0 -" if styled.old else "- - -"
    assert column(reports, 11, 41, 39, 44, 38, 14, 151, 6, 32, 31, 30) == [
        f"A - 0 1.00 10 0 10 0 {none}",
        "A - 1 1.00 10 3 7 1.00 3 1.00 X",
        f"B A 1 1.01 8 3 5 1.00 {none}",
        f"B - 1 1.01 8 3 5 1.00 {none}",
        f"C B 4 1.01 8 3 0 1.00 {none}",
    ]
    kinds = ["0 0", "0 1", "0 5", "3 1", "0 4"] if styled.old else ["- 0", "- F", "- 5", "- I", "- 4"]
    assert column(reports, 20, 150) == kinds
    assert all(report.has("37=1|54=1|1=ACCT|77=O|60=20300603-14:00:00.000") for report in reports)


def test_each_contra_gets_a_report_and_the_average_is_kept(styled):
    for name, quantity, price in (("S1", 1, "1.00"), ("S2", 1, "1.00"), ("S3", 1, "1.01")):
        styled["CLIENT2"].send("D", order(name, 2, quantity, price))
    _, *fills = styled.user.send("D", order("A", quantity=3, price=None))
    assert column(fills, 32, 31, 151, 6) == ["1 1.00 2 1.00", "1 1.00 1 1.00", "1 1.01 0 1.003333"]
    assert column(fills, 150) == (["1", "1", "2"] if styled.old else ["F"] * 3)
    assert column(fills, 9730) == ["2" if styled.phlx else "-"] * 3
    assert column(styled["CLIENT2"].read(), 9730) == ["1"] * 3


def test_a_routed_fill_names_the_away_market_and_bears_its_own_time(styled):
    styled.away(100, 110, market="I")
    styled.user.send("D", order("A", price="1.10", more="847=FIND|"))
    styled.advance(5000)
    (fill,) = styled.user.read()
    assert fill.has("39=2|30=I|31=1.10|60=20300603-14:00:00.200")
    assert fill.get(9730) == ("10" if styled.phlx else "")


def test_only_phlx_sessions_hear_their_extensions_back(styled):
    new, _ = styled.user.send("D", order("A", more="18=f G|204=8|847=FIND|79=MM1|"))
    assert column([new], 18, 204, 847, 79) == ["G f 8 FIND MM1" if styled.phlx else "G - - -"]


def test_a_correction_and_a_bust_refer_to_the_fill(styled):
    styled["CLIENT2"].send("D", order("S", 2))
    _, fill = styled.user.send("D", order("A"))
    styled.execute(commands.CorrectTrade(1, 6, 99))
    styled.execute(commands.CorrectTrade(1, 0, None))
    corrected, busted = reports = styled.user.read()
    assert (corrected[19], busted[19]) == (fill[17], corrected[17])
    assert column(reports, 32, 31, 14, 151, 39) == ["6 0.99 6 0 4", "6 0.99 0 0 4"]
    assert column(reports, 20 if styled.old else 150) == (["2", "1"] if styled.old else ["G", "H"])


def test_the_end_of_the_day_expires_what_does_not_last(styled):
    for name, more in (("DAY", ""), ("GTC", "59=1|"), ("TODAY", "59=6|432=20300603|"), ("LATER", "59=6|432=20300604|")):
        styled.user.send("D", order(name, more=more))
    styled.execute(commands.EndDay())
    reports = styled.user.read()
    assert column(reports, 11, 150, 39, 151) == ["DAY C C 0", "TODAY C C 0"]
    assert {code(report) for report in reports} == {"EXPIRED"}


@pytest.mark.parametrize(
    ("more", "expected"),
    [("59=2|", "ALREADY_OPEN"), ("59=3|", "IOC_REMAINDER"), ("59=4|", "NOT_FILLED"), ("18=f|", "IOC_REMAINDER")],
)
def test_an_order_that_cannot_rest_is_new_first_and_then_says_why(counter, more, expected):
    new, cancelled = counter.user.send("D", order("A", more=more))
    assert (new[150], cancelled[150], cancelled[151], code(cancelled)) == ("0", "4", "0", expected)


@pytest.mark.parametrize("prices", ["40=3|99=1.05", "40=4|44=1.20|99=1.05"])
def test_a_stop_order_keeps_its_prices_once_elected(counter, prices):
    counter["CLIENT2"].send("D", order("S", 2, 11, "1.05"))
    counter.user.send("D", f"11=A|{SERIES}54=1|38=10|{prices}|")
    counter["CLIENT1"].send("D", order("B", 1, 1, "1.05"))
    (fill,) = counter.user.read()
    assert fill.has(f"{prices}|39=2")


@pytest.mark.parametrize(("quantity", "price"), [("10.0", "1"), ("010", "01.000"), ("10.", "1.")])
def test_numbers_compare_by_value(counter, quantity, price):
    (new,) = counter.user.send("D", order("A", 1, quantity, price))
    assert new.has("38=10|44=1.00")


def test_a_replace_down_to_what_is_filled_ends_the_order(counter):
    counter.user.send("D", order("A"))
    counter["CLIENT2"].send("D", order("S", 2, 4))
    _, replaced = counter.user.send("G", "41=A|" + order("B", quantity=3))
    assert replaced.has("150=5|39=2|14=4|151=0")


def test_a_client_s_text_comes_back_byte_for_byte(counter):
    (new,) = counter.user.send("D", order("é=10=000 ÿ", more="1=a=b|58=ignored|"))
    assert (new[11], new[1]) == ("é=10=000 ÿ", "a=b")


def test_status_of_orders_that_are_unknown_rejected_or_long_finished(open_counter):
    counter = open_counter(limits="finished_orders_kept = 100")
    user = counter.user
    user.send("D", order("BAD", quantity=0))
    user.send("D", order("OLD"))
    for number in range(101):
        user.send("D", order(number, 2, more="59=3|"))
    assert 2 not in counter.exchange.order_index.orders
    answers = [user.send("H", f"11={name}|790=Q|{SERIES}54=1|")[0] for name in ("NONE", "BAD", "OLD")]
    assert column(answers, 37, 39, 14, 151, 6) == ["NONE 8 0 0 0", "1 8 0 0 0", "2 2 10 0 1.00"]
    assert all(answer.has("150=I|17=0|790=Q|55=XYZ|202=100") for answer in answers)
    assert [code(answer) for answer in answers[:2]] == ["UNKNOWN_ORDER", "BAD_QUANTITY"]


def test_a_floor_broker_acts_for_the_firm_in_its_header(counter):
    floor = counter["FLOOR"]
    assert code(floor.send("D", order("A", more="204=5|"))[0]) == "NOT_ASSIGNED"
    assert floor.send("D", "115=MM1|" + order("B", more="204=5|"))[0][150] == "0"
    assert code(counter["CLIENT1"].send("D", "115=MM1|" + order("C", more="204=5|"))[0]) == "NOT_ASSIGNED"


def test_a_drop_copy_gets_its_firm_s_reports_and_enters_nothing(counter):
    copy = counter["DROPCOPY"]
    own = counter["CLIENT1"].send("D", order("A")) + counter["CLIENT1"].send("D", order("B", quantity=0))
    counter["CLIENT2"].send("D", order("S", 2))
    own += counter["CLIENT1"].read()
    assert column(copy.read(), 11, 17, 150) == column(own, 11, 17, 150) == ["A 1 0", "B 2 8", "A 5 F"]
    assert [code(report) for report in copy.send("D", order("C"))] == ["DROP_COPY"]
