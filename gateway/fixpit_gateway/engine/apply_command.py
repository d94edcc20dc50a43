"""Carrying out a command that did not come as a FIX message. Live work and recovery both come through here."""

from typing import assert_never

from fixpit_core.complex.strategy import complex_order
from fixpit_core.exchange import on_demand
from fixpit_core.exchange.exchange import Exchange
from fixpit_core.model.prices import MARKET_CENTS
from fixpit_core.model.refusal import Refusal
from fixpit_core.model.series import is_osi, parse_osi
from fixpit_core.state.order import Order, Owner
from fixpit_gateway.engine.apply_message import release
from fixpit_gateway.engine.dispatcher import Dispatcher
from fixpit_gateway.engine.replaying import apply_replay
from fixpit_gateway.storage import commands as c


def apply_command(dispatcher: Dispatcher, command: c.Command) -> list[Order]:
    """Return the orders that the command entered or named. Raises Refusal."""
    try:
        return _apply(dispatcher, command)
    finally:
        dispatcher.settle()


def _apply(dispatcher: Dispatcher, command: c.Command) -> list[Order]:
    exchange, listings = dispatcher.exchange, dispatcher.exchange.listings
    match command:
        case c.Enter():
            order = _order(exchange, _owner(exchange, command.party), command.ticket)
            exchange.submit(order)
            return [order]
        case c.Replace():
            return [_replace(exchange, command)]
        case c.Cross():
            owner = _owner(exchange, command.party)
            sides = [_order(exchange, owner, side, number) for number, side in enumerate(command.sides)]
            exchange.cross(command.kind, sides)
            return sides
        case c.Quote():
            return _quote(exchange, command)
        case c.CancelOrder():
            return [_cancel(exchange, command.order_id)]
        case c.SetAway():
            for each in command.quotes:
                book = listings.book(each.series)
                exchange.set_away(book, command.market, each.bid_cents, each.bid_size, each.ask_cents, each.ask_size)
        case c.SetAwayBehaviour():
            exchange.set_away_behaviour(command.market)
        case c.SetUnderlying():
            exchange.set_underlying(
                command.root, command.bid_cents, command.ask_cents, command.short_sale_restricted, command.limit_state
            )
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
        case c.ListOnDemand():
            on_demand.add(exchange, command.classes, [parse_osi(symbol) for symbol in command.symbols])
        case c.TakeBack():
            on_demand.take_back(exchange, command.roots, command.symbols)
        case c.CorrectTrade():
            exchange.correct_trade(command.trade_id, command.quantity, command.cents)
        case c.Replay():
            apply_replay(dispatcher, command)
        case c.Advance():
            dispatcher.advance(command.to_ns)
        case c.EndDay():
            exchange.day.end()
        case c.Reset():
            dispatcher.reset(dispatcher.setup.first_ns(exchange.ledger.now_ns))
        case c.CancelSession():
            exchange.operator_cancel(dispatcher.members.named(command.session).owner.live_orders())
        case c.RejectNext():
            dispatcher.members.named(command.session).orders_to_reject = command.count
        case c.FreeIds():
            exchange.order_index.free_ids(dispatcher.members.named(command.session).owner)
        case c.CancelOnDisconnect():
            orders = dispatcher.members.named(command.session).owner.live_orders()
            exchange.cancel_all(orders, "DISCONNECTED: the session ended, and has cancel_on_disconnect set")
        case c.Kill():
            exchange.kill(command.firm, "operator", "the operator tripped it")
        case c.Restore():
            exchange.restore_firm(command.firm)
        case c.Reenter():
            exchange.reenter(command.firm, command.root)
        case c.SetRisk():
            exchange.set_risk(command.settings)
        case c.HouseFill():
            exchange.house_fill(exchange.order(command.order_id), command.quantity, command.cents)
        case c.Hold():
            dispatcher.members.named(command.session).held_types.update(command.msg_types)
        case c.Release():
            member = dispatcher.members.named(command.session)
            if not command.hold_goes_on:
                member.held_types.clear()
            release(dispatcher, member, len(member.held))
        case _:
            assert_never(command)
    return []


def _replace(exchange: Exchange, command: c.Replace) -> Order:
    owner, order = _owner(exchange, command.party), exchange.order(command.order_id)
    if order.owner is not owner:
        raise Refusal("NOT_YOURS", f"order {command.order_id} is {order.owner.name}'s to replace")
    exchange.replace(order.cl_ord_id, _order(exchange, owner, command.ticket))
    return order


def _quote(exchange: Exchange, command: c.Quote) -> list[Order]:
    owner = _owner(exchange, command.party)
    sides: list[Order] = []
    for each in command.quotes:
        book = exchange.listings.book(each.series)
        exchange.quote(owner, "QUOTE", book, each.bid_cents, each.bid_size, each.ask_cents, each.ask_size)
        sides += book.quotes.get(command.party.firm, [])
    return sides


def _cancel(exchange: Exchange, order_id: int) -> Order:
    order = exchange.order(order_id)
    if not order.live:
        raise Refusal("TOO_LATE", f"the order is already {order.status}")
    exchange.operator_cancel([order])
    return order


def _owner(exchange: Exchange, party: c.Party) -> Owner:
    return exchange.order_index.owner(party.owner_name, party.firm, party.floor_broker)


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
