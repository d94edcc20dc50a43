"""Carrying out the commands of gateway.commands."""

from typing import assert_never

from core.complex.strategy import complex_order
from core.exchange import Exchange
from core.order import Order, Owner
from core.prices import MARKET_CENTS
from core.refusal import Refusal
from core.series import is_osi, parse_osi
from gateway import commands as c
from gateway.desk import Desk


def perform(desk: Desk, command: c.Command) -> list[Order]:
    """Return the orders that the command entered or named. Raises Refusal."""
    try:
        if isinstance(command, c.Enter | c.Replace | c.Cross | c.Quote | c.CancelOrder):
            return _trade(desk.exchange, command)
        _operate(desk, command)
        return []
    finally:
        desk.settle()


def find_order(exchange: Exchange, order_id: int) -> Order:
    order = exchange.registry.orders.get(order_id)
    if order is None:
        raise Refusal("UNKNOWN_ORDER", f"there is no order {order_id}, or it finished too long ago to be kept")
    return order


def _trade(exchange: Exchange, command: c.Enter | c.Replace | c.Cross | c.Quote | c.CancelOrder) -> list[Order]:
    if isinstance(command, c.CancelOrder):
        order = find_order(exchange, command.order_id)
        if not order.live:
            raise Refusal("TOO_LATE", f"the order is already {order.status}")
        exchange.operator_cancel([order])
        return [order]
    party = command.party
    owner = exchange.registry.owner(party.owner_name, party.firm, party.floor_broker)
    match command:
        case c.Enter():
            orders = [_order(exchange, owner, command.ticket)]
            exchange.submit(orders[0])
        case c.Replace():
            orders = [find_order(exchange, command.order_id)]
            if orders[0].owner is not owner:
                raise Refusal("NOT_YOURS", f"order {command.order_id} is {orders[0].owner.name}'s to replace")
            exchange.replace(orders[0].cl_ord_id, _order(exchange, owner, command.ticket))
        case c.Cross():
            orders = [_order(exchange, owner, side, number) for number, side in enumerate(command.sides)]
            exchange.cross(command.kind, orders)
        case c.Quote():
            orders = []
            for each in command.quotes:
                book = exchange.listings.book(each.series)
                exchange.quote(owner, "QUOTE", book, each.bid_cents, each.bid_size, each.ask_cents, each.ask_size)
                orders += book.quotes.get(party.firm, [])
    return orders


def _order(exchange: Exchange, owner: Owner, ticket: c.Ticket, number: int = 0) -> Order:
    cl_ord_id = ticket.cl_ord_id or f"#{exchange.ledger.last_exec_id + 1 + number}"
    side, quantity, cents, terms = ticket.side, ticket.quantity, ticket.limit_cents, ticket.terms
    if ticket.legs:
        return complex_order(
            exchange.listings, owner, cl_ord_id, ticket.legs, side, quantity, cents, terms, ticket.mark
        )
    book = exchange.listings.book(ticket.series)
    order = Order(owner, cl_ord_id, book, side, quantity, side * MARKET_CENTS if cents is None else cents, terms)
    order.stop_cents = ticket.stop_cents
    return order


def _operate(desk: Desk, command: c.Command) -> None:
    exchange, listings = desk.exchange, desk.exchange.listings
    match command:
        case c.SetAway():
            for each in command.quotes:
                book = listings.book(each.series)
                exchange.set_away(book, command.market, each.bid_cents, each.bid_size, each.ask_cents, each.ask_size)
        case c.SetAwayBehaviour():
            exchange.set_away_behaviour(command.market)
        case c.SetUnderlying():
            exchange.set_underlying(command.root, command.bid_cents, command.ask_cents, command.short_sale_restricted)
        case c.Halt() if is_osi(command.symbol):
            exchange.day.halt_series([listings.book(command.symbol)])
        case c.Halt():
            exchange.day.halt_class(listings.option_class(command.symbol))
        case c.Open() if is_osi(command.symbol):
            exchange.day.open_series(listings.book(command.symbol))
        case c.Open():
            exchange.day.open_class(listings.option_class(command.symbol))
        case c.ListClass():
            exchange.list_class(command.settings)
        case c.ListSeries():
            exchange.list_series([parse_osi(symbol) for symbol in command.symbols])
        case c.CorrectTrade():
            exchange.correct_trade(command.trade_id, command.quantity, command.cents)
        case c.Advance():
            desk.advance(command.to_ns)
        case c.EndDay():
            exchange.day.end()
        case c.Reset():
            desk.reset(desk.setup.start_ns if desk.setup.clock == "manual" else exchange.ledger.now_ns)
        case c.CancelSession():
            exchange.operator_cancel(list(desk.members.named(command.session).owner.live))
        case c.RejectNext():
            desk.members.named(command.session).orders_to_reject = command.count
        case c.FreeIds():
            exchange.registry.free_ids(desk.members.named(command.session).owner)
        case c.CancelOnDisconnect():
            orders = list(desk.members.named(command.session).owner.live)
            exchange.cancel_all(orders, "DISCONNECTED: the session ended, and has cancel_on_disconnect set")
        case c.Enter() | c.Replace() | c.Cross() | c.Quote() | c.CancelOrder():
            raise TypeError(command)
        case _:
            assert_never(command)
