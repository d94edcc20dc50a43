"""The trades of a journal's tail as its stored reports have them, for when today's rules replay it differently."""

from collections.abc import Callable
from typing import Final

from fixpit_core.model.calendar import NS_PER_MS, NS_PER_S
from fixpit_core.model.prices import scaled
from fixpit_core.state.events import Mechanism, Trade
from fixpit_gateway.fix.codec.parser import read_fields
from fixpit_gateway.fix.codec.wire import epoch_seconds, split_frames
from fixpit_gateway.translate.numbers import cents_of

_MECHANISMS: Final[dict[str, Mechanism]] = {
    "37": "pixl",
    "38": "pixl",
    "39": "solicitation",
    "40": "solicitation",
    "41": "qcc",
    "42": "customer-cross",
    "6": "opening",
}


class ToldTrades:
    def __init__(self) -> None:
        self._halves: dict[int, Trade] = {}  # one side of a trade, by its first ExecID
        self._by_exec_id: dict[int, Trade] = {}

    def read(self, sent: bytes) -> None:
        for raw in split_frames(sent):
            if b"\x0130=X\x01" in raw and b"\x0135=8\x01" in raw and b"\x01167=OPT\x01" in raw:
                self._read_report(dict(zip(*read_fields(raw.decode("latin-1")), strict=True)))

    def trades(self, replayed: list[Trade], was_reported: Callable[[int], bool]) -> list[Trade]:
        """Pair the halves. A side with no FIX session was told nothing, so there the replay is believed."""
        known = {(t.symbol, t.quantity, t.cents, order_id): t for t in replayed for order_id in _orders(t)}
        mechanisms = {(t.buy_order_id, t.time_ns // NS_PER_MS): t.mechanism for t in replayed}  # reports may not say
        trades: list[Trade] = []
        halves = dict(sorted(self._halves.items()))
        for exec_id, half in list(halves.items()):
            if halves.pop(exec_id, None) is None:
                continue
            other = halves.get(exec_id + 1)  # the two sides of a trade are numbered together
            if other is not None and _are_sides_of_one_trade(half, other):
                del halves[exec_id + 1]
                half.buy_order_id += other.buy_order_id
                half.buy_exec_id += other.buy_exec_id
                half.sell_order_id += other.sell_order_id
                half.sell_exec_id += other.sell_exec_id
            same = known.get((half.symbol, half.quantity, half.cents, half.buy_order_id or half.sell_order_id))
            half.mechanism = mechanisms.get((half.buy_order_id, half.time_ns // NS_PER_MS), half.mechanism)
            if same is not None:
                half.mechanism = same.mechanism
                if not half.buy_order_id and not was_reported(same.buy_order_id):
                    half.buy_order_id, half.buy_exec_id = same.buy_order_id, same.buy_exec_id
                if not half.sell_order_id and not was_reported(same.sell_order_id):
                    half.sell_order_id, half.sell_exec_id = same.sell_order_id, same.sell_exec_id
            trades.append(half)
        trades += [trade for trade in replayed if not any(was_reported(order_id) for order_id in _orders(trade))]
        return sorted(trades, key=lambda trade: trade.time_ns)

    def _read_report(self, fields: dict[int, str]) -> None:
        if not fields[17].isdigit():  # the nasdaq dialect's cancel of a corrected trade; the new one says it all
            return
        exec_id, quantity, cents = int(fields[17]), int(fields[32]), cents_of(fields[31])
        if 19 in fields:  # a bust or a correction
            half = self._by_exec_id.get(int(fields[19]))
            if half is None:
                return
            half.quantity, half.cents = 0 if fields[150] == "H" or fields.get(20) == "1" else quantity, cents
        else:
            expiry = fields.get(541) or fields[200] + fields[205]
            symbol = f"{fields[55]}{expiry[2:]}{'PC'[int(fields[201])]}{scaled(fields[202], 3):08d}"
            time_ns = (epoch_seconds(fields[60]) or 0) * NS_PER_S + int(fields[60][-3:]) * NS_PER_MS
            mechanism = "complex" if 442 in fields else _MECHANISMS.get(fields.get(9730, ""), "book")
            half = self._halves[exec_id] = Trade(0, time_ns, symbol, quantity, cents, mechanism)
        self._by_exec_id[exec_id] = half
        if fields[54] == "1":
            half.buy_order_id, half.buy_exec_id = int(fields[37]), exec_id
        else:
            half.sell_order_id, half.sell_exec_id = int(fields[37]), exec_id


def _orders(trade: Trade) -> tuple[int, int]:
    return trade.buy_order_id, trade.sell_order_id


def _are_sides_of_one_trade(first: Trade, second: Trade) -> bool:
    alike = (first.symbol, first.quantity, first.cents) == (second.symbol, second.quantity, second.cents)
    return alike and bool(first.buy_order_id) != bool(second.buy_order_id)
