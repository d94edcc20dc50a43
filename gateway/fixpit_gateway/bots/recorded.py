"""What the bots make of a replay's quotes."""

from typing import NamedTuple

from fixpit_core.model.prices import BUY, SELL, Increments


class Recorded(NamedTuple):
    market: str  # "" if nothing is replayed
    latest: dict[str, tuple[int, int]]  # the bid and the ask, or 0, by series or root

    def value_cents(self, symbol: str) -> float | None:
        bid, ask = self.latest.get(symbol, (0, 0))
        return (bid + ask) / 2 if ask else bid or None

    def stock_cents(self, root: str) -> float | None:
        sides = [cents for cents in self.latest.get(root, ()) if cents]
        return sum(sides) / len(sides) if sides else None

    def best(self, symbol: str, increments: Increments) -> dict[int, int] | None:
        """By side, the best valid prices that do not better the recording or lock it; 0 where it has none."""
        if symbol not in self.latest:
            return None
        bid, ask = self.latest[symbol]
        if bid and bid == ask:
            return {BUY: increments.behind(BUY, bid), SELL: increments.behind(SELL, ask)}
        return {BUY: increments.round_down(bid), SELL: increments.round_up(ask)}
