import pytest

from fixpit_core.exchange.story import tell
from fixpit_core.model.settings import AwayMarket
from support.pit import filled

CODE = "ANTI_INTERNALIZATION"


@pytest.fixture
def pit(protected):
    return protected(anti_internalization=True)


@pytest.mark.parametrize("lasts", ["", "IOC", "FOK"])
def test_the_resting_interest_is_cancelled_and_the_order_trades_on(pit, lasts):
    quote, own, behind = (
        pit.quote("MM1", "0.90x5 1.00x5"),
        pit.order("MM1", "sell 5 @1.00"),
        pit.order("MM1", "sell 5 @1.02"),
    )
    pit.quote("MM2", "- 1.00x2")
    pit.order("BD", "sell 5 @1.01")
    assert pit.order("MM1", f"buy 4 @1.02 {lasts}").fills == {"1.00": 2, "1.01": 2}
    assert (quote.code, own.code, behind.state, pit.pbbo()) == (CODE, CODE, "open", "0.90x5 1.01x3")
    assert CODE in tell(pit.exchange.order(quote.reports[-1].order.id))[-1].text


def test_a_quote_cancels_its_firms_order(pit):
    order = pit.order("MM1", "sell 5 @1.00")
    pit.quote("MM1", "1.00x5 1.10x5")
    assert (order.code, pit.pbbo()) == (CODE, "1.00x5 1.10x5")


@pytest.mark.parametrize(("size", "state"), [(3, "open"), (4, "cancelled")])
def test_interest_that_customers_shield_is_left_alone(pit, size, state):
    own, customer = pit.order("MM1", "sell 5 @1.00"), pit.order("CUST", "sell 3 @1.00")
    pit.order("MM1", f"buy {size} @1.00")
    assert (own.state, customer.filled) == (state, 3)


@pytest.mark.parametrize("capacities", [("firm", "market-maker"), ("market-maker", "firm")])
def test_both_must_be_market_maker_interest(pit, capacities):
    pit.order("MM1", "sell 5 @1.00", capacity=capacities[0])
    assert pit.order("MM1", "buy 5 @1.00", capacity=capacities[1]).filled == 5


def test_an_order_that_an_away_quote_frees_cancels_what_another_has_left(pit):
    own = pit.order("MM1", "sell 5 @1.05")
    pit.away("- 1.00x5")
    customer, freed = pit.order("CUST", "buy 2 @1.05"), pit.order("MM1", "buy 5 @1.05")
    pit.away("- -")
    assert [report.kind for report in own.reports] == ["new", "fill", "cancelled"]
    assert (own.code, filled(customer, freed), pit.pbbo()) == (CODE, [2, 0], "1.05x5 -")


def test_the_cancel_of_a_partly_routed_order_waits_for_the_route(pit):
    pit.run(pit.exchange.set_away_behaviour, AwayMarket("C", 500))
    pit.away("1.00x1 -")
    own = pit.order("MM1", "sell 5 @1.00 FIND")
    pit.advance(200)
    pit.order("BD", "sell 1 @1.00")
    assert pit.order("MM1", "buy 3 @1.00").filled == 1
    pit.advance(500)
    assert (own.venues, own.code) == ({"C": 1}, CODE)


def test_an_opening_and_a_strategy_are_exempt(pit):
    pit.halt()
    orders = [pit.order("MM1", f"{side} 5 @1.00") for side in ("buy", "sell")]
    pit.open()
    pit.quote_legs()
    pit.open_strategy()
    orders += [pit.spread("MM1", f"{side} 5 @0.55") for side in ("buy", "sell")]
    assert filled(*orders, pit.spread("MM5", "buy 5 @0.70")) == [5] * 5


@pytest.mark.parametrize("lasts", ["", "FOK"])
@pytest.mark.parametrize(("own_price", "expected"), [("1.00", [5, 15]), ("1.01", [12, 8])])
def test_an_entitlement_is_only_for_the_best_price_on_arrival(pit, lasts, own_price, expected):
    own = pit.order("MM1", f"sell 100 @{own_price}")
    quotes = pit.quote("SPEC", "- 1.01x100"), pit.quote("MM2", "- 1.01x300")
    pit.order("MM1", f"buy 20 @1.01 {lasts}")
    assert (own.code, filled(*quotes)) == (CODE, expected)
