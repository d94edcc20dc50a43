"""A complex order's life: its checks, its arrival, and what changes in the legs do to it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from fixpit_core.complex import cola, coop, matching
from fixpit_core.complex.pixl import ComplexPixl
from fixpit_core.complex.solicitation import ComplexSolicitation
from fixpit_core.crosses import auction as auctions
from fixpit_core.crosses.paired import PairedAuction
from fixpit_core.model.prices import MARKET_CENTS, dollars, is_market
from fixpit_core.model.refusal import Refusal
from fixpit_core.orders import checks
from fixpit_core.price_protections import strategy_price
from fixpit_core.state.auction import Auction, AuctionKind
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.order import ROT, Order
from fixpit_core.state.strategy_book import StrategyBook

# Rule 1080.07(b)(iii); a joint back office is a Firm by (a)(x).
_FLOOR_IOC_CAPACITIES: Final = ("market-maker", "away-market-maker", "firm", "joint-back-office")
_NOT_OPEN: Final = (
    "NOT_OPEN: the strategy has not opened, and this order does not wait for its COOP. Its first order, even this"
    " one, starts the COOP once the legs are open. Send it again when the COOP ends; on a manual clock, advance past it"
)


def check(ledger: Ledger, book: StrategyBook, order: Order) -> None:
    settings, terms = ledger.settings, order.terms
    if order.quantity or not terms.sweep:
        checks.check_quantity(ledger, order.quantity // order.lot)
    for leg in book.legs:
        if leg.book is not None and order.quantity * leg.ratio > settings.max_quantity:
            raise Refusal("BAD_QUANTITY", f"the leg in {leg.symbol} comes to more than {settings.max_quantity}")
    most_cents = min(settings.max_price_cents, (MARKET_CENTS - 2) // book.ticks_per_cent)
    if not is_market(order.limit_cents) and abs(order.limit_cents) > most_cents * book.ticks_per_cent:
        raise Refusal("BAD_PRICE", f"a net price must be within {dollars(most_cents)} of zero")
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
    if settings.protections is not None and settings.protections.strategy_price_cents is not None:
        strategy_price.check(book, order, settings.protections.strategy_price_cents)


def screen(ledger: Ledger, book: StrategyBook, order: Order) -> None:
    """What an accepted order meets first, if an auction is running. It may be cancelled, or become a response."""
    auction = book.auction
    if order.terms.sweep and auction is not None and auction.kind == "COLA":
        order.role = "response"  # Rule 1080.07(e)(iv): a sweep is never shown, so cannot wait in the CBOOK
    if order.role == "response" and auction is not None:
        earlier = auction.response_like(order) if order.terms.sweep else None
        if earlier is not None:  # Rule 1080.07(d)(ii)(B)(2)
            ledger.cancel(earlier, "SWEEP_REPLACED: a later sweep at this price took its place")
        if auction.kind == "COOP" and order.terms.do_not_auction:  # Rule 1080.07(d)(ii)(A)(5)
            ledger.cancel(order, _NOT_OPEN)
    if order.live and not order.quantity:
        ledger.cancel(order, "SWEEP_REMOVED: a sweep of size zero only removes the earlier one")


def arrive(ledger: Ledger, book: StrategyBook, order: Order) -> None:
    book.enlist()
    if ledger.near_close():
        coop.await_opening(ledger, book)
    if book.state != "open":
        _arrive_before_opening(ledger, book, order)
        return
    if order.at_opening:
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
    matching.StrategyMatcher(ledger, book, True).take(order)
    if order.available:
        matching.cancel_unless_it_rests(ledger, order)
    if order.available:
        _rest(book, order)
        ledger.note(order, "Rule 1080.07(f)(i)", "placed on the CBOOK")


def _arrive_before_opening(ledger: Ledger, book: StrategyBook, order: Order) -> None:
    """Rule 1080.07(d)(ii)(A)(5). The strategy gets its COOP even if this order is cancelled."""
    if order.terms.do_not_auction or order.terms.sweep or (order.immediate and book.auction is None):
        ledger.cancel(order, _NOT_OPEN)
    else:
        _rest(book, order)
        ledger.note(order, "Rule 1080.07(d)(ii)", "joins the strategy's COOP")


def _rest(book: StrategyBook, order: Order) -> None:
    book.side(order.side).add(order, order.limit_cents, order.limit_cents)
    book.keep_track_of(order)


def paired(ledger: Ledger, book: StrategyBook, kind: AuctionKind) -> PairedAuction:
    return ComplexPixl(ledger, book) if kind == "PIXL" else ComplexSolicitation(ledger, book)


def review(ledger: Ledger, book: StrategyBook, firm: str, gives_way: Callable[[], bool] | None = None) -> bool:
    """Act on a change in the strategy's book or in one of its legs, which `firm` caused. Return whether it is done."""
    auction = book.auction
    if book.state != "open":
        coop.await_opening(ledger, book)
    elif auction is None or auction.paired:
        if not matching.review(ledger, book, gives_way):
            return False
        if auction is not None and paired(ledger, book, auction.kind).end_early_if_crossed(auction, firm):
            matching.review(ledger, book)
    if book.state == "open" and book.auction is None and book.is_empty():
        book.unwatch()
    return True


def conclude_auction(ledger: Ledger, book: StrategyBook, auction: Auction) -> None:
    if auction.paired:
        paired(ledger, book, auction.kind).conclude(auction, "timer")
    elif auction.kind == "COOP":
        coop.conclude(ledger, book, auction)
    else:
        cola.conclude(ledger, book, auction)


def halt(ledger: Ledger, book: StrategyBook) -> None:
    """A leg is halting. The strategy re-opens by a COOP (Rule 1080.07(d)(ii))."""
    auction = book.auction
    if auction is not None and auction.paired:
        paired(ledger, book, auction.kind).conclude(auction, "halt")
    elif auction is not None:
        auctions.end(ledger, auction, "halted")
    book.state, book.coop_due_ns = "halted", 0
    book.watch()
    for order in list(book.transients):
        if order.immediate or order.terms.do_not_auction or order.terms.sweep:
            ledger.cancel(order, "HALTED: a leg was halted, and this order does not wait")
