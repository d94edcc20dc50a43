"""What is peculiar to options. Each step opens with a request that a driver may not support."""

from fixpit_client.certify.belief import Json
from fixpit_client.certify.bench import CALL, FAR_CALL
from fixpit_client.certify.stage import Stage, Ticket
from fixpit_client.vocabulary import CrossSide

_EVERY_TIMER_MS = 2000


def routed_fill(stage: Stage) -> None:
    """Counts a fill at an away market with those made here."""
    stage.api.set_away_quote("C", CALL, "0.90", 10, "1.00", 4)
    order = stage.enter(_request(stage, "route", 10, "1.05") | {"routing": "FIND"})
    _timers_end(stage)
    stage.agree(order)
    stage.trade(order, 6)


def spread(stage: Stage) -> None:
    """Counts a spread's fill once, though each leg is reported too."""
    stage.agree(_filled_spread(stage))


def spread_legs(stage: Stage) -> None:
    """Knows from a spread's leg reports what it bought and sold in each series."""
    order = _filled_spread(stage)
    truth = {series: stage.watch.positions()[series] for series in (CALL, FAR_CALL)}
    stage.believes({"do": "legs", "ref": order.ref}, truth, f"the net contracts of order {order.ref}")


def qcc(stage: Stage) -> None:
    """Follows both sides of a Qualified Contingent Cross."""
    stage.agree(*_cross(stage, "qcc", 1000))


def solicitation(stage: Stage) -> None:
    """Knows that a better response has filled its agency order, and that its solicited order is cancelled."""
    agency, solicited = _cross(stage, "solicitation", 500)
    stage.tape.note("Another firm responds at 1.03")
    stage.api.enter_order("RIVAL", "sell", 500, CALL, "1.03", auction_id=stage.truth(agency)["auction_id"])
    _timers_end(stage)
    stage.agree(agency, solicited)


def pixl(stage: Stage) -> None:
    """Follows each side of a PIXL apart: the agency order fills, and the initiating order only in part."""
    agency, initiating = _cross(stage, "pixl", 100)
    auction_id = stage.truth(agency)["auction_id"]
    kinds = [each["kind"] for each in stage.api.list_auctions() if each["id"] == auction_id]
    stage.require(kinds == ["PIXL"], "a cross that starts a PIXL auction", "it started none")
    stage.tape.note("Another firm responds for 30 at 1.03")
    stage.api.enter_order("RIVAL", "sell", 30, CALL, "1.03", auction_id=auction_id)
    _timers_end(stage)
    stage.agree(agency, initiating)


def auction_response(stage: Stage) -> None:
    """Answers another firm's auction, and follows its response to the end."""
    _two_sided_market(stage)
    sides = [CrossSide("buy", 500), CrossSide("sell", 500, "firm")]
    auction_id = stage.api.enter_cross("BROKER", "solicitation", CALL, "1.05", sides)[0]["auction_id"]
    response = stage.enter(_request(stage, "respond", 500, "1.03") | {"side": "sell", "auction_id": auction_id})
    named = stage.truth(response)["auction_id"]
    stage.require(named == auction_id, f"a response to auction {auction_id}", "it was an ordinary order")
    _timers_end(stage)
    stage.agree(response)


def _request(stage: Stage, verb: str, quantity: int, price: str) -> Json:
    return {"do": verb, "ref": stage.new_ref(), "series": CALL, "side": "buy", "quantity": quantity, "price": price}


def _timers_end(stage: Stage) -> None:
    stage.tape.note("The venue's timers run out")
    stage.api.advance_clock(_EVERY_TIMER_MS)


def _two_sided_market(stage: Stage, series: str = CALL, bid: str = "1.00", ask: str = "1.10") -> None:
    stage.offer(50, bid, series, "buy")
    stage.offer(50, ask, series)


def _filled_spread(stage: Stage) -> Ticket:
    _two_sided_market(stage)
    _two_sided_market(stage, FAR_CALL, "0.50", "0.60")
    legs = [{"series": CALL, "side": "buy", "ratio": 1}, {"series": FAR_CALL, "side": "sell", "ratio": 1}]
    request = _request(stage, "spread", 5, "0.60") | {"legs": legs}
    del request["series"]
    order = stage.enter(request)
    _timers_end(stage)
    filled = stage.truth(order)["filled"]
    stage.require(filled == 5, "a spread with the legs that were asked for, which fills", f"{filled} of 5 filled")
    return order


def _cross(stage: Stage, kind: str, quantity: int) -> tuple[Ticket, Ticket]:
    _two_sided_market(stage)
    request = _request(stage, "cross", quantity, "1.05") | {"kind": kind, "contra_ref": stage.new_ref()}
    if kind == "pixl":  # a request of its own, so that a driver can support the other crosses without it
        request["do"] = kind
    sent = stage.submit(request)
    ids = sent.all(11)
    stage.require(len(ids) == 2, "a cross with a ClOrdID for each of two sides", f"it had {len(ids)}")
    contra = request | {"ref": request["contra_ref"], "side": "sell"}
    return stage.accepted(request, sent, ids[0]), stage.accepted(contra, sent, ids[1])
