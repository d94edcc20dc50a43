"""How the cost of a message grows with the size of the market."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from itertools import combinations, islice
from random import Random

from bench import harness
from bench.figure import Figure
from bench.harness import Message, Wire, batches, cancel, flow, order
from fixpit_client import Api

_MESSAGES = 40_000

# Given a stack to hold its venue and a size, prepare a market, and yield the seconds that each batch then takes.
Trial = Callable[[ExitStack, int], Iterator[float]]


def _start(stack: ExitStack, **options: int) -> int:
    return stack.enter_context(harness.fixpit(harness.configuration(more="", **options))).fix_port


def _timed(wire: Wire, messages: Iterator[Message]) -> Iterator[float]:
    return (wire.time(wire.with_sync(batch)) for batch in batches(messages))


def far_orders(count: int) -> Iterator[Message]:
    """Orders in the flow's series, at 200 prices a side that it never reaches."""
    for n in range(count):
        side, cents = (1, 1 + n // 16 % 100) if n // 8 % 2 else (2, 300 + n // 16 % 300)
        yield order(f"R{n}", 1 + n % 8, side, 10, f"{cents / 100:.2f}")


def _resting(stack: ExitStack, count: int) -> Iterator[float]:
    wire = Wire(_start(stack))
    wire.play(far_orders(count))
    return _timed(wire, flow(_MESSAGES))


def _one_price(stack: ExitStack, count: int, by_fill: bool) -> Iterator[float]:
    """Each order that leaves the price is followed by one that joins it."""
    wire, chance, names = Wire(_start(stack)), Random(1), [f"R{n}" for n in range(count)]
    wire.play(order(name, 1, 2, 10, "2.00") for name in names)

    def messages() -> Iterator[Message]:
        for n in range(_MESSAGES // 2):
            place = chance.randrange(count)
            yield order(f"T{n}", 1, 1, 10, "2.00") if by_fill else cancel(names[place])
            names[place] = f"N{n}"
            yield order(names[place], 1, 2, 10, "2.00")

    return _timed(wire, messages())


def _series(stack: ExitStack, count: int) -> Iterator[float]:
    wire = Wire(_start(stack, strikes=count))
    wire.play(order(f"R{strike}", strike, 1, 10, "0.50") for strike in range(1, count + 1))
    return _timed(wire, flow(_MESSAGES, count))


def _sessions(stack: ExitStack, count: int) -> Iterator[float]:
    port = _start(stack, sessions=count)
    wires = [Wire(port, f"S{number}") for number in range(count)]
    flows = [flow(_MESSAGES) for _ in wires]

    def turns() -> Iterator[float]:
        for turn in range(_MESSAGES // 50):
            wire = wires[turn % count]
            yield wire.time(wire.with_sync(list(islice(flows[turn % count], 50))))

    return turns()


def _strategies(stack: ExitStack, count: int) -> Iterator[float]:
    process = stack.enter_context(
        harness.fixpit(harness.configuration(60, more="[timers]\ncoop_delay_ms = 0\ncoop_ms = 0\n"))
    )
    api = Api(f"127.0.0.1:{process.http_port}")
    for low, high in islice(combinations(range(9, 61), 2), count):
        legs = [{"symbol": harness.osi(low), "side": "buy"}, {"symbol": harness.osi(high), "side": "sell"}]
        api.request("POST", "/api/orders", {"firm": "F", "side": "buy", "quantity": 1, "price": "0.50", "legs": legs})
    assert len(api.list_orders(status="open")) == count
    return _timed(Wire(process.fix_port), flow(_MESSAGES))


_PROTECTED = """
[protections]
order_price = true
market_order_spread = "5.00"
trade_range = "0.20"
anti_internalization = true
[[firm]]
name = "S0"
order_risk = { window_ms = 3600000, orders = 1000000, contracts = 1000000000 }
[[firm]]
name = "SPEC"
quote_risk = { window_ms = 15000, volume = 1 }
"""


def _start_protected(stack: ExitStack, strikes: int = 8) -> int:
    return stack.enter_context(harness.fixpit(harness.configuration(strikes, more=_PROTECTED))).fix_port


def _self_trades(stack: ExitStack, count: int) -> Iterator[float]:
    """Each of a market maker's orders cancels the one before."""
    port = _start_protected(stack)
    Wire(port).play(far_orders(count))
    orders = (order(f"M{n}", 1, 1 + n % 2, 10, "2.00", "204=5\x01") for n in range(_MESSAGES))
    return _timed(Wire(port, "SPEC"), orders)


def _protected(stack: ExitStack, count: int) -> Iterator[float]:
    wire = Wire(_start_protected(stack))
    wire.play(far_orders(count))
    return _timed(wire, flow(_MESSAGES))


def _purges(stack: ExitStack, count: int) -> Iterator[float]:
    """A market maker quotes every series, and one trade purges them all."""
    wire = Wire(_start_protected(stack, count), "SPEC")
    quotes = [("S", f"117=Q\x0120010=Y\x0155={harness.osi(n + 1)}\x01133=2.00\x01135=9\x01") for n in range(count)]

    def purge(name: str) -> float:
        data, began = wire.with_sync([*quotes, order(name, 1, 1, 1, "2.00")]), time.perf_counter()
        wire.socket.sendall(data)
        assert wire.read_until().count(b"\x01297=3\x01") == 1
        return time.perf_counter() - began

    return (sum(purge(f"T{turn}-{n}") for n in range(1000 // count)) for turn in range(_MESSAGES // 1000))


def _growth(trial: Trial, small: int, large: int, rounds: int) -> float:
    """The two venues take turns batch by batch, so that whatever else the machine does falls on both."""
    totals = [0.0, 0.0]
    for _ in range(rounds):
        with ExitStack() as stack:
            for pair in zip(trial(stack, small), trial(stack, large), strict=True):
                totals = [total + seconds for total, seconds in zip(totals, pair, strict=True)]
    return totals[1] / totals[0]


def measure(rounds: int) -> Iterator[Figure]:
    trials: list[tuple[str, Trial, int, int]] = [
        ("resting orders", _resting, 10_000, 100_000),
        ("orders at one price, cancels", partial(_one_price, by_fill=False), 100, 1000),
        ("orders at one price, customer fills", partial(_one_price, by_fill=True), 100, 1000),
        ("active series", _series, 1000, 10_000),
        ("sessions", _sessions, 10, 100),
        ("resting orders, with the protections on", _protected, 10_000, 100_000),
        ("resting orders, self-trade cancels", _self_trades, 10_000, 100_000),
        ("quotes in a purge", _purges, 100, 1000),
    ]
    for name, trial, small, large in trials:
        growth = _growth(trial, small, large, rounds)
        yield Figure(f"Cost of a message, {small:,} to {large:,} {name}", growth, "x", at_most=1.5)
    kept = 1 / _growth(_strategies, 0, 1000, rounds)
    yield Figure("Throughput with 1,000 strategies resting in other series", kept, "x", at_least=0.9)
