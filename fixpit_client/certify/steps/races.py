"""Two things at once, and putting right what has gone wrong."""

from fixpit_client.certify.bench import SENDER
from fixpit_client.certify.stage import Stage, Ticket
from fixpit_client.certify.step import StepFailedError


def fill_beats_cancel(stage: Stage) -> None:
    """Ends filled, when a fill overtakes its cancel and the cancel is refused."""
    order = stage.order()
    with stage.holding("F"):
        stage.answer_to(stage.send_cancel(order))
        stage.fill(order, 10)
    stage.agree(order)


def partial_fill_beats_cancel(stage: Stage) -> None:
    """Counts a fill that comes while its cancel is pending."""
    order = stage.order()
    with stage.holding("F"):
        stage.answer_to(stage.send_cancel(order))
        stage.trade(order, 4)
    stage.agree(order)


def fill_beats_replace(stage: Stage) -> None:
    """Ends filled on the old terms, when a fill overtakes its replace."""
    order = stage.order()
    with stage.holding("G"):
        stage.answer_to(stage.send_replace(order, 15, "1.02"))
        stage.fill(order, 10)
    stage.agree(order)


def partial_fill_beats_replace(stage: Stage) -> None:
    """Counts a fill under the old ClOrdID while its replace is pending."""
    order = stage.order()
    with stage.holding("G"):
        stage.answer_to(stage.send_replace(order, 8, "1.02"))
        stage.fill(order, 4)
    stage.agree(order)
    stage.trade(order, 4)


def cancel_behind_replace(stage: Stage) -> None:
    """Stays right when told to cancel while a replace is pending. It may send the cancel, keep it or decline."""
    order = stage.order()
    with stage.holding("G", "F"):
        stage.answer_to(stage.send_replace(order, 8, "1.02"))
        taken = stage.tell({"do": "cancel", "ref": order.ref}, may_decline=True)
    if taken:
        stage.wait(lambda: stage.truth(order)["status"] == "cancelled", "the client cancels the order, as it agreed to")
    stage.agree(order)


def fill_while_disconnected(stage: Stage) -> None:
    """Learns of fills made while it was away: by a resend or, if it resets its numbers, by asking for status."""
    first, second = stage.order(10), stage.order(11)
    with stage.disconnected():
        stage.tape.note("Both orders are partly filled")
        stage.fill(first, 4)
        stage.fill(second, 3)
    try:
        stage.agree(first, second)
    except StepFailedError:
        if stage.tape.messages("sent", stage.began, "A")[-1].get(34) == "1":
            stage.warnings.append(
                "The client logged on from MsgSeqNum 1, so nothing could be resent. Keep the numbers, or after a "
                "reset send an OrderStatusRequest for each open order"
            )
        raise


def ids_after_reconnect(stage: Stage) -> None:
    """Does not use a ClOrdID again after a reconnect."""
    with stage.disconnected():  # twice, so that a counter which starts again with each connection must repeat itself
        pass
    before = stage.order(10)
    with stage.disconnected():
        pass
    request = stage.order_request(11, "1.00")
    sent = stage.submit(request)
    stage.require(sent.get(11) != stage.truth(before)["cl_ord_id"], "a new ClOrdID", f"it used {sent.get(11)} again")
    stage.trade(stage.accepted(request, sent))
    stage.cancel(before)


def slow_acknowledgement(stage: Stage) -> None:
    """Follows an order whose acknowledgement comes late, with its fill right behind."""
    stage.offer(4, "1.00")
    request = stage.order_request(10, "1.00")
    with stage.holding("D"):
        sent = stage.submit(request)
        stage.client.catch_up()
    stage.agree(stage.accepted(request, sent))
    copies = len(stage.api.list_orders(session=SENDER))
    stage.require(copies == 1, "the order is sent once", f"the venue has {copies} of it")


def bust(stage: Stage) -> None:
    """Takes a busted fill off an open order, and follows the restatement of its size."""
    order = _two_fills(stage, 20)
    stage.api.bust_trade(_first_trade(stage, "busts the first trade"))
    stage.agree(order)
    stage.trade(order)


def bust_after_done(stage: Stage) -> None:
    """Takes a busted fill off an order that was already filled."""
    order = _two_fills(stage, 10)
    stage.api.bust_trade(_first_trade(stage, "busts the first trade"))
    stage.agree(order, status=("cancelled", "filled"), quantity=None)


def price_correction(stage: Stage) -> None:
    """Puts a corrected price in place of the old one, and does not count it as a new fill."""
    order = _two_fills(stage, 10)
    stage.api.correct_trade(_first_trade(stage, "corrects the first trade's price to 0.95"), price="0.95")
    stage.agree(order)


def quantity_correction(stage: Stage) -> None:
    """Puts a corrected size in place of the old one."""
    order = _two_fills(stage, 20)
    stage.api.correct_trade(_first_trade(stage, "corrects the first trade's size to 2"), quantity=2)
    stage.agree(order)


def _two_fills(stage: Stage, quantity: int) -> Ticket:
    order = stage.order(quantity, "1.10")
    stage.fill(order, 4, "1.00")
    stage.trade(order, 6, "1.10")
    return order


def _first_trade(stage: Stage, deed: str) -> int:
    stage.tape.note(f"The operator {deed}")
    return int(min(trade["id"] for trade in stage.api.list_trades()))
