"""No execution passes over a better price or a public customer, on either side, unless a cited rule allows it."""

from copy import copy
from math import lcm

from invariants.net_prices import can_price, cpbbo
from invariants.picture import BUY, SELL, SIDES, at_or_through, best, held_to, through

from fixpit_core.state.events import Purged, Report
from support.findings import require

_CHECK = "priority"


def check_priority(replay, execution):
    orders = [order for order, _ in execution.parties]
    crosses = [order for order in orders if order.role == "cross"]
    _check_abbo(replay, execution)
    if len(crosses) == 2 and execution.parties[0][1].liquidity == "pixl":
        _check_initiator(replay, execution, *sorted(orders, key=lambda order: order.id))
        return
    if len(crosses) == 2:
        _check_pair(replay, execution)
        return
    for order, report in execution.parties:
        contra = next((other for other in orders if other is not order), None)
        if order.role == "cross":
            _check_agency(replay, execution, order)
        elif not _is_auctioned(replay, order):
            _check_turn(replay, execution, order, contra, report)
    if execution.mechanism == "book":
        _check_price(replay, execution)
    elif execution.book.legs and execution.mechanism == "legging" and not crosses:
        _check_cbook_first(replay, execution, orders[0])


def _check_abbo(replay, execution):
    """An ISO's sender answers for the ABBO, and a paired auction met it on entry (Rule 1081(i)(B)). A resting order
    that the ABBO crosses keeps its price."""
    book = execution.book
    if book.legs or execution.mechanism in ("solicitation", "pixl"):
        return
    sides = [order.side for order, report in execution.parties if order.whole or report.liquidity != "maker"]
    if execution.mechanism in ("opening", "legging"):
        sides = SIDES if execution.mechanism == "opening" else [-execution.parties[0][0].side]
    for side in sides:
        away = replay.abbos(book.symbol, -side)[-1]
        iso = any(order.side == side and order.terms.iso for order, _ in execution.parties)
        require(iso or not through(side, execution.price, away), _CHECK, f"{execution} is through the ABBO at {away}")


def _check_pair(replay, execution):
    """Rules 1081(ii)(E)(2), 1081(v) and 1088(a)(1). At a halt the pair crosses whatever the market: 1081(ii)(C)."""
    symbol, auction = execution.book.symbol, replay.auction(execution.book.symbol)
    if replay.halting(symbol):
        return
    auctioned = execution.parties[0][1].liquidity == "solicitation"
    for side in SIDES:
        for rival in replay.displayed(symbol, side):
            cents = replay.least_price(rival)
            blocks = rival.customer and at_or_through(side, cents, execution.price)
            # The agency's own side may have gone through the stop: that is what ends an auction early, (ii)(B).
            if not auctioned or (auction is not None and side != auction.side and not execution.book.legs):
                blocks = blocks or through(side, replay.least_shown(rival), execution.price)
            require(not blocks, _CHECK, f"{execution} passed over {rival}")


def _check_initiator(replay, execution, agency, initiating):
    """Rule 1087: it comes after every better price and every public customer, but at a halt it is alone."""
    book = execution.book
    if any(replay.halting(symbol) for symbol in [leg.symbol for leg in book.options] or [book.symbol]):
        return
    _check_agency(replay, execution, agency)
    moved = _is_moved(replay, execution, agency, initiating)
    for rival in replay.standing(book.symbol, initiating.side):
        if not rival.whole and _could_have_traded(replay, execution, rival, initiating, agency):
            cents = replay.least_price(rival)
            ahead = at_or_through if rival.customer else through
            passed = ahead(rival.side, cents, execution.price) and (rival.customer or not moved)
            require(not passed, _CHECK, f"{execution} passed over {rival}")


def _check_agency(replay, execution, agency):
    """Rule 1081(ii)(G) and (H): the price moves ahead of a customer on the agency order's own side."""
    for rival in replay.displayed(agency.symbol, agency.side):
        whole = any(order.whole and order.role != "cross" for order, _ in execution.parties)
        passed = whole and not rival.market and through(agency.side, replay.least_price(rival), execution.price)
        require(not passed, _CHECK, f"{execution} is through {rival}")
    pixl = any(report.liquidity == "pixl" for _, report in execution.parties)
    if pixl and execution.price == replay.stop_price(agency.symbol):
        return  # which it was guaranteed before that customer came
    for rival in replay.displayed(agency.symbol, agency.side) if execution.mechanism != "legging" else ():
        blocks = rival.customer and at_or_through(agency.side, replay.least_price(rival), execution.price)
        require(not blocks, _CHECK, f"{execution} passed over {rival}")


def _is_auctioned(replay, order):
    """Rule 1080.07(e)(vi): the COLA-eligible order trades first."""
    auction = replay.auction(order.symbol)
    return auction is not None and order.id in auction.order_ids and order.priority <= auction.priority


def _check_turn(replay, execution, order, contra, report):
    """Rule 1089(a)(1): by price, and then public customers by time."""
    side, symbol, price = order.side, order.symbol, execution.price
    solicited = contra is not None and contra.role == "cross"
    aways = [None] if execution.mechanism == "opening" else replay.abbos(symbol, -side)
    if report.liquidity == "taker" and not order.terms.iso:
        aways = [away for away in aways if not through(side, price, away)]
    if replay.opens(symbol):  # Rule 1093(a)(iii)(B)(2): what trades as its series opens may still rank by its limit
        aways = [*aways, None]

    def rank(each, away):
        cents = replay.price(each, away)
        return held_to(side, cents, price) if solicited and _is_moved(replay, execution, contra, each) else cents

    for rival in replay.standing(symbol, side):
        if rival is not order and _could_have_traded(replay, execution, rival, order, contra):
            ahead = (_is_ahead(rival, rank(rival, a), order, best(side, (rank(order, a), price))) for a in aways)
            require(not all(ahead), _CHECK, f"{execution} passed over {rival}")


def _is_moved(replay, execution, agency, contra):
    """By Rule 1081(ii)(G) and (H), or for want of leg prices. What is moved to one price is allocated as one level."""
    book, bettered = execution.book, copy(agency)
    bettered.limit = int(execution.price) - agency.side
    if book.legs and (
        _has_an_unseen_quote(replay, book) or not can_price(book, replay.leg_tops(book), bettered, contra)
    ):
        return True
    prices = [replay.least_price(each) for each in replay.standing(agency.symbol, -agency.side)]
    orders = [order for order in replay.displayed(agency.symbol, agency.side) if order.role != "quote"]
    orders += replay.elected(agency.symbol, agency.side) + replay.in_transit(agency.symbol, agency.side)
    return any(at_or_through(agency.side, order.limit, best(-agency.side, prices)) for order in orders)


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


def _is_ahead(rival, rival_cents, order, cents):
    if rival_cents != cents:
        return through(order.side, rival_cents, cents)
    # Rule 1000(b)(14): a professional's all-or-none order ranks as a customer's.
    ranks = order.customer or order.terms.all_or_none
    return (rival.customer or rival.terms.all_or_none) and (not ranks or rival.priority < order.priority)


def _could_have_traded(replay, execution, rival, order, contra):
    """In `order`'s stead."""
    book, auction = execution.book, replay.auction(order.symbol)
    solicited = contra is not None and contra.role == "cross"
    if rival.role == "response" and not solicited and (auction is None or auction.paired):
        return False
    if contra is not None and _is_auctioned(replay, contra) and _is_priced_behind(replay, book, rival, order):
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
    routed = any(replay.in_transit(leg.symbol, -arrival.side * leg.side) for leg in book.options)
    if routed or _has_an_unseen_quote(replay, book):  # either may have made the cPBBO before it left
        return True
    near = cpbbo(book, replay.leg_tops(book), -arrival.side)
    inside = None if near is None else near - arrival.side * book.ticks
    return at_or_through(arrival.side, arrival.limit, near) and at_or_through(order.side, order.limit, inside)


def _check_price(replay, execution):
    """No trade is through displayed interest that stays. Orders freed together trade at the resting price, but an
    all-or-none order's price moves."""
    symbol = execution.book.symbol
    if all(order.whole for order, _ in execution.parties) and _is_crossed(replay, symbol):
        return  # every price is through one side or the other
    traded = {event.order.id for event in replay.events if isinstance(event, Report) and event.kind == "fill"}
    for side in SIDES:
        whole = any(order.whole and order.side != side for order, _ in execution.parties)
        for rival in replay.displayed(symbol, side):
            if rival.id in replay.after.orders and all(rival is not order for order, _ in execution.parties):
                cents = replay.least_price(rival)
                was_through = (whole and rival.id not in traded) or through(side, rival.booked, execution.price)
                passed = was_through and through(side, cents, execution.price)
                require(not passed, _CHECK, f"{execution} is through {rival}")


def _is_crossed(replay, symbol):
    """As it is for a moment, when orders are freed."""
    tops = replay.tops(symbol)
    return through(BUY, tops[BUY][0], tops[SELL][0])


def _check_cbook_first(replay, execution, order):
    """Rule 1080.07(f)(iii): an order does not leg at a worse price than the CBOOK gives it."""
    book = execution.book
    in_legs = [each for leg in book.options for side in SIDES for each in replay.displayed(leg.symbol, side)]
    if any(each.route_due_ns == replay.after.now_ns and replay.least_price(each) != each.limit for each in in_legs):
        return  # its Route Timer may be yet to end, and the leg's market narrower than it seems
    if any(replay.in_transit(leg.symbol, side) for leg in book.options for side in SIDES):
        return  # it may have stood in the leg, unseen
    tops = replay.leg_tops(book)
    for contra in replay.displayed(book.symbol, -order.side):
        if _is_auctioned(replay, order) and contra.priority > replay.auction(book.symbol).priority:
            continue  # Rule 1080.07(e)(viii)(C) gives it another price than its limit
        better = contra.lot == order.lot and through(contra.side, contra.limit, execution.price)
        require(not (better and can_price(book, tops, order, contra)), _CHECK, f"{execution} passed over {contra}")
