"""What recovery must know of every order, in a few bytes for each."""

import pickle
import zlib
from collections.abc import Iterable
from itertools import groupby
from typing import Any

from fixpit_core.snapshot.follow import Instructions, Told
from fixpit_core.state.order import Order

_IDS_A_PAGE = 512


class IdSet:
    def __init__(self) -> None:
        self._pages: dict[int, int] = {}

    def add(self, order_id: int) -> bool:
        """Return whether it is new."""
        page, bit = divmod(order_id, _IDS_A_PAGE)
        bits = self._pages.get(page, 0)
        self._pages[page] = bits | 1 << bit
        return not bits >> bit & 1

    def __contains__(self, order_id: int) -> bool:
        page, bit = divmod(order_id, _IDS_A_PAGE)
        return bool(self._pages.get(page, 0) >> bit & 1)


class SavedOrders:
    """Orders as they once stood, in compressed pages. Give them, and look them up, in order of id."""

    def __init__(self, orders: Iterable[Order]) -> None:
        self._pages = {
            page: zlib.compress(pickle.dumps({order.id: _row(order) for order in group}), 1)
            for page, group in groupby(orders, lambda order: order.id // _IDS_A_PAGE)
        }
        self._open_page = -1
        self._rows: dict[int, tuple[Any, ...]] = {}

    def get(self, order_id: int) -> Told | None:
        row = self._row_of(order_id)
        return None if row is None else Told._make((order_id, *row[:5], Instructions(*row[5:])))

    def unchanged(self, order: Order) -> bool:
        return self._row_of(order.id) == _row(order)

    def _row_of(self, order_id: int) -> tuple[Any, ...] | None:
        page = order_id // _IDS_A_PAGE
        if page != self._open_page:
            packed = self._pages.get(page)
            self._open_page, self._rows = page, {} if packed is None else pickle.loads(zlib.decompress(packed))
        return self._rows.get(order_id)


def _row(order: Order) -> tuple[Any, ...]:
    progress = (order.cl_ord_id, order.status, order.quantity, order.filled, order.value_cents)
    return (*progress, order.own_limit_cents, order.stop_cents, order.terms, order.spread)
