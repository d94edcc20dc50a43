"""A firm that is barred has nothing in the market, and one that has reached a limit is barred."""

from fixpit_core.state.events import Purged, Report, Switched
from support.findings import require

_CHECK = "risk"


class RiskWatch:
    """It adds up the fills for itself. It knows none from before it began, so its counts may only be too low."""

    def __init__(self):
        self.tallies = {}  # by firm: the firm's own windows, which are replaced when it starts again, and the fills

    def check(self, exchange, replay):
        ledger = exchange.ledger
        require(not ledger.executions, _CHECK, "some executions were never counted")
        _check_nothing_trades_once_barred(replay.events)
        for order in replay.after.orders.values():
            if order.firm in ledger.firms:
                _check_may_stand(ledger.firms[order.firm], order, replay.after.sources.get(order.symbol))
        for name, firm in ledger.firms.items():
            windows, fills = self.tallies.get(name, (None, []))
            fills = _with_new_fills(name, fills, replay) if windows is firm.quoting else []
            self.tallies[name] = firm.quoting, fills
            _check_limits(firm, fills, ledger.now_ns)


def _check_nothing_trades_once_barred(events):
    killed, purged = set(), set()
    for event in events:
        if isinstance(event, Switched) and event.cause:
            killed.add(event.firm)
        elif isinstance(event, Purged):
            purged.add((event.firm, event.root))
        elif isinstance(event, Report) and event.kind == "fill" and not event.market:
            order = event.order
            bars = {(order.firm, ""), (order.firm, order.book.option_class.symbol)}
            require(order.role != "quote" or not bars & purged, _CHECK, f"{order.cl_ord_id} traded after its purge")
            require(order.role == "cross" or order.firm not in killed, _CHECK, f"{order.cl_ord_id} traded after a kill")


def _check_may_stand(firm, order, book):
    waits_for_a_route = order.cancelling and not order.place
    require(not firm.killed or order.role == "cross" or waits_for_a_route, _CHECK, f"{order} outlived a kill")
    if order.role == "quote":
        require(firm.may_quote(book.option_class.symbol), _CHECK, f"{order} outlived a purge")


def _with_new_fills(name, fills, replay):
    """Each is a millisecond, a quote's class or "" for an order, and contracts. Strategies are left out."""
    for event in replay.events:
        if isinstance(event, Purged) and event.firm == name:
            fills = [fill for fill in fills if not fill[1] or event.root not in ("", fill[1])]
        elif isinstance(event, Report) and event.kind == "fill" and event.order.firm == name:
            root = event.order.book.option_class.symbol if event.order.role == "quote" else ""
            if event.order.spread is None:
                fills.append((replay.after.now_ns // 10**6, root, event.last_quantity))
    return fills


def _check_limits(firm, fills, now_ns):
    def traded(root, limits):
        return sum(size for ms, each, size in fills if each == root and ms > now_ns // 10**6 - limits.window_ms)

    quoting, ordering = firm.settings.quote_risk, firm.settings.order_risk
    for root in {root for _, root, _ in fills if root} if quoting and quoting.volume else ():
        require(traded(root, quoting) < quoting.volume, _CHECK, f"{firm.name} reached its volume, and was not purged")
    if ordering and ordering.contracts and not firm.killed:
        require(traded("", ordering) <= ordering.contracts, _CHECK, f"{firm.name} passed its limit, and was not killed")
