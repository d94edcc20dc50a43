"""Listing on demand. What a request names is listed by a command of its own, journalled ahead of the request."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from typing import Final

from fixpit_core.exchange import on_demand
from fixpit_core.model.refusal import Refusal
from fixpit_core.model.series import ROOT_PATTERN, Series, is_osi, parse_osi
from fixpit_core.model.settings import ClassSettings
from fixpit_core.state.order import Order
from fixpit_gateway.engine.dispatcher import Dispatcher
from fixpit_gateway.engine.members import Member
from fixpit_gateway.engine.order_entry import is_repeat
from fixpit_gateway.fix.codec.message import Message
from fixpit_gateway.storage import commands as c
from fixpit_gateway.translate.first_sight import symbols_asked_for

_MINI_MARK: Final = "7"  # the last character of a mini option's root


class Lister:
    def __init__(self, dispatcher: Dispatcher, perform: Callable[[c.Command], list[Order]]) -> None:
        self._dispatcher = dispatcher
        self._perform = perform
        self.quote: Callable[[list[Series]], None] | None = None  # the bots', so that a first order finds a market

    def before_message(self, member: Member, message: Message) -> c.ListOnDemand | None:
        symbols = symbols_asked_for(self._dispatcher.exchange.listings, message)
        return self._list(symbols) if symbols and not is_repeat(member, message) else None

    def after_message(self, listed: c.ListOnDemand, member: Member, message: Message, taken: bool) -> None:
        if not taken:
            self._take_back(listed, listed.symbols)
        elif message.type == "i" and "i" not in member.held_types:  # each entry stands or falls by itself
            books, firm = self._dispatcher.exchange.listings.books, member.owner.firm
            if fallen := [each for each in listed.symbols if each not in books or firm not in books[each].quotes]:
                self._take_back(listed, fallen)

    def perform(self, command: c.Command) -> list[Order]:
        """Raises Refusal."""
        listed = self._list(_names_in(command))
        try:
            return self._perform(command)
        except Refusal:
            if listed is not None:
                self._take_back(listed, listed.symbols)
            raise

    @contextmanager
    def previewing(self, symbols: list[str]) -> Iterator[None]:
        """For reading alone: the series are there inside it, and no trace of them is left."""
        exchange, wanted = self._dispatcher.exchange, self._lacking(symbols)
        on_demand.add(exchange, wanted.classes, [parse_osi(symbol) for symbol in wanted.symbols])
        try:
            yield
        finally:
            on_demand.take_back(exchange, [each.symbol for each in wanted.classes], wanted.symbols)

    def _list(self, names: list[str]) -> c.ListOnDemand | None:
        wanted = self._lacking(names)
        if not (wanted.classes or wanted.symbols):
            return None
        self._perform(wanted)
        if self.quote is not None:
            self.quote([parse_osi(symbol) for symbol in wanted.symbols])
        self._dispatcher.states.publish(self._dispatcher.exchange.listings, self._dispatcher.stamp())
        return wanted

    def _take_back(self, listed: c.ListOnDemand, symbols: list[str]) -> None:
        self._perform(c.TakeBack([each.symbol for each in listed.classes], symbols))
        self._dispatcher.states.publish(self._dispatcher.exchange.listings, self._dispatcher.stamp())

    def _lacking(self, names: list[str]) -> c.ListOnDemand:
        """Of these roots and OSI symbols, as many as there is room for. The request is refused for the rest."""
        listings = self._dispatcher.exchange.listings
        classes: dict[str, ClassSettings] = {}
        symbols: dict[str, None] = {}
        for name in names:
            root, series = name, None
            if is_osi(name):
                with suppress(Refusal):
                    series = parse_osi(name)
                if series is None or not listings.lacks(series) or len(symbols) >= listings.room_for_series():
                    continue
                root = series.root
            if root not in listings.classes and root not in classes:
                if len(classes) >= listings.room_for_classes() or re.fullmatch(ROOT_PATTERN, root) is None:
                    continue
                mini = root.endswith(_MINI_MARK)
                classes[root] = ClassSettings(root, increments="all-penny", mini=mini, market_makers=self._makers())
            if series is not None:
                symbols[series.symbol] = None
        return c.ListOnDemand(list(classes.values()), list(symbols))

    def _makers(self) -> tuple[str, ...]:
        """Those of the configured classes or, with none, every configured firm; and one for the bots to play."""
        setup = self._dispatcher.setup
        firms = {session.firm or session.comp_id for session in setup.sessions}
        makers = {firm for each in setup.settings.classes for firm in (each.specialist, *each.market_makers) if firm}
        makers = makers or set(firms)
        if self.quote is not None and makers <= firms:
            makers.add(next(name for number in count(1) if (name := f"BOT{number}") not in firms))
        return tuple(sorted(makers))


def _names_in(command: c.Command) -> list[str]:
    match command:
        case c.Enter():
            return _traded(command.ticket)
        case c.Cross():
            return [symbol for side in command.sides for symbol in _traded(side)]
        case c.Quote() | c.SetAway():
            return [each.series for each in command.quotes]
        case c.Halt() | c.Open():
            return [command.symbol]
        case c.SetUnderlying():
            return [command.root]
        case c.ListSeries():
            return list({parse_osi(symbol).root: None for symbol in command.symbols})
    return []


def _traded(ticket: c.Ticket) -> list[str]:
    return [symbol for symbol in (ticket.series, *(leg.symbol for leg in ticket.legs)) if is_osi(symbol)]
