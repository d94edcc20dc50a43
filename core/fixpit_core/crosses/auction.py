"""What every auction has: a notice, a timer, and hidden responses that do not outlive it."""

from __future__ import annotations

from typing import Literal

from core.book import Book, Guest
from core.calendar import NS_PER_MS
from core.events import Concluded
from core.ledger import HISTORY_KEPT, Ledger
from core.order import Order
from core.prices import is_market
from core.refusal import Refusal

AuctionKind = Literal["SOLICITATION", "COOP", "COLA"]


class Auction:
    def __init__(self, id: str, kind: AuctionKind, symbol: str, started_ns: int, ends_ns: int) -> None:
        self.id = id
        self.kind: AuctionKind = kind
        self.symbol = symbol
        self.started_ns = started_ns
        self.ends_ns = ends_ns
        self.side = 0
        self.quantity = 0
        self.cents = 0  # a solicitation's stop price
        self.priority = 0  # orders with a later one arrived during the auction
        self.outcome = ""
        self.book: Book | None = None  # these three only while it runs
        self.orders: list[Order] = []  # the agency and solicited orders, or the COLA-eligible order
        self.responses: dict[Order, None] = {}

    def guests(self, side: int) -> list[Guest]:
        return [(order.limit_cents, order, order.tier) for order in self.responses if order.side == side]


def start(
    ledger: Ledger, kind: AuctionKind, book: Book, side: int, quantity: int, cents: int, lasts_ms: int
) -> Auction:
    # Rule 1081(ii)(A)(3): a Request for Response does not give the side.
    auction_id = ledger.announce(kind, book, 0 if kind == "SOLICITATION" else side, quantity, cents)
    auction = Auction(auction_id, kind, book.symbol, ledger.now_ns, ledger.now_ns + lasts_ms * NS_PER_MS)
    auction.side, auction.quantity, auction.cents = side, quantity, cents
    auction.book, auction.priority = book, ledger.last_priority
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
    auction.responses[order] = None
    rule = "Rule 1081(ii)(A)" if auction.kind == "SOLICITATION" else "Rule 1080.07"
    ledger.note(order, rule, f"held unseen as a response to auction {auction.id}")


def end(ledger: Ledger, auction: Auction, outcome: str) -> None:
    """Cancel the unexecuted responses (Rule 1081(ii)(I); Rule 1080.07(d)(ii)(B) and (e)(iv))."""
    for order in list(auction.responses):
        ledger.cancel(order, f"AUCTION_ENDED: auction {auction.id} is over, and a response does not rest")
    if auction.book is not None:
        auction.book.auction = None
    auction.book, auction.orders = None, []
    auction.outcome, auction.ends_ns = outcome, ledger.now_ns
    ledger.events.append(Concluded("auction", auction.kind, outcome))
