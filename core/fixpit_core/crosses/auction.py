"""What every auction has: a notice, a timer, and hidden responses that do not outlive it."""

from __future__ import annotations

from fixpit_core.model.calendar import NS_PER_MS
from fixpit_core.model.prices import is_market
from fixpit_core.model.refusal import Refusal
from fixpit_core.state.auction import Auction, AuctionKind
from fixpit_core.state.book import Book
from fixpit_core.state.events import Concluded
from fixpit_core.state.ledger import HISTORY_KEPT, Ledger
from fixpit_core.state.order import Order


def start(
    ledger: Ledger, kind: AuctionKind, book: Book, side: int, quantity: int, cents: int, lasts_ms: int
) -> Auction:
    # Rule 1081(ii)(A)(3): a Request for Response does not give the side.
    auction_id = ledger.announce(kind, book, 0 if kind == "SOLICITATION" else side, quantity, cents)
    auction = Auction(auction_id, kind, book.symbol, ledger.now_ns, ledger.now_ns + lasts_ms * NS_PER_MS)
    auction.side, auction.quantity, auction.cents = side, quantity, cents
    auction.book, auction.priority = book, ledger.last_priority
    auction.ticks_per_cent = book.ticks_per_cent
    book.auction = ledger.auctions[auction_id] = auction
    ledger.timers.set(auction.ends_ns, "auction", auction_id)
    if len(ledger.auctions) > HISTORY_KEPT:
        oldest = next(iter(ledger.auctions.values()))
        if oldest.outcome:
            del ledger.auctions[oldest.id]
    return auction


def answered_by(order: Order) -> Auction:
    """The running auction that a response names."""
    auction, book = order.book.auction, order.book
    if book.state == "halted" and auction is None:
        raise Refusal("HALTED", f"{book.symbol} is halted, so takes no responses (Rule 1047)")
    if auction is None or auction.id != order.terms.auction_id:
        raise Refusal("UNKNOWN_AUCTION", f"no auction {order.terms.auction_id} is running in {book.symbol}")
    if is_market(order.limit_cents) or order.stop_cents:
        raise Refusal("BAD_RESPONSE", "a response must be a limit order")
    return auction


def hold_response(ledger: Ledger, auction: Auction, order: Order) -> None:
    order.place = "auction"
    auction.add_response(order)
    rule = {"SOLICITATION": "Rule 1081(ii)(A)", "PIXL": "Rule 1087"}.get(auction.kind, "Rule 1080.07")
    ledger.note(order, rule, f"held unseen as a response to auction {auction.id}")


def seat_responses(book: Book, auction: Auction, side: int) -> None:
    """Put one side's responses in the book for the auction's last moment, to trade as any order would."""
    for order in [order for order in auction.responses if order.side == side and order.place == "auction"]:
        book.side(side).add(order, order.limit_cents, order.limit_cents)


def end(ledger: Ledger, auction: Auction, outcome: str) -> None:
    """Cancel the unexecuted responses (Rule 1081(ii)(I); Rule 1080.07(d)(ii)(B) and (e)(iv))."""
    for order in [order for order in auction.responses if order.live]:
        ledger.cancel(order, f"AUCTION_ENDED: auction {auction.id} is over, and a response does not rest")
    if auction.book is not None:
        auction.book.auction = None
    auction.close()
    auction.outcome, auction.ends_ns = outcome, ledger.now_ns
    ledger.events.append(Concluded("auction", auction.kind, outcome))
