"""Anti-internalization: a market maker does not trade in the book with its own firm's market-maker interest."""

from fixpit_core.model.prices import dollars
from fixpit_core.state.order import ROT, Order


def in_the_way(taker: Order, maker: Order) -> list[Order]:
    """If these two may not trade: all that their firm has resting as a market maker at the maker's price."""
    if taker.tier != ROT or maker.tier != ROT or taker.firm != maker.firm or maker.level is None:
        return []
    return [order for order in maker.level.orders() if order.tier == ROT and order.firm == taker.firm]


def reason(taker: Order, resting: Order) -> str:
    return (
        f"ANTI_INTERNALIZATION: {taker.firm}'s own {taker.role} {taker.cl_ord_id} would have traded with it at "
        f"{dollars(resting.booked_cents)}; enter it again at a price that the firm's other side does not reach"
    )
