"""The plain calls for orders, quotes, crosses and responses. They only send, so both clients share them."""

import inspect
import warnings
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Literal, Unpack, cast

from fixpit_client.insider import insider_at
from fixpit_client.instruments import Instrument, instrument_fields, read_instrument, read_series, root_of
from fixpit_client.message import Fields, Message, Pairs, to_pairs
from fixpit_client.message_types import type_code
from fixpit_client.nasdaq import answering
from fixpit_client.order import Order, check_order
from fixpit_client.session import timestamp
from fixpit_client.spelling import one_of
from fixpit_client.tracker import Tracker
from fixpit_client.vocabulary import (
    CAPACITIES,
    CROSS_KINDS,
    SIDES,
    CrossSide,
    Leg,
    OrderOptions,
    Price,
    Side,
    check_quantity,
    code_for,
    cross_sides,
    order_fields,
    osi,
    price_text,
    series_in,
)


class CapacityWarning(UserWarning):
    """An assigned market maker's order gave no capacity, and so went in as a public customer's."""


class Trader(Tracker):
    """An instrument is an OSI symbol, a strategy's symbol or its legs. An order with no price is a market order."""

    @cached_property
    def _roots_checked(self) -> set[str]:
        """For an order with no capacity."""
        return set()

    def send(self, msg_type: str, fields: Fields = ()) -> None:
        """Send any message, as in `send("H", "11=ID1")`. The header and trailer are added."""
        self._by_number.pop(str(self._post(type_code(msg_type), fields)), None)
        self._sent()

    def buy(
        self, quantity: int, what: Instrument, price: Price | None = None, **options: Unpack[OrderOptions]
    ) -> Order:
        """Buy a series, or a spread's legs as they are written."""
        return self.order("buy", quantity, what, price, **options)

    def sell(
        self, quantity: int, what: Instrument, price: Price | None = None, **options: Unpack[OrderOptions]
    ) -> Order:
        """Sell a series, or a spread's legs as they are written."""
        return self.order("sell", quantity, what, price, **options)

    def order(
        self, side: Side, quantity: int, what: Instrument, price: Price | None = None, **options: Unpack[OrderOptions]
    ) -> Order:
        """Enter an order on either side."""
        check_quantity(quantity)
        order = Order(options.get("cl_ord_id") or self._new_id(), read_instrument(what), _side(side))
        if options.get("capacity") is None and 204 not in dict(to_pairs(options.get("fields", ()))):
            if self.capacity is None:
                self._warn_if_assigned(order.instrument)
            else:
                options["capacity"] = self.capacity
        self._enter(order, order.cl_ord_id, [], quantity, price, options)
        return order

    def respond(
        self, notice: Message, side: Side, quantity: int, price: Price, **options: Unpack[OrderOptions]
    ) -> Order:
        """Answer the auction that a notice (35=R) announced, in its series or strategy."""
        if not isinstance(notice, Message) or 131 not in notice:
            raise TypeError(f"respond takes an auction's notice first, as expect('R') returns it; not {notice!r}")
        options["auction_id"] = notice[131]
        if self.dialect == "nasdaq":  # the notice may be another session's
            options["fields"] = answering([notice], notice[131], to_pairs(options.get("fields", ())))
        return self.order(side, quantity, _announced(notice), price, **options)

    def replace(
        self, order: Order, quantity: int | None = None, price: Price | None = None, **options: Unpack[OrderOptions]
    ) -> None:
        """Change an order. What is not given stays as it is; `quantity` is the new total."""
        check_order(order)
        if order.side is None:
            raise ValueError("a quote is replaced by sending another")
        old_quantity, old_price, old_options = order._asked[order.cl_ord_id]
        new_id = options.get("cl_ord_id") or self._new_id()
        quantity, price = old_quantity if quantity is None else quantity, old_price if price is None else price
        self._enter(order, new_id, [(41, order.cl_ord_id)], quantity, price, old_options | options)

    def cancel(self, order: Order) -> None:
        """Cancel an order. If that is refused, the refusal is in `order.refusals`."""
        check_order(order)
        if order.side is None:
            raise ValueError("a quote is removed by sending another with no size")
        new_id, symbol = self._new_id(), order.instrument if isinstance(order.instrument, str) else None
        order._asked[new_id] = order._asked[order.cl_ord_id]
        fields = {11: new_id, 41: order.cl_ord_id, 55: symbol, 54: SIDES[order.side], 60: timestamp()}
        self._track("F", to_pairs(fields), {new_id: order})

    def cancel_all(self) -> None:
        """Cancel all of this session's orders."""
        self.send("q", {11: self._new_id(), 530: 7, 60: timestamp()})

    def kill(self, firm: str | None = None) -> None:
        """Trip the kill switch of this session's firm. Name the firm if it is not the CompID."""
        self.send("UDA", {1770: self._new_id(), 1772: 1, 1324: "D", 1671: 1, 1691: firm or self.comp_id, 1693: 59})

    def quote(
        self,
        series: str,
        bid: Price | None = None,
        bid_size: int = 0,
        ask: Price | None = None,
        ask_size: int = 0,
        *,
        reenter: bool = False,
    ) -> Order:
        """Replace this market maker's quote in a series. A side of size 0 is absent. `reenter` ends a purge."""
        quote = Order(self._new_id(), read_series(series), None)
        prices = {
            132: price_text(bid),
            133: price_text(ask),
            134: bid_size,
            135: ask_size,
            20010: "Y" if reenter else None,
        }
        self._track("S", to_pairs({117: quote.cl_ord_id, 55: series} | prices), {quote.cl_ord_id: quote})
        return quote

    def cross(
        self,
        kind: Literal["solicitation", "qcc", "pixl"],
        what: Instrument,
        price: Price,
        sides: Sequence[CrossSide],
        *,
        agency_price: Price | None = None,
        auto_match: bool | Price = False,
        share: int | None = None,
        fields: Fields = (),
    ) -> list[Order]:
        """Enter a cross, the agency or originating side first. Return an order for each side."""
        instrument, mechanism = read_instrument(what), code_for("kind", CROSS_KINDS, kind)
        sides = [each._replace(side=_side(each.side)) for each in cross_sides(sides)]
        head = {548: self._new_id(), 9373: mechanism, 40: 2, 44: price_text(price), 20001: price_text(agency_price)}
        if mechanism != "P" and (auto_match is not False or share is not None):
            raise ValueError("auto_match and share are for a PIXL")
        head |= (
            {9043: 1 if auto_match else None}
            if isinstance(auto_match, bool)
            else {9043: 2, 9044: price_text(auto_match)}
        )
        pairs = [*to_pairs(head | {9204: share}), (60, timestamp()), *to_pairs(fields), *instrument_fields(instrument)]
        pairs.append((552, str(len(sides))))
        orders = []
        for side, quantity, capacity, mark in sides:
            orders.append(Order(self._new_id(), instrument, side))
            orders[-1]._asked[orders[-1].cl_ord_id] = (quantity, price, {"capacity": capacity})
            entry = {54: SIDES[side], 11: orders[-1].cl_ord_id, 38: quantity}
            pairs += to_pairs(
                entry | {204: code_for("capacity", CAPACITIES, capacity), 20003: code_for("stock_mark", SIDES, mark)}
            )
        self._track("s" if isinstance(instrument, str) else "As", pairs, {order.cl_ord_id: order for order in orders})
        return orders

    def solicit(self, side: Side, quantity: int, what: Instrument, price: Price) -> tuple[Order, Order]:
        """The usual solicitation: a public customer's order on `side`, against a firm's."""
        agency, solicited = self.cross("solicitation", what, price, _customer_and_firm(side, quantity))
        return agency, solicited

    def pixl(
        self,
        side: Side,
        quantity: int,
        what: Instrument,
        price: Price,
        *,
        auto_match: bool | Price = False,
        share: int | None = None,
    ) -> tuple[Order, Order]:
        """The usual PIXL: a public customer's order on `side`, which a firm's initiating order stops at `price`.

        The initiator auto-matches at any price if `auto_match` is True, or as far as that price. `share` lowers its
        percentage, and 0 surrenders it. To improve the stop, `replace` the initiating order.
        """
        sides = _customer_and_firm(side, quantity)
        agency, initiating = self.cross("pixl", what, price, sides, auto_match=auto_match, share=share)
        return agency, initiating

    def qcc(self, side: Side, quantity: int, series: str, price: Price) -> tuple[Order, Order]:
        """The usual QCC: a public customer's order on `side`, against a firm's."""
        originating, contra = self.cross("qcc", series, price, _customer_and_firm(side, quantity))
        return originating, contra

    def _warn_if_assigned(self, what: str | list[Leg]) -> None:
        """Once for each class. With no API to ask, an accepted quote shows that the firm is assigned."""
        root = root_of(what)
        if root in self._roots_checked:
            return
        insider = insider_at(self.host, self.port)
        if insider is not None:
            self._roots_checked.add(root)
        if root in self._roots_quoted or (insider is not None and insider.is_assigned(self.comp_id, root)):
            self._roots_checked.add(root)
            text = (
                f"{self.comp_id} is an assigned market maker in {root}, but its order gives no capacity, so it goes in"
                " as a public customer's and has a customer's priority. Give capacity='market-maker', or 'customer',"
                " to the client or to the order"
            )
            warnings.warn(text, CapacityWarning, stacklevel=_callers_level())

    def _enter(
        self, order: Order, cl_ord_id: str, former: Pairs, quantity: int, price: Price | None, options: OrderOptions
    ) -> None:
        assert order.side is not None
        order._asked[cl_ord_id] = (quantity, price, options)
        code = ("G" if former else "D") if isinstance(order.instrument, str) else "AC" if former else "AB"
        pairs = [(11, cl_ord_id), *former, (60, timestamp()), *order_fields(order.side, quantity, price, options)]
        self._track(code, pairs + instrument_fields(order.instrument), {cl_ord_id: order})


def _side(side: str) -> Side:
    return cast(Side, one_of("side", SIDES, side))


def _callers_level() -> int:
    """So that a warning points at the user's line, however many of our calls lie between."""
    level, frame = 0, inspect.currentframe()
    while frame is not None and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        level, frame = level + 1, frame.f_back
    return level


def _customer_and_firm(side: Side, quantity: int) -> list[CrossSide]:
    check_quantity(quantity)
    return [CrossSide(side, quantity), CrossSide("sell" if _side(side) == "buy" else "buy", quantity, "firm")]


def _announced(notice: Message) -> Instrument:
    root = notice[55]
    if 555 not in notice:
        return series_in(notice)
    # Only the stock lacks an expiry and a strike, and it comes last.
    options = zip(notice.all(611), notice.all(608), notice.all(612), strict=False)
    symbols = [*(osi(root, day, "C" if kind == "OC" else "P", strike) for day, kind, strike in options), root]
    legs = zip(symbols, notice.all(624), notice.all(623), strict=False)
    return [Leg(symbol, "buy" if side == "1" else "sell", int(ratio)) for symbol, side, ratio in legs]
