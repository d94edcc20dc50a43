"""A complex order's life: its checks, its arrival, and what changes in the legs do to it."""

from __future__ import annotations

from typing import Final

from core import auction as auctions
from core import entry
from core.complex import cola, coop, matching
from core.complex.solicitation import ComplexSolicitation
from core.complex.strategy import StrategyBook
from core.ledger import Ledger
from core.order import ROT, Order
from core.prices import dollars, is_market
from core.refusal import Refusal
from core.settings import Settings

# Rule 1080.07(b)(iii); a joint back office is a Firm by (a)(x).
_FLOOR_IOC_CAPACITIES: Final = ("market-maker", "away-market-maker", "firm", "joint-back-office")


def check(settings: Settings, book: StrategyBook, order: Order) -> None:
    terms = order.terms
    if order.quantity or not terms.sweep:
        entry.check_quantity(settings, order.quantity // order.lot)
    for leg in book.legs:
        if leg.book is not None and order.quantity * leg.ratio > settings.max_quantity:
            raise Refusal("BAD_QUANTITY", f"the leg in {leg.symbol} comes to more than {settings.max_quantity}")
    if not is_market(order.limit_cents) and abs(order.limit_cents) > settings.max_price_cents:
        raise Refusal("BAD_PRICE", f"a net price must be within {dollars(settings.max_price_cents)} of zero")
    if order.stop_cents:
        raise Refusal("STOP_NOT_ALLOWED", "a complex order is a market or a limit order, never a stop")
    if terms.iso:
        raise Refusal("ISO_NOT_ALLOWED", "a complex order cannot be an intermarket sweep order")
    if book.has_stock and order.firm in settings.no_stock_agreement:
        raise Refusal("NO_STOCK_AGREEMENT", f"{order.firm} has no agreement for stock legs (Rule 1081(ii)(J)(1))")
    if terms.sweep and (order.tier != ROT or is_market(order.limit_cents) or order.all_or_none):
        raise Refusal("SWEEP_NOT_ALLOWED", "a sweep is a plain limit order from an assigned market maker")
    floor_ioc = order.owner.floor_broker and order.immediate and order.role != "cross"
    if floor_ioc and terms.capacity not in _FLOOR_IOC_CAPACITIES:
        raise Refusal("FLOOR_IOC_NOT_ALLOWED", "a floor broker's complex IOC must be for a market maker or a Firm")


def replace_sweep(ledger: Ledger, book: StrategyBook, sweep: Order) -> None:
    """Rule 1080.07(d)(ii)(B)(2): a market maker has one sweep at a price, and size zero removes it."""
    if book.auction is not None and sweep.terms.auction_id:
        for order in list(book.auction.responses):
            same_place = order.side == sweep.side and order.limit_cents == sweep.limit_cents
            if order.terms.sweep and order.firm == sweep.firm and same_place:
                ledger.cancel(order, "SWEEP_REPLACED: a later sweep at this price took its place")
    if not sweep.quantity:
        ledger.cancel(sweep, "SWEEP_REMOVED: a sweep of size zero only removes the earlier one")


def arrive(ledger: Ledger, book: StrategyBook, order: Order) -> None:
    if book.state != "open":
        _arrive_before_opening(ledger, book, order)
        return
    if order.terms.time_in_force == "opening":
        ledger.cancel(order, "ALREADY_OPEN: an at-the-opening order must arrive before the strategy opens")
        return
    if book.auction is not None and book.auction.kind == "COLA":
        _rest(book, order)
        ledger.note(order, "Rule 1080.07(e)(viii)", f"waits for the end of auction {book.auction.id}")
        return
    why_not = cola.why_ineligible(ledger, book, order)
    if not why_not:
        _rest(book, order)
        cola.start(ledger, book, order)
        return
    ledger.note(order, "Rule 1080.07(e)(i)", f"started no COLA: {why_not}")
    matching.Taker(ledger, book, order).take()
    if order.here:
        matching.cancel_unless_it_rests(ledger, order)
    if order.here:
        _rest(book, order)
        ledger.note(order, "Rule 1080.07(f)(i)", "placed on the CBOOK")


def _arrive_before_opening(ledger: Ledger, book: StrategyBook, order: Order) -> None:
    """Rule 1080.07(d)(ii)(A)(5). The strategy gets its COOP even if this order is cancelled."""
    book.enlist()
    if order.terms.do_not_auction or order.terms.sweep or (order.immediate and book.auction is None):
        ledger.cancel(order, "NOT_OPEN: the strategy has not opened, and this order does not wait for its COOP")
    else:
        _rest(book, order)
        ledger.note(order, "Rule 1080.07(d)(ii)", "joins the strategy's COOP")


def _rest(book: StrategyBook, order: Order) -> None:
    book.side(order.side).add(order, order.limit_cents, order.limit_cents)


def review(ledger: Ledger, book: StrategyBook, firm: str) -> None:
    """Act on a change in the strategy's book or in one of its legs, which `firm` caused."""
    auction = book.auction
    if book.state != "open":
        coop.await_opening(ledger, book)
    elif auction is None or auction.kind == "SOLICITATION":
        matching.review(ledger, book, [])
        if auction is not None and ComplexSolicitation(ledger, book).end_early_if_crossed(auction, firm):
            matching.review(ledger, book, [])


def conclude_auction(ledger: Ledger, book: StrategyBook) -> None:
    auction = book.auction
    if auction is None:
        return
    if auction.kind == "SOLICITATION":
        ComplexSolicitation(ledger, book).conclude(auction, "timer")
    elif auction.kind == "COOP":
        coop.conclude(ledger, book, auction)
    else:
        cola.conclude(ledger, book, auction)


def halt(ledger: Ledger, book: StrategyBook) -> None:
    """A leg is halting. The strategy re-opens by a COOP (Rule 1080.07(d)(ii))."""
    auction = book.auction
    if auction is not None and auction.kind == "SOLICITATION":
        ComplexSolicitation(ledger, book).conclude(auction, "halt")
    elif auction is not None:
        auctions.end(ledger, auction, "halted")
    book.state, book.coop_due_ns = "halted", 0
    for order in book.orders():
        if order.immediate or order.terms.do_not_auction or order.terms.sweep:
            ledger.cancel(order, "HALTED: a leg was halted, and this order does not wait")
