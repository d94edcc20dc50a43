"""A paired auction in a strategy. The paragraphs cited are Rule 1081's."""

from __future__ import annotations

from typing import Final

from fixpit_core.complex import matching
from fixpit_core.complex.coop import cancel_what_cannot_rest
from fixpit_core.complex.leg_markets import LegMarkets
from fixpit_core.complex.leg_prices import LegPricer, Pricing
from fixpit_core.complex.legging import lot_limit_cents
from fixpit_core.complex.matching import SHORT_SALE_REASON, sells_short
from fixpit_core.crosses.paired import PairedAuction
from fixpit_core.model.prices import MARKET_CENTS, SIDES, capped, reaches, through
from fixpit_core.model.refusal import Refusal
from fixpit_core.orders import checks
from fixpit_core.state.auction import Auction
from fixpit_core.state.book import HiddenInterest
from fixpit_core.state.events import Mechanism
from fixpit_core.state.ledger import NO_STEPS, Ledger
from fixpit_core.state.level import Level
from fixpit_core.state.order import Order
from fixpit_core.state.strategy_book import StrategyBook

NO_LEG_PRICES: Final = "NO_LEG_PRICES: no leg prices add up to the net price within the leg markets and spread priority"


class InStrategy(PairedAuction):
    def __init__(self, ledger: Ledger, book: StrategyBook) -> None:
        super().__init__(ledger, book)
        self.strategy = book

    def market_cents(self, side: int, penny: int) -> int | None:
        return self.strategy.cpbbo_cents(side, penny)

    def exchange_cents(self, side: int, penny: int) -> int | None:
        return self.strategy.cpbbo_cents(side, penny)

    def customer_reaches(self, side: int, cents: int) -> bool:
        """(ii)(E)(4) and (H): a customer on the CBOOK; at the best price of a leg, with the cPBBO at the price; or
        anywhere in a leg, with the cPBBO through it."""
        book = self.strategy
        legs_cents, markets = book.cpbbo_cents(side, 1), LegMarkets(book)
        if legs_cents is not None and through(side, legs_cents, cents):
            in_legs = any(markets.best_customer_cents(leg, side) is not None for leg in book.legs)
        else:
            in_legs = legs_cents == cents and book.customer_in_legs(side)
        return in_legs or super().customer_reaches(side, cents)

    def check_legs_open(self) -> None:
        for leg_book in self.strategy.option_books:
            checks.check_open(leg_book, "cross")

    def check_betters_market(self, side: int, cents: int, penny: int) -> None:
        """(i)(C)."""
        book = self.strategy
        bests = {"cPBBO": book.cpbbo_cents(side, penny), "CBOOK": book.side(side).displayed_cents()}
        for name, best_cents in bests.items():
            if best_cents is not None and reaches(side, best_cents, cents):
                raise Refusal("STOP_NOT_IMPROVED", f"the price must better the {name} at {book.dollars(best_cents)}")

    def check_divides(self, agency: Order, contra: Order, cents: int) -> None:
        if contra.per_lot(cents) != lot_limit_cents(contra) or cents % agency.penny:
            lot = contra.lot if cents % agency.penny == 0 else agency.lot
            raise Refusal("BAD_INCREMENT", f"the net price must divide by {lot}, as the ratios do")

    def check_customer_cross(self, agency: Order, contra: Order, cents: int) -> None:
        """(v): beyond (i)(C), no price betters a market order that waits for the COOP."""
        if any(self.book.side(side).level_at(side * MARKET_CENTS) for side in SIDES):
            raise Refusal("STOP_NOT_IMPROVED", "a market order waits in the CBOOK; send the cross once that has opened")

    def start(self, agency: Order, contras: list[Order], cents: int) -> None:
        """(i)(E): the pair opens its strategy at once, so orders that were waiting for a COOP meet an open book."""
        ledger, book = self.ledger, self.strategy
        self.check_divides(agency, contras[0], cents)
        contras[0].book = book  # a strategy that is new has been given a book for each side
        super().start(agency, contras, cents)
        book.enlist()
        if book.state != "open":
            book.state, book.coop_due_ns = "open", 0
            matching.review(ledger, book)
            cancel_what_cannot_rest(ledger, book)

    def interest_reaching(self, auction: Auction, cents: int) -> list[Level]:
        contras = self.strategy.side(-auction.side)
        hidden, displayed = auction.response_interest(contras.side), self.strategy.side(auction.side).best()
        for order in contras.hidden.fitting(cents, auction.quantity):  # through neither the CBOOK nor the cPBBO
            price = capped(order.side, order.limit_cents, None if displayed is None else displayed.cents)
            price = capped(order.side, price, self.strategy.cpbbo_cents(auction.side, order.penny))
            hidden.append(HiddenInterest(price, order, order.tier))
        return contras.ladder(cents, hidden)

    def trade_pair(self, agency: Order, contra: Order, cents: int, mechanism: Mechanism, ordered: bool) -> str:
        book, short = self.strategy, sells_short(agency) or sells_short(contra)
        pricer = LegPricer(LegMarkets(book), "anywhere" if ordered else "spread-priority", agency.side)
        legs = pricer.prices(cents, short)
        if legs is None:
            return NO_LEG_PRICES if pricer.prices(cents) is None else SHORT_SALE_REASON
        matching.trade(self.ledger, book, agency, contra, agency.available, Pricing(cents, legs), mechanism, NO_STEPS)
        return ""
