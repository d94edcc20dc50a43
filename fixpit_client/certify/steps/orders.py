"""An order's life, with one thing happening at a time."""

from fixpit_client.certify.bench import NICKEL_CALL, PUT, SENDER
from fixpit_client.certify.stage import Stage, Ticket


def new_order(stage: Stage) -> None:
    """Sends buys and sells, of calls and puts, on the terms that it was given."""
    stage.agree(stage.order(10, "1.13"), stage.order(7, "12.10", "sell", PUT))
    stage.forbid("well-formed orders", "MALFORMED_MESSAGE", "DUPLICATE_CL_ORD_ID")


def full_fill(stage: Stage) -> None:
    """Knows that an order is filled, and at what price."""
    stage.trade(stage.order(10, "1.00", "sell"), 10, "1.02")


def partial_fills(stage: Stage) -> None:
    """Adds up fills at several prices, and weights their average by size."""
    order = stage.order(10, "1.10")
    for quantity, price in ((1, "1.00"), (3, "1.04"), (6, "1.10")):
        stage.trade(order, quantity, price)


def identical_fills(stage: Stage) -> None:
    """Counts two fills that differ only in their ExecID(17)."""
    order = stage.order()
    stage.fill(order, 3)
    stage.trade(order, 3)


def market_order(stage: Stage) -> None:
    """Sends a market order, and follows it through two prices."""
    stage.offer(4, "1.00")
    stage.offer(6, "1.05")
    stage.agree(stage.order(10, None))


def rejected_order(stage: Stage) -> None:
    """Knows that a rejected order is done."""
    stage.tape.note("The venue will reject the next order")
    stage.api.set_faults(SENDER, reject_orders=1)
    request = stage.order_request(10, "1.00")
    stage.answer_to(stage.submit(request))
    truth = {"status": "rejected", "filled": 0, "leaves": 0}
    stage.believes({"do": "state", "ref": request["ref"]}, truth, f"order {request['ref']}")


def ioc_remainder(stage: Stage) -> None:
    """Keeps the fill of an IOC order whose remainder is cancelled."""
    stage.offer(4, "1.00")
    stage.agree(stage.order(10, time_in_force="ioc"))


def ioc_unfilled(stage: Stage) -> None:
    """Knows that an IOC order which found nothing is cancelled."""
    stage.agree(stage.order(time_in_force="ioc"))


def cancel(stage: Stage) -> None:
    """Cancels a partly filled order, naming its own series and side."""
    order = stage.order(10, "1.00", "sell", PUT)
    stage.trade(order, 4)
    stage.cancel(order)
    stage.forbid("a cancel that matches its order", "AMEND_MISMATCH", "DUPLICATE_CL_ORD_ID")


def replace_chain(stage: Stage) -> None:
    """Names an order by its latest ClOrdID through a chain of replaces, and follows it under each."""
    order = stage.order(10, "1.00", "sell", time_in_force="gtc")
    for quantity, price in ((8, "1.02"), (12, "1.02"), (12, "0.99")):
        stage.replace(order, quantity, price)
    stage.trade(order)
    stage.cancel(order)
    stage.forbid("requests that name the order as it now is", "STALE_ORIG_CL_ORD_ID", "AMEND_MISMATCH")


def replace_after_fill(stage: Stage) -> None:
    """Treats a replace's OrderQty(38) as the whole order, including what has filled."""
    order = stage.order()
    stage.trade(order, 4)
    stage.replace(order, 8, "1.02")
    stage.trade(order, 4)


def refused_replace(stage: Stage) -> None:
    """Keeps the old terms and the old ClOrdID when a replace is refused."""
    order = stage.order(10, "1.00", series=NICKEL_CALL)
    stage.answer_to(stage.send_replace(order, 8, "1.02"))
    stage.agree(order)
    stage.trade(order)
    stage.cancel(order)


def refused_cancel(stage: Stage) -> None:
    """Does not reopen or reject an order when its cancel is refused because the operator's came first."""
    order = stage.order()
    with stage.holding("F"):
        stage.answer_to(stage.send_cancel(order))
        _operator_cancels(stage, order)
    stage.agree(order)


def pending_cancel(stage: Stage) -> None:
    """Keeps an order open while its cancel is pending."""
    order = stage.order()
    with stage.holding("F"):
        stage.answer_to(stage.send_cancel(order))
        stage.agree(order)
    stage.agree(order)


def pending_replace(stage: Stage) -> None:
    """Keeps the old terms while a replace is pending."""
    order = stage.order()
    with stage.holding("G"):
        stage.answer_to(stage.send_replace(order, 8, "1.02"))
        stage.agree(order)
    stage.agree(order)


def unsolicited_cancel(stage: Stage) -> None:
    """Acts on a cancel that it did not ask for."""
    order = stage.order()
    stage.trade(order, 4)
    _operator_cancels(stage, order)
    stage.agree(order)


def expiry(stage: Stage) -> None:
    """Knows that a day order ends with the day."""
    order = stage.order()
    stage.trade(order, 4)
    _end_day(stage)
    done_for_day = stage.bench.dialect == "nasdaq"  # for which a driver has no word of its own
    stage.agree(order, status=("expired", "cancelled") if done_for_day else ("expired",))


def next_day(stage: Stage) -> None:
    """Keeps a GTC order as its day orders expire, and can still have it filled and cancelled the next day."""
    stage.order()  # a day order, whose report is all that tells a client of the close
    order = stage.order(time_in_force="gtc")
    stage.trade(order, 4)
    _end_day(stage)
    stage.agree(order)  # before a fill's OrdStatus can put it right
    stage.trade(order)
    stage.cancel(order)


def _end_day(stage: Stage) -> None:
    stage.tape.note("The trading day ends, and the next begins")
    stage.api.end_day()


def _operator_cancels(stage: Stage, order: Ticket) -> None:
    stage.tape.note("The operator cancels the order")
    stage.api.cancel_order(order.order_id)
