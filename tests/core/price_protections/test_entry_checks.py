"""Order price, market order spread and limit state."""

import pytest

from fixpit_core.model.refusal import Refusal
from fixpit_core.model.settings import PriceProtections
from support.pit import Pit
from support.refusals import refusal


@pytest.mark.parametrize("away", [False, True], ids=["here", "away"])
@pytest.mark.parametrize(
    ("side", "market", "furthest", "beyond"),
    [
        ("buy", "- 0.80x5", "1.60", "1.61"),
        ("buy", "- 1.00x5", "2.00", "2.01"),
        ("buy", "- 1.01x5", "1.51", "1.52"),
        ("buy", "- 4.00x5", "6.00", "6.01"),
        ("sell", "1.01x5 -", "0.51", "0.50"),
        ("sell", "4.00x5 -", "2.00", "1.99"),
    ],
)
def test_a_limit_may_be_so_far_through_the_nbbo_and_no_further(side, market, furthest, beyond, away):
    pit = Pit(protections=PriceProtections(order_price=True))
    pit.away(market) if away else pit.quote("MM1", market)
    with pytest.raises(Refusal, match=f"ORDER_PRICE_PROTECTION: {beyond} .* than {furthest}"):
        pit.order("CUST", f"{side} 1 @{beyond}")
    assert pit.order("CUST", f"{side} 1 @{furthest}").state == ("open" if away else "filled")


def test_no_sale_is_too_far_through_a_bid_of_a_dollar():
    pit = Pit(protections=PriceProtections(order_price=True))
    pit.quote("MM1", "1.00x5 -")
    assert pit.order("CUST", "sell 1 @0.01").fills == {"1.00": 1}


def test_order_price_is_measured_from_a_better_hidden_price(protected):
    pit = protected(order_price=True)
    pit.away("- 10.00x5")
    pit.order("CUST", "buy 1 @10.00")
    assert pit.pbbo() == "9.99x1 -"
    assert refusal(pit.order, "BD", "sell 1 @4.99") == "ORDER_PRICE_PROTECTION"
    assert pit.order("BD", "sell 1 @5.00").filled == 1


def test_order_price_needs_open_trading_and_a_price_opposite(protected):
    pit = protected(order_price=True)
    assert pit.order("CUST", "buy 1 @19.00 IOC").code == "IOC_REMAINDER"
    pit.order("BD", "sell 1 @10.00")
    pit.halt()
    assert pit.order("CUST", "buy 1 @19.00").state == "open"


def test_a_replace_too_far_through_is_refused_and_the_order_stands(protected):
    pit = protected(order_price=True)
    pit.quote("MM1", "- 10.00x5")
    order = pit.order("CUST", "buy 1 @9.00")
    assert refusal(pit.replace, order, "buy 1 @15.01") == "ORDER_PRICE_PROTECTION"
    assert pit.pbbo() == "9.00x1 10.00x5"
    pit.replace(order, "buy 1 @15.00")
    assert order.fills == {"10.00": 1}


def test_an_order_that_the_market_has_left_may_still_be_reduced(protected):
    pit = protected(order_price=True)
    order = pit.order("CUST", "buy 5 @19.00")
    pit.away("- 10.00x5")
    assert refusal(pit.replace, order, "buy 6 @19.00") == "ORDER_PRICE_PROTECTION"
    pit.replace(order, "buy 4 @19.00")
    assert order.order.available == 4


@pytest.mark.parametrize(
    ("limit", "code"), [("@15.00", ""), ("@15.01", "ORDER_PRICE_PROTECTION"), ("", "MARKET_ORDER_SPREAD")]
)
def test_a_stop_is_checked_when_it_is_elected_and_not_before(protected, limit, code):
    pit = protected(order_price=True, market_order_spread_cents=50)
    pit.quote("MM1", "9.00x5 10.00x5")
    stop = pit.order("CUST", f"buy 1 {limit} stop=10.00")
    pit.order("BD", "buy 1 @10.00")
    assert (stop.state, stop.code) == ("cancelled" if code else "filled", code)


def test_a_market_order_needs_an_nbbo_no_wider_than_the_setting(protected):
    pit = protected(market_order_spread_cents=50)
    pit.quote("MM1", "9.49x5 10.00x5")
    assert refusal(pit.order, "CUST", "buy 1") == "MARKET_ORDER_SPREAD"
    assert refusal(pit.replace, pit.order("CUST", "buy 1 @9.00"), "buy 1") == "MARKET_ORDER_SPREAD"
    pit.away("9.50x5 -")
    assert pit.order("CUST", "buy 1").fills == {"10.00": 1}


def test_no_bid_is_a_bid_of_zero_and_no_offer_is_too_wide():
    pit = Pit(protections=PriceProtections(market_order_spread_cents=50))
    pit.quote("MM1", "- 0.50x5")
    assert pit.order("CUST", "buy 1").filled == 1
    pit.quote("MM1", "- 0.51x5")
    assert refusal(pit.order, "CUST", "buy 1") == "MARKET_ORDER_SPREAD"
    pit.quote("MM1", "0.10x5 -")
    assert refusal(pit.order, "CUST", "sell 1") == "MARKET_ORDER_SPREAD"


def test_a_limit_state_bars_market_orders_in_its_class_until_it_ends(protected):
    pit = protected()
    pit.quote_legs()
    pit.stock("9.99", "10.01", limit_state=True)
    stop, stop_limit = pit.order("CUST", "buy 1 stop=1.20"), pit.order("CUST", "buy 1 @1.20 stop=1.20")
    assert refusal(pit.order, "CUST", "buy 1") == refusal(pit.spread, "CUST", "buy 1") == "LIMIT_STATE"
    assert pit.order("CUST", "buy 1", "NICKEL").code == "NO_LIQUIDITY"
    assert pit.order("BD", "buy 1 @1.20").filled == 1
    assert (stop.state, stop.code, stop_limit.state) == ("cancelled", "LIMIT_STATE", "filled")
    pit.restart()
    assert refusal(pit.order, "CUST", "buy 1") == "LIMIT_STATE"
    pit.stock("9.99", "10.01")
    assert pit.order("CUST", "buy 1").filled == 1


def test_a_refused_replace_is_in_the_orders_story(protected):
    pit = protected(order_price=True)
    pit.order("BD", "sell 1 @10.00")
    order = pit.order("CUST", "buy 1 @9.00")
    assert refusal(pit.replace, order, "buy 1 @15.01") == "ORDER_PRICE_PROTECTION"
    assert "was refused: ORDER_PRICE_PROTECTION" in order.order.story[-1].text
