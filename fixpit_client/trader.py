"""The plain calls for orders, quotes, crosses and responses. They only send, so both clients share them."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Literal, Unpack

from fixpit_client.message import Fields, Message, Pairs, to_pairs
from fixpit_client.order import Order, Status
from fixpit_client.session import Session, timestamp
from fixpit_client.vocabulary import (
    CAPACITIES,
    SIDES,
    CrossSide,
    Leg,
    OrderOptions,
    Price,
    Side,
    code_for,
    instrument_fields,
    order_fields,
    osi,
    price_text,
)

Instrument = str | Sequence[Leg]


class Trader(Session):
    """An instrument is an OSI symbol, or a list of legs. An order with no price is a market order."""

    id_prefix = ""
    """Put before each ClOrdID that is made up. Set it if the venue has seen this CompID's orders today."""

    _ids_made = 0

    @cached_property
    def _by_id(self) -> dict[str, Order]:
        return {}

    @cached_property
    def _by_order_id(self) -> dict[str, Order]:
        return {}

    @cached_property
    def _by_number(self) -> dict[str, list[Order]]:
        """By the MsgSeqNum that they were sent with, which is all that a Reject names."""
        return {}

    def _sent(self) -> None:
        """Called after each call below has sent its message."""

    def send(self, msg_type: str, fields: Fields = ()) -> None:
        """Send any message, as in `send("H", "11=ID1")`. The header and trailer are added."""
        self._by_number.pop(str(self._post(msg_type, fields)), None)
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
        order = Order(options.get("cl_ord_id") or self._new_id(), _instrument(what), side)
        self._enter(order, order.cl_ord_id, [], quantity, price, options)
        return order

    def respond(
        self, notice: Message, side: Side, quantity: int, price: Price, **options: Unpack[OrderOptions]
    ) -> Order:
        """Answer the auction that a notice (35=R) announced, in its series or strategy."""
        options["auction_id"] = notice[131]
        return self.order(side, quantity, _announced(notice), price, **options)

    def replace(
        self, order: Order, quantity: int | None = None, price: Price | None = None, **options: Unpack[OrderOptions]
    ) -> None:
        """Change an order. What is not given stays as it is; `quantity` is the new total."""
        if order.side is None:
            raise ValueError("a quote is replaced by sending another")
        old_quantity, old_price, old_options = order._asked[order.cl_ord_id]
        new_id = options.get("cl_ord_id") or self._new_id()
        quantity, price = old_quantity if quantity is None else quantity, old_price if price is None else price
        self._enter(order, new_id, [(41, order.cl_ord_id)], quantity, price, old_options | options)

    def cancel(self, order: Order) -> None:
        """Cancel an order. If that is refused, the refusal is in `order.refusals`."""
        if order.side is None:
            raise ValueError("a quote is removed by sending another with no size")
        new_id, symbol = self._new_id(), order.instrument if isinstance(order.instrument, str) else None
        order._asked[new_id] = order._asked[order.cl_ord_id]
        fields = {11: new_id, 41: order.cl_ord_id, 55: symbol, 54: code_for(SIDES, order.side), 60: timestamp()}
        self._track("F", to_pairs(fields), {new_id: order})

    def cancel_all(self) -> None:
        """Cancel all of this session's orders."""
        self.send("q", {11: self._new_id(), 530: 7, 60: timestamp()})

    def quote(
        self, series: str, bid: Price | None = None, bid_size: int = 0, ask: Price | None = None, ask_size: int = 0
    ) -> Order:
        """Replace this market maker's quote in a series. A side of size 0 is absent."""
        quote = Order(self._new_id(), series, None)
        prices = {132: price_text(bid), 133: price_text(ask), 134: bid_size, 135: ask_size}
        self._track("S", to_pairs({117: quote.cl_ord_id, 55: series} | prices), {quote.cl_ord_id: quote})
        return quote

    def cross(
        self,
        kind: Literal["solicitation", "qcc"],
        what: Instrument,
        price: Price,
        sides: Sequence[CrossSide],
        *,
        agency_price: Price | None = None,
        fields: Fields = (),
    ) -> list[Order]:
        """Enter a cross, the agency or originating side first. Return an order for each side."""
        instrument, mechanism = _instrument(what), code_for({"solicitation": "S", "qcc": "Q"}, kind)
        head = {548: self._new_id(), 9373: mechanism, 40: 2, 44: price_text(price), 20001: price_text(agency_price)}
        pairs = [*to_pairs(head), (60, timestamp()), *to_pairs(fields), *instrument_fields(instrument)]
        pairs.append((552, str(len(sides))))
        orders = []
        for side, quantity, capacity, mark in (CrossSide(*each) for each in sides):
            orders.append(Order(self._new_id(), instrument, side))
            orders[-1]._asked[orders[-1].cl_ord_id] = (quantity, price, {"capacity": capacity})
            entry = {54: code_for(SIDES, side), 11: orders[-1].cl_ord_id, 38: quantity}
            pairs += to_pairs(entry | {204: code_for(CAPACITIES, capacity), 20003: code_for(SIDES, mark)})
        self._track("s" if isinstance(instrument, str) else "As", pairs, {order.cl_ord_id: order for order in orders})
        return orders

    def solicit(self, side: Side, quantity: int, what: Instrument, price: Price) -> tuple[Order, Order]:
        """The usual solicitation: a public customer's order on `side`, against a firm's."""
        agency, solicited = self.cross("solicitation", what, price, _customer_and_firm(side, quantity))
        return agency, solicited

    def qcc(self, side: Side, quantity: int, series: str, price: Price) -> tuple[Order, Order]:
        """The usual QCC: a public customer's order on `side`, against a firm's."""
        originating, contra = self.cross("qcc", series, price, _customer_and_firm(side, quantity))
        return originating, contra

    def _enter(
        self, order: Order, cl_ord_id: str, former: Pairs, quantity: int, price: Price | None, options: OrderOptions
    ) -> None:
        assert order.side is not None
        order._asked[cl_ord_id] = (quantity, price, options)
        code = ("G" if former else "D") if isinstance(order.instrument, str) else "AC" if former else "AB"
        pairs = [(11, cl_ord_id), *former, (60, timestamp()), *order_fields(order.side, quantity, price, options)]
        self._track(code, pairs + instrument_fields(order.instrument), {cl_ord_id: order})

    def _track(self, code: str, pairs: Pairs, orders: dict[str, Order]) -> None:
        self._by_number[str(self._post(code, pairs))] = list(orders.values())
        self._by_id.update(orders)
        self._sent()

    def _new_id(self) -> str:
        self._ids_made += 1
        return f"{self.id_prefix}{self.comp_id}-{self._ids_made}"

    def _on_message(self, message: Message) -> None:
        order = self._by_id.get(message.get(11) or message.get(117))
        if message.type in ("3", "j"):
            for each in self._by_number.get(message.get(45), []):
                each.refusals.append(message)
                each._text = message.get(58)
        elif order is not None and message.type == "8":
            self._on_report(order, message)
        elif order is not None:
            order.refusals.append(message)
            order._text = message.get(58)

    def _on_report(self, order: Order, report: Message) -> None:
        order = self._by_order_id.get(report[37], order)  # a ClOrdID used twice names two orders
        if order.reports and report[150] == "8":  # it refuses a raw message that used this order's ClOrdID
            return
        self._by_order_id[report[37]] = order
        order.cl_ord_id, order._text = report[11], report.get(58, order._text)
        (order.leg_reports if report.get(442) == "2" else order.reports).append(report)

    def _reached(self, order: Order, status: Status | None, filled: int) -> tuple[Callable[[], bool], str]:
        def reached() -> bool:
            heard = order.status != "pending" if status is None else order.status == status
            return heard and order.filled >= filled

        return reached, f"{order.cl_ord_id} to be {status or 'answered'}" + (f" with {filled} filled" if filled else "")


def _instrument(what: Instrument) -> str | list[Leg]:
    return what if isinstance(what, str) else list(what)


def _customer_and_firm(side: Side, quantity: int) -> list[CrossSide]:
    return [CrossSide(side, quantity), CrossSide("sell" if side == "buy" else "buy", quantity, "firm")]


def _announced(notice: Message) -> Instrument:
    root = notice[55]
    if 555 not in notice:
        expiry = notice.get(541) or notice[200] + notice[205]
        return osi(root, expiry, "C" if notice[201] == "1" else "P", notice[202])
    # Only the stock lacks an expiry and a strike, and it comes last.
    options = zip(notice.all(611), notice.all(608), notice.all(612), strict=False)
    symbols = [*(osi(root, day, "C" if kind == "OC" else "P", strike) for day, kind, strike in options), root]
    legs = zip(symbols, notice.all(624), notice.all(623), strict=False)
    return [Leg(symbol, "buy" if side == "1" else "sell", int(ratio)) for symbol, side, ratio in legs]
