"""What the public may see of a book. Hidden interest is never here."""

from fixpit_core.model.prices import capped
from fixpit_core.state.book import Book
from fixpit_core.state.series_book import SeriesBook

Ladder = list[tuple[int, int]]  # (price, size), best first


def away_top(book: SeriesBook, side: int) -> Ladder:
    cents = book.side(side).away_cents
    if cents is None:
        return []
    return [(cents, sum(quote.size for quote in book.away[side].values() if quote.cents == cents))]


def national_top(book: SeriesBook, side: int) -> Ladder:
    tops = book.side(side).displayed(1) + away_top(book, side)
    if len(tops) < 2:
        return tops
    best = capped(-side, tops[0][0], tops[1][0])
    return [(best, sum(size for cents, size in tops if cents == best))]


def ladder(book: Book, side: int, depth: int, national: bool) -> Ladder:
    """A depth of 0 is the whole book."""
    if national and isinstance(book, SeriesBook):
        return national_top(book, side)
    own = book.side(side)
    return own.displayed(depth or len(own.keys) + len(own.repriced))
