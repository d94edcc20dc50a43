"""Acting on a market maker's Quote, MassQuote and QuoteCancel."""

from __future__ import annotations

from fixpit_core.model.refusal import Refusal
from fixpit_core.orders.checks import check_assigned
from fixpit_core.state.listings import Listings
from fixpit_core.state.series_book import SeriesBook
from fixpit_gateway.engine.dispatcher import Dispatcher
from fixpit_gateway.engine.members import Member
from fixpit_gateway.fix.codec.message import Fields, Message
from fixpit_gateway.translate.conditions import check_lasts_the_day
from fixpit_gateway.translate.instruments import Name, book_named, underlying_named
from fixpit_gateway.translate.quotes import QuoteSides, RefusedEntry, RefusedSet, quote_acknowledgement, refused_entries
from fixpit_gateway.translate.unsupported import check_supported


def quote(dispatcher: Dispatcher, member: Member, message: Message) -> None:
    _enter(dispatcher, member, message, message, "", _to_reenter(dispatcher, member, message))
    _acknowledge(member, message, 0)


def mass_quote(dispatcher: Dispatcher, member: Member, message: Message) -> None:
    """Each entry stands or falls by itself. The acknowledgement lists those that fell."""
    any_accepted, purged = False, _to_reenter(dispatcher, member, message)
    refused_sets: list[RefusedSet] = []
    for quote_set in message.entries(296):
        root = underlying_named(quote_set)
        refused: list[RefusedEntry] = []
        for entry in quote_set.entries(295):
            try:
                if not message.plain:
                    check_supported(quote_set)
                    check_supported(entry)
                    check_lasts_the_day(quote_set, 367, dispatcher.exchange)
                _enter(dispatcher, member, message, entry, root, purged)
                any_accepted = True
            except Refusal as refusal:
                dispatcher.counters.count_refusal(refusal.code)
                refused.append(RefusedEntry(entry.get(299), refusal.with_traceback(None)))  # or it is a cycle
        if refused:
            refused_sets.append(RefusedSet(quote_set.get(302), refused))
    if refused_sets:
        member.answer(message, "b", refused_entries(member.format, message, refused_sets, any_accepted))
    else:
        _acknowledge(member, message, 0)


def cancel_quotes(dispatcher: Dispatcher, member: Member, message: Message) -> None:
    listings, scope = dispatcher.exchange.listings, int(message.get(298) or "0")
    parts = [message, *message.entries(295)]
    named = [fields for fields in parts if fields.get(55) or fields.get(48) or underlying_named(fields)]
    books: list[SeriesBook] = []
    if scope == 4:
        books = _of_type(listings, [])
    elif scope == 2 or not (scope or named):
        scope, books = 4, _of_type(listings, [Name(each.series_key()) for each in parts if any(each.series_key())])
    elif not named:
        raise Refusal("UNKNOWN_SERIES", "name a series or a class, or cancel all with QuoteCancelType(298) 4")
    else:
        for fields in named:
            name = Name(fields.series_key())
            if scope == 3 or name.is_only_a_root:
                name.check_kind("CS")
                option_class = listings.option_class(underlying_named(fields) or name.root)
                books += option_class.books_in_order()
            else:
                books.append(book_named(listings, fields))
                option_class = books[-1].option_class
            check_assigned(option_class, member.owner.firm)
    dispatcher.exchange.cancel_quotes(member.owner.firm, books)
    _acknowledge(member, message, scope or 1)


def _of_type(listings: Listings, names: list[Name]) -> list[SeriesBook]:
    """Every book, or those of the calls or the puts that a CFICode names."""
    options = [name for name in names if name.kind == "OPT"] or names
    for name in options:
        name.check_kind()
    rights = {name.right if name.cfi else "" for name in options} or {""}
    books = [book for each in listings.classes.values() for book in each.books_in_order()]
    return books if "" in rights else [book for book in books if book.series.right in rights]


def _to_reenter(dispatcher: Dispatcher, member: Member, message: Message) -> set[str] | None:
    """The classes that a message re-enters. It cannot undo a purge that it causes itself."""
    firms = dispatcher.exchange.ledger.firms
    if firms and member.owner.firm in firms and message.get(20010) == "Y":
        return set(firms[member.owner.firm].purged)
    return None


def _enter(
    dispatcher: Dispatcher, member: Member, message: Message, fields: Fields, root: str, purged: set[str] | None
) -> None:
    exchange, quote_id = dispatcher.exchange, message.get(117)
    if not message.plain:
        check_lasts_the_day(fields, 62, exchange)
    sides = QuoteSides(exchange.listings, message, fields, root)
    book = sides.book
    reentering = purged is not None and book.option_class.symbol in purged
    exchange.quote(
        member.owner, quote_id, book, sides.bid_cents, sides.bid_size, sides.ask_cents, sides.ask_size, reentering
    )
    if purged:
        purged.discard(book.option_class.symbol)


def _acknowledge(member: Member, message: Message, status: int) -> None:
    if message.get(301).lstrip("0") == "2":
        member.answer(message, "b", quote_acknowledgement(message, status))
