"""A seeded flow of customers' limit orders and cancels, valid in any class."""

from collections.abc import Iterator, Sequence
from itertools import count
from random import Random

from fixpit_core.model.prices import dollars

_MIDDLE_CENTS = 200
_STEP_CENTS = 5
_MOST_RESTING = 2000

Request = tuple[str, str, str]  # MsgType, ClOrdID, and the other fields


def order_flow(series: Sequence[str], seed: int, prefix: str = "") -> Iterator[Request]:
    """`series` holds the fields that name each one.

    About two in five messages are orders near the middle, which trade with each other. The rest are orders behind
    those, which never do, and their cancels.
    """
    chance = Random(seed)
    resting: list[tuple[str, str]] = []
    for number in count():
        cl_ord_id, kind = f"{prefix}{number}", chance.random()
        if len(resting) >= _MOST_RESTING or (resting and kind < 0.29):
            place = chance.randrange(len(resting))
            resting[place], resting[-1] = resting[-1], resting[place]
            original, fields = resting.pop()
            yield "F", cl_ord_id, f"41={original}\x01{fields}"
            continue
        sign, trades = chance.choice((1, -1)), kind >= 0.6
        steps = chance.randint(-1, 1) if trades else -chance.randint(2, 10)
        fields = f"{chance.choice(series)}54={1 if sign > 0 else 2}\x0138={chance.randint(1, 50)}\x01"
        if not trades:
            resting.append((cl_ord_id, fields))
        price = dollars(_MIDDLE_CENTS + sign * steps * _STEP_CENTS)
        yield "D", cl_ord_id, f"21=1\x01{fields}40=2\x0144={price}\x0159=0\x0177=O\x01204=0\x01"
