"""The order flow as an untidy client would send it: tags in varied orders, a Parties group, long ids and fine times."""

from collections.abc import Iterator
from random import Random
from statistics import median
from uuid import NAMESPACE_OID, uuid5

from bench import harness, speed
from bench.figure import Figure
from bench.harness import Message

_TAG_ORDERS = 100


def flow(count: int, tag_orders: int) -> Iterator[Message]:
    chance = Random(1)
    for number, (code, body) in enumerate(harness.flow(count)):
        fields = [_lengthened(field) for field in body.split("\x01")[:-1]]
        fields.append(f"60=20981201-14:30:{number // 1000 % 60:02d}.{number * 7919 % 10**6:06d}")
        fields.append(_parties(chance.randrange(50)))
        Random(chance.randrange(tag_orders)).shuffle(fields)
        yield code, "\x01".join([*fields, ""])


def _lengthened(field: str) -> str:
    tag, _, value = field.partition("=")
    return f"{tag}=order-manager-{uuid5(NAMESPACE_OID, value)}" if tag in ("11", "41") else field


def _parties(trader: int) -> str:
    parties = [("EXECUTING-FIRM", 1), (f"TRADER-{trader}", 11), ("CLEARING-FIRM", 4)][: 1 + trader % 3]
    return "\x01".join([f"453={len(parties)}", *(f"448={name}\x01447=D\x01452={role}" for name, role in parties)])


def measure(rounds: int) -> Iterator[Figure]:
    for tag_orders, how in ((_TAG_ORDERS, f"in {_TAG_ORDERS} orders"), (2**32, "shuffled anew for each message")):
        rows = [speed.throughputs(flow(speed.MESSAGES, tag_orders)) for _ in range(rounds)]
        ours, theirs = map(median, zip(*rows, strict=True))
        yield Figure(f"Throughput against the peer with Parties and long ids, tags {how}", ours / theirs, "x")
