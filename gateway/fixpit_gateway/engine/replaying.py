"""Applying recorded quotes, each at its own moment and as if an away market had just sent it."""

from fixpit_core.model.refusal import Refusal
from fixpit_gateway.engine.dispatcher import Dispatcher
from fixpit_gateway.storage import commands

_LONGEST_ROOT = 6


def apply_replay(dispatcher: Dispatcher, command: commands.Replay) -> None:
    exchange, position, setup = dispatcher.exchange, dispatcher.replayed, dispatcher.setup.replay
    if setup is None:
        raise Refusal("NO_REPLAY", "this venue has no [replay]")
    ledger, listings, market, treated = exchange.ledger, exchange.listings, setup.market, position.treated
    position.rows, position.line = position.rows + command.rows, command.line
    position.time_ns = max(position.time_ns, command.time_ns)  # a row that has no time brings 0
    dispatcher.rows_replayed += command.rows
    for name, count in command.treated.items():
        treated[name] = treated.get(name, 0) + count
    for time_ns, symbol, bid, bid_size, ask, ask_size in command.quotes:
        if time_ns > ledger.now_ns:
            dispatcher.advance(time_ns)
        try:
            if len(symbol) > _LONGEST_ROOT:
                exchange.set_away(listings.book(symbol), market, bid, bid_size, ask, ask_size)
            else:
                stock = listings.option_class(symbol)
                exchange.set_underlying(
                    symbol, bid or None, ask or None, stock.short_sale_restricted, stock.limit_state
                )
            position.latest[symbol] = (bid, ask)
        except Refusal:
            treated["not_listed"] = treated.get("not_listed", 0) + 1
        dispatcher.settle()
