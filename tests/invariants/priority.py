"""No execution passes over a better price or a public customer, on either side, unless a cited rule allows it."""

from invariants.exemptions import could_have_traded, is_auctioned, is_moved
from invariants.net_prices import can_price
from invariants.picture import BUY, SELL, SIDES, at_or_through, best, held_to, through

from fixpit_core.state.events import Report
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
        elif not is_auctioned(replay, order):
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
    moved = is_moved(replay, execution, agency, initiating)
    for rival in replay.standing(book.symbol, initiating.side):
        if not rival.whole and could_have_traded(replay, execution, rival, initiating, agency):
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
        return held_to(side, cents, price) if solicited and is_moved(replay, execution, contra, each) else cents

    for rival in replay.standing(symbol, side):
        if rival is not order and could_have_traded(replay, execution, rival, order, contra):
            ahead = (_is_ahead(rival, rank(rival, a), order, best(side, (rank(order, a), price))) for a in aways)
            require(not all(ahead), _CHECK, f"{execution} passed over {rival}")


def _is_ahead(rival, rival_cents, order, cents):
    if rival_cents != cents:
        return through(order.side, rival_cents, cents)
    # Rule 1000(b)(14): a professional's all-or-none order ranks as a customer's.
    ranks = order.customer or order.terms.all_or_none
    return (rival.customer or rival.terms.all_or_none) and (not ranks or rival.priority < order.priority)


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
            later = replay.after.orders.get(rival.id)
            stays = later is not None and (later.size or rival.id not in traded)  # not only by what it has away
            if stays and all(rival is not order for order, _ in execution.parties):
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
    if any(replay.unseen(leg.symbol, side) for leg in book.options for side in SIDES):
        return  # it may have stood in the leg, unseen
    tops = replay.leg_tops(book)
    for contra in replay.displayed(book.symbol, -order.side):
        if is_auctioned(replay, order) and contra.priority > replay.auction(book.symbol).priority:
            continue  # Rule 1080.07(e)(viii)(C) gives it another price than its limit
        better = contra.lot == order.lot and through(contra.side, contra.limit, execution.price)
        require(not (better and can_price(book, tops, order, contra)), _CHECK, f"{execution} passed over {contra}")
