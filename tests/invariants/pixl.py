"""A PIXL's agency order fills, at its stop price or better, and its initiator gets no more than it may claim."""

from invariants.picture import at_or_through

from fixpit_core.state.events import Report
from support.findings import require

_CHECK = "pixl"


def check_pixls(replay):
    for symbol, book in replay.before.books.items():
        auction, now = book.auction, replay.after.books.get(symbol)
        if auction is not None and auction.kind == "PIXL" and auction.order_ids[0] not in replay.after.orders:
            require(now is None or now.auction != auction, _CHECK, f"auction {auction.id} has outlived its order")
            _check_ended(replay, book, *(replay.before.orders[each] for each in auction.order_ids))


def _check_ended(replay, book, agency, initiating):
    reports = [event for event in replay.events if isinstance(event, Report)]
    ours, theirs = ([each for each in reports if each.order.id == order.id] for order in (agency, initiating))
    stop = replay.stop_price(book.symbol) * agency.lot // book.ticks
    if ours[-1].status != "filled":
        excused = book.stock is not None or ours[-1].text.startswith("OPERATOR_CANCEL")
        require(excused and not ours[-1].filled, _CHECK, f"{agency} did not fill")
    for fill in (each for each in ours if each.kind == "fill"):
        require(at_or_through(agency.side, stop, fill.last_cents), _CHECK, f"{agency} traded beyond its stop price")
    for fill in (each for each in theirs if each.kind == "fill" and each.last_cents != stop):
        limit, written = initiating.terms.match_limit_cents, -1 if agency.spread and agency.spread.scale < 0 else 1
        within = limit is None or at_or_through(initiating.side, written * limit, fill.last_cents)
        require(initiating.terms.auto_match and within, _CHECK, f"{initiating} matched a price beyond its own")
