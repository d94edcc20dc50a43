"""Strategy Price Protection: a vertical, time, butterfly or box spread is priced near what it can be worth."""

from typing import NamedTuple

from fixpit_core.model.prices import BUY, SELL, SIDES, dollars, is_market, through
from fixpit_core.model.refusal import Refusal
from fixpit_core.price_protections import actions
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.order import Order
from fixpit_core.state.strategy_book import StrategyBook


class _Worth(NamedTuple):
    """The least and the most that one unit of a strategy can come to, where there is such a bound."""

    name: str
    least_mills: int | None
    most_mills: int


def check(book: StrategyBook, order: Order, allowance_cents: int) -> None:
    spread = order.spread
    if spread is None or spread.limit_cents is None:
        return
    lot_cents = spread.limit_cents if spread.scale > 0 else -spread.limit_cents
    for side in SIDES:
        fault = _fault(book, order, side, lot_cents, allowance_cents)
        if fault:
            raise Refusal("STRATEGY_PRICE_PROTECTION", f"{fault}; check the price's sign and the legs' sides")


def stops_legging(ledger: Ledger, book: StrategyBook, order: Order, lot_cents: int) -> bool:
    """Cancel a market order for which the legs ask a price that a limit order could not name."""
    allowance_cents = None if ledger.protections is None else ledger.protections.strategy_price_cents
    if allowance_cents is None or not is_market(order.limit_cents):
        return False
    fault = _fault(book, order, order.side, lot_cents, allowance_cents)
    if fault:
        actions.cancel(ledger, order, f"STRATEGY_PRICE_PROTECTION: in the legs, {fault}; send a limit order")
    return bool(fault)


def _fault(book: StrategyBook, order: Order, side: int, lot_cents: int, allowance_cents: int) -> str:
    """How a price goes beyond the bound that interest on `side` moves towards, in the order's own terms."""
    worth = _worth(book)
    mills = None if worth is None else worth.most_mills if side == BUY else worth.least_mills
    if worth is None or mills is None:
        return ""
    bound_cents = side * (order.lot * (side * mills + 10 * allowance_cents) // 10)
    if not through(side, lot_cents, bound_cents):
        return ""
    sign = order.side * order.written_side
    beyond = "above the most" if side * sign == BUY else "below the least"
    return f"{dollars(sign * lot_cents)} is {beyond} that this {worth.name} may cost, {dollars(sign * bound_cents)}"


def _worth(book: StrategyBook) -> _Worth | None:
    """The legs come calls first, then by expiry and strike, and the first is bought."""
    if book.has_stock:
        return None
    series = book.option_series()
    ratios = [leg.side * leg.ratio for leg in book.legs]
    rights, strikes = "".join(each.right for each in series), [each.strike_mills for each in series]
    apart, one_right = strikes[1] - strikes[0], len(set(rights)) == 1
    pair = one_right and ratios == [BUY, SELL]
    if len({each.expiry for each in series}) > 1:
        return _Worth("time spread", None, 0) if pair and not apart else None
    if pair:
        return _Worth("vertical", 0, apart) if rights == "CC" else _Worth("vertical", -apart, 0)
    if one_right and ratios == [1, -2, 1] and strikes[2] - strikes[1] == apart:
        return _Worth("butterfly", 0, apart)
    if rights == "CCPP" and ratios == [1, -1, -1, 1] and strikes[:2] == strikes[2:]:
        return _Worth("box", 0, apart)
    return None
