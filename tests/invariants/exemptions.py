"""When interest may be passed over: where a rule allows it, or where the replay cannot tell."""

from copy import copy
from math import lcm

from invariants.net_prices import can_price, cpbbo
from invariants.picture import SIDES, at_or_through, best

from fixpit_core.state.events import Purged, Report


def is_auctioned(replay, order):
    """Rule 1080.07(e)(vi): the COLA-eligible order trades first."""
    auction = replay.auction(order.symbol)
    return auction is not None and order.id in auction.order_ids and order.priority <= auction.priority


def is_moved(replay, execution, agency, contra):
    """By Rule 1081(ii)(G) and (H), or for want of leg prices. What is moved to one price is allocated as one level."""
    book, bettered = execution.book, copy(agency)
    bettered.limit = int(execution.price) - agency.side
    if book.legs and (
        _has_unseen_top(replay, book, agency.side) or not can_price(book, replay.leg_tops(book), bettered, contra)
    ):
        return True
    filled = [each for each in replay.known(agency.symbol, -agency.side) if each.role == "response" and not each.size]
    prices = [replay.least_price(each) for each in replay.standing(agency.symbol, -agency.side) + filled]
    orders = [order for order in replay.displayed(agency.symbol, agency.side) if order.role != "quote"]
    orders += replay.unseen(agency.symbol, agency.side)
    return any(at_or_through(agency.side, order.limit, best(-agency.side, prices)) for order in orders)


def _has_unseen_top(replay, book, side):
    """Whether one side of the cPBBO may have been better than the replay shows."""
    return any(replay.unseen(leg.symbol, side * leg.side) for leg in book.options) or _has_an_unseen_quote(replay, book)


def _has_an_unseen_quote(replay, book):
    """A quote comes and goes without an event, as in a mass quote or at the close, so one may have bounded a leg."""
    legs, before, after = {leg.symbol for leg in book.options}, replay.before.orders, replay.after.orders
    seen = {event.order.id for event in replay.events if isinstance(event, Report) and event.status == "filled"}
    seen |= {order.id for symbol in legs for side in SIDES for order in replay.standing(symbol, side)}
    changed = [order for id, order in (before | after).items() if (id in before) != (id in after)]
    unseen = any(order.role == "quote" and order.symbol in legs and order.id not in seen for order in changed)
    return unseen or _quote_came_and_went(replay, legs)


def _quote_came_and_went(replay, legs):
    """The legs' class was purged, and an order that this command made is gone with no last report."""
    purged = {event.root for event in replay.events if isinstance(event, Purged)}
    if not any(purged & {"", symbol[:-15]} for symbol in legs):
        return False
    ended = {e.order.id for e in replay.events if isinstance(e, Report) and e.status not in ("new", "partial")}
    made = range(replay.before.last_order_id + 1, replay.after.last_order_id + 1)
    return any(id not in replay.after.orders and id not in ended for id in made)


def could_have_traded(replay, execution, rival, order, contra):
    """In `order`'s stead."""
    book, auction = execution.book, replay.auction(order.symbol)
    solicited = contra is not None and contra.role == "cross"
    if rival.role == "response" and not solicited and (auction is None or auction.paired):
        return False
    if contra is not None and is_auctioned(replay, contra) and _is_priced_behind(replay, book, rival, order):
        return False
    if book.restricted and rival.short:  # Rule 1081(ii)(J)(3)
        return False
    if rival.lot != order.lot or (contra is not None and rival.size < lcm(rival.lot, contra.lot)):  # whole units
        return False
    if not rival.whole:
        return not ((order.whole and _is_leaving(replay, rival)) or _would_not_divide(replay, rival, order, contra))
    # An all-or-none order has its turn only if the contra can fill it. It never legs, and at an opening or in an
    # auction it may be left out so that more trades: Rule 1080.07(d)(ii)(C) and (f)(iii)(A).
    continuous = contra is not None and not contra.whole and not solicited and execution.mechanism != "opening"
    taken = any(each is contra and report.liquidity == "taker" for each, report in execution.parties)
    fills = continuous and taken and contra.size >= rival.size and rival.size % contra.lot == 0
    return fills and not _is_behind_odd_units(replay, contra)


def _is_leaving(replay, rival):
    """What a market order does not route is cancelled, but the report of that waits for the away market's answer."""
    routed = any(route.order_id == rival.id for route in replay.routes)
    cancelled = any(isinstance(e, Report) and (e.order.id, e.kind) == (rival.id, "cancelled") for e in replay.events)
    return rival.market and routed and cancelled


def _would_not_divide(replay, rival, order, contra):
    """At an all-or-none order's last price, odd units give way to larger ones: docs/rules/auctions.md."""
    if contra is None or not contra.whole or rival.limit != order.limit:
        return False
    return rival.size < lcm(*(each.lot for each in replay.known(rival.symbol, rival.side) if each.limit == rival.limit))


def _is_behind_odd_units(replay, contra):
    """An all-or-none order skips no displayed interest, and what that leaves of it may not suit the contra's lot."""
    return any(
        each.lot % contra.lot and not each.whole and at_or_through(each.side, each.limit, contra.limit)
        for each in replay.known(contra.symbol, contra.side)
    )


def _is_priced_behind(replay, book, arrival, order):
    """Rule 1080.07(e)(viii)(C): in a COLA, an arrival through the cPBBO may be priced up to a penny inside it."""
    if arrival.role == "response" or arrival.priority <= replay.auction(book.symbol).priority:
        return False
    if _has_unseen_top(replay, book, -arrival.side):
        return True
    near = cpbbo(book, replay.leg_tops(book), -arrival.side)
    inside = None if near is None else near - arrival.side * book.ticks
    return at_or_through(arrival.side, arrival.limit, near) and at_or_through(order.side, order.limit, inside)
