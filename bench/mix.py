"""A realistic options mix: mostly MassQuotes, with away quotes, pro-rata fills, routing, crosses and market data."""

import re
import socket
import time
from collections.abc import Iterator
from random import Random
from statistics import median

from bench import harness
from bench.figure import Figure
from bench.harness import FIRMS, Message, Wire, order, series
from fixpit_client import Api

_SERIES = 200
_WATCHED = 20
_ENTRIES = 100
_TURNS = 100
_ORDERS_A_TURN = 10
_TIMERS = "[timers]\nroute_ms = 20\nsolicitation_ms = 20\n"


def _mass_quote(chance: Random, turn: int) -> Message:
    """A quote update is one entry: a new bid and a new offer in one series."""
    first = turn * _ENTRIES % _SERIES + 1
    entries = "".join(
        f"299={strike}\x01{series(strike)}132=1.9{chance.randint(4, 5)}\x01133=2.0{chance.randint(5, 6)}\x01"
        f"134={chance.randint(10, 99)}\x01135={chance.randint(10, 99)}\x01"
        for strike in range(first, first + _ENTRIES)
    )
    return "i", f"117=Q{turn}\x01296=1\x01302=1\x01311=XYZ\x01304={_ENTRIES}\x01295={_ENTRIES}\x01{entries}"


def _customer_messages(chance: Random, turn: int, routed_strike: int) -> list[Message]:
    messages = [order(f"R{turn}", routed_strike, 1, 10, "2.04", "847=FIND\x01")]
    for n in range(_ORDERS_A_TURN):
        side, price = chance.choice(((1, "2.06"), (2, "1.94")))
        messages.append(
            order(f"O{turn}-{n}", chance.randint(1, _SERIES), side, chance.randint(5, 60), price, "59=3\x01")
        )
    if turn % 5 == 0:
        sides = f"552=2\x0154=1\x0111=A{turn}\x0154=2\x0111=B{turn}\x01204=1\x01"
        terms = f"548=X{turn}\x019373={'SQ'[turn % 2]}\x0138=1000\x0140=2\x0144=2.00\x01"
        messages.append(("s", f"{terms}{series(_SERIES - turn)}{sides}"))
    return messages


def _away_quote(http: socket.socket, strike: int) -> float:
    """On a bare socket, so that an HTTP library's time is not charged to the venue."""
    body = '{"bid": "1.93", "bid_size": 10, "ask": "2.04", "ask_size": 10}'
    head = f"PUT /api/series/{harness.osi(strike)}/away/C HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}"
    began = time.perf_counter()
    http.sendall(f"{head}\r\n\r\n{body}".encode())
    answer = http.recv(1 << 16)
    assert answer.startswith(b"HTTP/1.1 200"), answer
    while not answer.endswith(b"}"):
        answer = http.recv(1 << 16)
    return time.perf_counter() - began


def _together(makers: list[Wire], quotes: list[Message]) -> float:
    """Market makers do not wait for one another."""
    encoded = [maker.with_sync([quote]) for maker, quote in zip(makers, quotes, strict=True)]
    began = time.perf_counter()
    for maker, data in zip(makers, encoded, strict=True):
        maker.socket.sendall(data)
    for maker in makers:
        maker.check(maker.read_until())
    return time.perf_counter() - began


def _rates() -> tuple[float, float]:
    """Our quote updates a second, charged with all of the mix, and the peer's orders a second in between."""
    chance, seconds, peer_seconds = Random(1), 0.0, 0.0
    with harness.fixpit(harness.configuration(_SERIES, more=_TIMERS)) as process, harness.peer() as port:
        peer, orders = Wire(port), harness.batches(harness.flow(_TURNS * harness.BATCH), 10 * harness.BATCH)
        api, customer = Api(f"127.0.0.1:{process.http_port}"), Wire(process.fix_port)
        http = socket.create_connection(("127.0.0.1", process.http_port))
        makers, watcher = [Wire(process.fix_port, firm) for firm in FIRMS], Wire(process.fix_port, "WATCHER")
        watched = "".join(series(strike) for strike in range(1, _SERIES + 1, _SERIES // _WATCHED))
        types = "267=3\x01269=0\x01269=1\x01269=2\x01"
        watcher.play([("V", f"262=1\x01263=1\x01264=1\x01265=1\x01{types}146={_WATCHED}\x01{watched}")])
        for turn in range(_TURNS):
            strike = 1 + turn % (_SERIES // 2)
            seconds += _away_quote(http, strike)
            seconds += _together(makers, [_mass_quote(chance, turn) for _ in makers])
            seconds += customer.play(_customer_messages(chance, turn, strike))
            seconds += watcher.play([("0", "")])
            if turn % 10 == 0:
                peer_seconds += peer.play(next(orders))
        _check_all_happened(api.get_metrics())
    return _TURNS * len(FIRMS) * _ENTRIES / seconds, _TURNS * harness.BATCH / peer_seconds


def _check_all_happened(metrics: str) -> None:
    for wanted in ('mechanism="book"', 'mechanism="qcc"', 'mechanism="solicitation"', 'outcome="filled"', 'type="X"'):
        assert any(map(float, re.findall(rf"{wanted}.* (\S+)", metrics))), f"the mix had no {wanted}"


def measure(rounds: int) -> Iterator[Figure]:
    rows = [_rates() for _ in range(rounds)]
    ours, theirs = map(median, zip(*rows, strict=True))
    yield Figure("Two-sided quote updates a second in the mix", ours, "")
    yield Figure("Quote updates in the time the peer takes for a message", ours / theirs, "", at_least=8)
