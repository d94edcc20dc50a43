"""What the venue does to protect a firm from its own orders and quotes."""

from fixpit_client.certify.bench import CALL, FAR_CALL, SENDER
from fixpit_client.certify.stage import Stage

_EVERY_PAUSE_MS = 5000


def fat_finger(stage: Stage) -> None:
    """Keeps an order as it was when a replace is refused for its price, and knows that such an order is rejected."""
    stage.offer(10, "1.10")
    order = stage.order()
    stage.answer_to(stage.send_replace(order, 10, "10.00"))
    stage.trade(order)
    request = stage.order_request(5, "10.00")
    stage.answer_to(stage.submit(request))
    truth = {"status": "rejected", "filled": 0, "leaves": 0}
    stage.believes({"do": "state", "ref": request["ref"]}, truth, f"order {request['ref']}")


def trade_range(stage: Stage) -> None:
    """Keeps a market order open while it pauses at the edge of its trade range, and follows it to its cancel."""
    stage.offer(4, "1.00")
    stage.offer(3, "2.50")
    order = stage.order(10, None)
    stage.agree(order)
    stage.tape.note("The order goes through its five ranges")
    stage.api.advance_clock(_EVERY_PAUSE_MS)
    stage.agree(order)


def kill_switch(stage: Stage) -> None:
    """Knows that its kill switch has cancelled every order, and trades again once it is restored."""
    orders = stage.order(), stage.order(5, "1.10", "sell", time_in_force="gtc")
    stage.trade(orders[0], 4)
    stage.tape.note("The operator trips the firm's kill switch")
    stage.api.kill_firm(SENDER)
    stage.agree(*orders)
    stage.tape.note("The operator restores the firm")
    stage.api.restore_firm(SENDER)
    stage.client.catch_up()
    stage.trade(stage.order(7))


def quote_purge(stage: Stage) -> None:
    """Knows that a purge has taken its quotes in the whole class, and re-enters."""
    stage.api.set_risk(SENDER, quote_risk={"window_ms": 15_000, "volume": 10})
    _quote(stage, CALL, reenter=False)
    _quote(stage, FAR_CALL, reenter=False)
    stage.offer(10, "1.00")
    for series in (CALL, FAR_CALL):
        stage.believes({"do": "quoted", "series": series}, {"bid_size": 0, "ask_size": 0}, f"its quote in {series}")
    _quote(stage, CALL, reenter=True)


def _quote(stage: Stage, series: str, reenter: bool) -> None:
    sizes = {"bid_size": 20, "ask_size": 30}
    stage.tell({"do": "quote", "series": series, "bid": "1.00", "ask": "1.10", **sizes, "reenter": reenter})
    stage.wait(
        lambda: sizes.items() <= stage.api.get_series(series)["pbbo"].items(),
        f"its quote stands in {series}" + ", with Reentry(20010)=Y" * reenter,
    )
    stage.believes({"do": "quoted", "series": series}, sizes, f"its quote in {series}")
