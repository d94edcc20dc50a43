"""Finding an order by its id or ClOrdID, and forgetting finished ones so that memory levels off."""

from collections import deque
from typing import Final, NamedTuple, cast

from fixpit_core.model.refusal import Refusal
from fixpit_core.state.notes import Ended
from fixpit_core.state.order import Order, Owner, Status, id_table

_REFUSED_IDS_KEPT: Final = 256


class Outcome(NamedTuple):
    """All that is kept of a rejected order, or of one that finished long ago. Sizes are as the order wrote them."""

    order_id: int
    status: Status
    quantity: int
    filled: int
    value_cents: int


def _pack(order: Order) -> str:
    lot = order.lot
    value_cents = -order.value_cents if order.spread is not None and order.spread.scale < 0 else order.value_cents
    return f"{order.id} {order.status} {order.quantity // lot} {order.filled // lot} {value_cents}"


def _unpack(text: str) -> Outcome:
    order_id, status, quantity, filled, value_cents = text.split()
    return Outcome(int(order_id), cast(Status, status), int(quantity), int(filled), int(value_cents))


class OrderIndex:
    __slots__ = ("finished", "kept", "orders", "owners")

    def __init__(self, kept: int) -> None:
        self.kept = kept
        self.owners: dict[str, Owner] = {}
        self.orders: dict[int, Order] = {}  # live and lately finished, in order of id
        self.finished: deque[Order] = deque()

    def owner(self, name: str, firm: str, floor_broker: bool = False) -> Owner:
        owner = self.owners.get(name)
        if owner is None:
            owner = self.owners[name] = Owner(name, firm, floor_broker)
        return owner

    def check_unused(self, owner: Owner, cl_ord_id: str) -> None:
        if cl_ord_id in owner.ids:
            raise Refusal("DUPLICATE_ID", f"ClOrdID {cl_ord_id} has been used today; choose a new one")

    def renumber(self, quote: Order, order_id: int) -> None:
        del self.orders[quote.id]
        quote.id = order_id
        self.orders[order_id] = quote

    def add(self, order: Order) -> None:
        self.orders[order.id] = order
        order.owner.live[order] = None
        if order.role != "quote":
            order.owner.ids[order.cl_ord_id] = order

    def add_rejected(self, owner: Owner, cl_ord_id: str, order_id: int) -> None:
        if cl_ord_id and cl_ord_id not in owner.earlier_ids:
            owner.ids.setdefault(cl_ord_id, f"{order_id} rejected 0 0 0")

    def rename(self, order: Order, cl_ord_id: str) -> None:
        # Only the latest few names lead to the order itself, so that one replaced all day does not grow.
        order.former_ids = (*order.former_ids, order.cl_ord_id)
        if len(order.former_ids) > 8:
            self._bury(order, order.former_ids[0], _pack(order))
            order.former_ids = order.former_ids[1:]
        order.cl_ord_id = cl_ord_id
        order.owner.ids[cl_ord_id] = order

    def retire(self, order: Order) -> None:
        owner = order.owner
        del owner.live[order]
        if order.role == "quote" and not order.filled and not (order.story and isinstance(order.story[-1], Ended)):
            del self.orders[order.id]
            return
        self.finished.append(order)
        if len(self.finished) > self.kept:
            self._forget(self.finished.popleft())

    def find(self, owner: Owner, cl_ord_id: str) -> Order | Outcome | None:
        found = owner.ids.get(cl_ord_id)
        if found is None:
            return owner.earlier_ids.get(cl_ord_id)
        return _unpack(found) if isinstance(found, str) else found

    def find_meant(self, owner: Owner, cl_ord_id: str) -> Order | Outcome | None:
        """Like `find`, but also by a name that no longer leads to the order, or that it was refused."""
        found = self.find(owner, cl_ord_id)
        if found is None:
            return self.orders.get(owner.refused_ids.get(cl_ord_id, 0))
        return found if isinstance(found, Order) else self.orders.get(found.order_id, found)

    def add_refused(self, order: Order, cl_ord_id: str) -> None:
        """A cancel or replace was refused, and the next may already be on its way, naming the order by this one."""
        refused = order.owner.refused_ids
        refused[cl_ord_id] = order.id
        if len(refused) > _REFUSED_IDS_KEPT:
            del refused[next(iter(refused))]

    def find_by_id(self, owner: Owner, order_id: int) -> Order | Outcome | None:
        order = self.orders.get(order_id)
        if order is not None:
            return order if order.owner is owner and order.role != "quote" else None
        start = f"{order_id} "
        for found in reversed(owner.ids.values()):  # a later name has the later state
            if isinstance(found, str) and found.startswith(start):
                return _unpack(found)
        return None

    def free_ids(self, owner: Owner) -> None:
        """Let every ClOrdID be used again. A live order still answers to its own until another takes it."""
        owner.ids, owner.refused_ids = id_table(), {}
        owner.earlier_ids = {order.cl_ord_id: order for order in owner.live if order.role != "quote"}

    def start_day(self) -> None:
        """ClOrdIDs are free again, but for those of the orders that carry over."""
        for owner in self.owners.values():
            self.free_ids(owner)
            owner.ids.update(owner.earlier_ids)
            owner.earlier_ids = {}
        for order in self.finished:  # so that a late cancel of an expired order is told what became of it
            if order.role != "quote":
                order.owner.earlier_ids[order.cl_ord_id] = order

    def _forget(self, order: Order) -> None:
        del self.orders[order.id]
        if order.role != "quote":
            packed = _pack(order)
            self._bury(order, order.cl_ord_id, packed)
            for cl_ord_id in order.former_ids:
                self._bury(order, cl_ord_id, packed)

    def _bury(self, order: Order, cl_ord_id: str, packed: str) -> None:
        owner = order.owner
        if owner.ids.get(cl_ord_id) is order:
            owner.ids[cl_ord_id] = packed
        elif owner.earlier_ids.get(cl_ord_id) is order:
            del owner.earlier_ids[cl_ord_id]
