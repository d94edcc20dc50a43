"""The facts that the rules note about an order as they decide. exchange/story.py puts them into words.

Snapshots hold these, so they may only grow: add a field last and with a default, and never reorder or retype one.
"""

from typing import ClassVar, Final

from msgspec import Struct


class Step(Struct, array_like=True, gc=False):
    """One line of an allocation's arithmetic."""

    kind: str
    order_id: int
    firm: str
    size: int
    contracts: int
    pool: int
    basis: int  # the total size for a pro-rata share, and the percentage for an entitlement


class Note(Struct, gc=False):
    kind: ClassVar[str]
    time_ns: int


class Decided(Note, gc=False):
    kind = "note"
    rule: str
    text: str


class Omitted(Note, gc=False):
    kind = "omitted"


class Ended(Note, gc=False):
    kind = "ended"
    status: str
    reason: str


class Priced(Note, gc=False):
    quantity: int
    cents: int  # for one lot


class Accepted(Priced, gc=False):
    kind = "accepted"


class Replaced(Priced, gc=False):
    kind = "replaced"
    keeps_place: bool


class Booked(Priced, gc=False):
    kind = "booked"


class Hidden(Priced, gc=False):
    kind = "hidden"


class Repriced(Priced, gc=False):
    kind = "repriced"
    shown_cents: int


class Traded(Priced, gc=False):
    kind = "traded"
    contra_id: int  # 0 for the legs
    liquidity: str
    steps: list[Step]


NOTES: Final[dict[str, type[Note]]] = {
    note.kind: note for note in (Decided, Omitted, Ended, Accepted, Replaced, Booked, Hidden, Repriced, Traded)
}
