"""What a protection does to an order that was already accepted."""

from fixpit_core.state.events import Protected
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.order import Order


def cancel(ledger: Ledger, order: Order, reason: str) -> None:
    """`reason` starts with its code. A side of a quote is reported too, or its firm would think that it stood."""
    ledger.events.append(Protected(reason.partition(":")[0], "cancelled"))
    ledger.cancel(order, reason, told=True)
