"""What the bots in one class want to do at one moment."""

from collections.abc import Iterator
from random import Random

from fixpit_core.complex.strategy import legs_of
from fixpit_core.exchange.exchange import CrossKind, Exchange
from fixpit_core.model.prices import BUY, SELL, SIDES
from fixpit_core.model.series import Series, parse_osi
from fixpit_core.model.terms import Capacity, Terms
from fixpit_core.state.auction import Auction
from fixpit_core.state.option_class import OptionClass
from fixpit_gateway.bots.model import black_scholes_cents
from fixpit_gateway.bots.recorded import Recorded
from fixpit_gateway.storage import commands as c

LEAD_SIZE = 50  # the least that the first market maker leaves on each side of a series
CUSTOMERS = c.Party("RETAIL", "bot")
_CROSSER = c.Party("BLOCKDESK", "bot")
_CROSSES: tuple[tuple[CrossKind, int], ...] = (("qcc", 1000), ("solicitation", 500), ("pixl", 50))


class Players:
    def __init__(
        self,
        exchange: Exchange,
        option_class: OptionClass,
        makers: list[str],
        stock_cents: float,
        volatility: float,
        chance: Random,
        recorded: Recorded,
    ) -> None:
        self._exchange = exchange
        self._class = option_class
        self._makers = makers
        self._stock_cents = stock_cents
        self._volatility = volatility
        self._chance = chance
        self._recorded = recorded

    def underlying(self) -> c.Command:
        cents = max(2, round(self._stock_cents))
        return c.SetUnderlying(
            self._class.symbol, cents - 1, cents + 1, self._class.short_sale_restricted, self._class.limit_state
        )

    def quotes(self, series: list[Series]) -> Iterator[c.Command]:
        """Away markets first, so that no quote here is repriced against one that is about to move.

        The first market maker always shows the best price, so that an order which may not route still fills.
        """
        for firm in self._makers:
            overtaken = [c.TwoSides(each.symbol, 0, 0, 0, 0) for each in series if self._is_overtaken(firm, each)]
            if overtaken:  # or the bots would trade with one another after a jump
                yield c.Quote(c.Party(firm, "bot"), overtaken)
        for market in self._exchange.markets.markets:
            if market != self._recorded.market:
                yield c.SetAway(market, [self._two_sides(each, 1.5, 10) for each in series])
        for firm in self._makers:
            widest, least = (1, 2 * LEAD_SIZE) if firm == self._makers[0] else (2, 10)
            yield c.Quote(c.Party(firm, "bot"), [self._two_sides(each, widest, least) for each in series])

    def customer_order(self, series: Series) -> c.Command:
        chance = self._chance
        side, kind = chance.choice(SIDES), chance.random()
        takes = kind < 0.6
        cents = self._price(side, self._value(series), -1.5 if takes else chance.uniform(0.3, 2))
        terms = Terms(routing="FIND") if kind < 0.3 else Terms(time_in_force="ioc") if takes else Terms()
        quantity = 400 if kind < 0.05 else chance.choice((1, 2, 5, 10, 20, 35))  # 400 clears the PBBO, and so routes
        return c.Enter(CUSTOMERS, c.Ticket(side, quantity, cents, terms, series.symbol))

    def cross(self, series: Series) -> c.Command:
        side, (kind, contracts) = self._chance.choice(SIDES), self._chance.choice(_CROSSES)
        quantity, cents = self._class.contracts(contracts), self._price(BUY, self._value(series), 0)
        sides: list[tuple[int, Capacity]] = [(side, "customer"), (-side, "firm")]
        tickets = [c.Ticket(each, quantity, cents, Terms(capacity), series.symbol) for each, capacity in sides]
        return c.Cross(_CROSSER, kind, tickets)

    def responses(self, auction: Auction) -> Iterator[c.Command]:
        """Like any responder they are not told a solicitation's side, so they answer on both."""
        legs = legs_of(auction.symbol) if "-" in auction.symbol else ()
        value = 0.0 if legs else self._value(parse_osi(auction.symbol))
        for leg in legs:
            worth = self._stock_cents / self._class.multiplier if leg.stock else self._value(parse_osi(leg.symbol))
            value += leg.side * leg.ratio * worth
        terms = Terms("market-maker", auction_id=auction.id)
        for firm in self._makers:
            for side in (-auction.side,) if auction.kind in ("COLA", "PIXL") else SIDES:
                quantity = max(1, (auction.quantity or 20) * self._chance.randint(20, 100) // 100)
                cents = round(value) - side * self._chance.randint(-2, 2)
                ticket = c.Ticket(side, quantity, cents, terms, "" if legs else auction.symbol, legs)
                yield c.Enter(c.Party(firm, "bot"), ticket)

    def _is_overtaken(self, firm: str, series: Series) -> bool:
        """Whether the value has moved through the firm's quote."""
        book = self._class.books.get(series.symbol)
        sides = [] if book is None else book.quotes.get(firm, [])
        if (best := self._recorded.best(series.symbol, self._class.increments)) is not None:
            return any(o.available and (o.side * (o.limit_cents - best[o.side]) > 0 or not best[o.side]) for o in sides)
        value = max(self._value(series), self._class.increments.low_cents)
        return any(order.available and order.side * (order.limit_cents - value) > 0 for order in sides)

    def _value(self, series: Series) -> float:
        if (recorded := self._recorded.value_cents(series.symbol)) is not None:
            return recorded
        return black_scholes_cents(series, self._stock_cents, self._volatility, self._exchange.ledger.now_ns)

    def _price(self, side: int, value: float, widths: float) -> int:
        """A valid price, so many half-spreads behind the value."""
        increments = self._class.increments
        cents = value - side * widths * (2 + value / 100)
        rounded = increments.round_down(int(cents)) if side == BUY else increments.round_up(int(cents) + 1)
        return max(rounded, increments.low_cents)

    def _near(self, side: int, best: dict[int, int], widest: float, least: int) -> tuple[int, int]:
        """A price and a size. The first market maker joins the recording, and the rest may be behind it."""
        cents = best[side]
        for _ in range(self._chance.randrange(3) if widest > 1 and cents else 0):
            cents = self._class.increments.behind(side, cents) or cents
        return cents, least + 10 * self._chance.randrange(10) if cents else 0

    def _two_sides(self, series: Series, widest: float, least: int) -> c.TwoSides:
        if (best := self._recorded.best(series.symbol, self._class.increments)) is not None:
            return c.TwoSides(
                series.symbol, *self._near(BUY, best, widest, least), *self._near(SELL, best, widest, least)
            )
        value, chance = self._value(series), self._chance
        bid, ask = (self._price(side, value, chance.uniform(1, widest)) for side in (BUY, SELL))
        bid_size, ask_size = (least + 10 * chance.randrange(10) for _ in SIDES)
        # Even what is worth nothing is bid for, so that any first order fills.
        return c.TwoSides(series.symbol, bid, bid_size, max(ask, self._class.increments.behind(SELL, bid)), ask_size)
