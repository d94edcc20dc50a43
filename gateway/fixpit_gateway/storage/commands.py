"""The commands that do not come as FIX messages: the API's, the bots', and a session's coming and going.

Journals hold these, so they may only grow: add a field with a default, and never rename or retype one.
"""

from typing import Literal

from msgspec import Struct

from fixpit_core.model.risk import FirmSettings
from fixpit_core.model.settings import AwayMarket, ClassSettings
from fixpit_core.model.terms import Leg, SaleMark, Terms


class Tagged(Struct, tag=True, omit_defaults=True):
    pass


class Party(Struct, frozen=True, omit_defaults=True):
    """A firm that trades without a FIX session."""

    firm: str
    source: Literal["api", "bot"] = "api"
    floor_broker: bool = False

    @property
    def owner_name(self) -> str:
        return f"{self.source}:{'floor:' if self.floor_broker else ''}{self.firm}"


class Ticket(Struct, omit_defaults=True):
    """An order for `series`, or for `legs`. It is given a ClOrdID if it has none."""

    side: int
    quantity: int
    limit_cents: int | None
    terms: Terms
    series: str = ""
    legs: tuple[Leg, ...] = ()
    stop_cents: int = 0
    mark: SaleMark = ""
    cl_ord_id: str = ""


class TwoSides(Struct, array_like=True):
    series: str
    bid_cents: int
    bid_size: int
    ask_cents: int
    ask_size: int


class Enter(Tagged):
    party: Party
    ticket: Ticket


class Replace(Tagged):
    party: Party
    order_id: int
    ticket: Ticket


class Cross(Tagged):
    party: Party
    kind: Literal["solicitation", "qcc", "pixl"]
    sides: list[Ticket]


class Quote(Tagged):
    party: Party
    quotes: list[TwoSides]


class CancelOrder(Tagged):
    order_id: int


class CancelSession(Tagged):
    session: str


class CorrectTrade(Tagged):
    trade_id: int
    quantity: int | None
    cents: int | None


class SetAway(Tagged):
    market: str
    quotes: list[TwoSides]


class SetAwayBehaviour(Tagged):
    market: AwayMarket


class SetUnderlying(Tagged):
    root: str
    bid_cents: int | None
    ask_cents: int | None
    short_sale_restricted: bool
    limit_state: bool = False


class Halt(Tagged):
    symbol: str  # a root or an OSI symbol


class Open(Tagged):
    symbol: str


class ListClass(Tagged):
    settings: ClassSettings


class ListSeries(Tagged):
    symbols: list[str]


class ListOnDemand(Tagged):
    classes: list[ClassSettings]
    symbols: list[str]


class TakeBack(Tagged):
    """Undoes all or part of the ListOnDemand before it."""

    roots: list[str]
    symbols: list[str]


class Replay(Tagged):
    """The next rows of the recording, which end at this line and this time."""

    rows: int
    line: int
    time_ns: int
    quotes: list[tuple[int, str, int, int, int, int]]  # time, series or stock, bid and size, ask and size
    treated: dict[str, int]


class Advance(Tagged):
    to_ns: int


class EndDay(Tagged):
    pass


class Reset(Tagged):
    pass


class RejectNext(Tagged):
    session: str
    count: int


class FreeIds(Tagged):
    session: str


class CancelOnDisconnect(Tagged):
    session: str


class HouseFill(Tagged):
    order_id: int
    quantity: int
    cents: int | None


class Hold(Tagged):
    session: str
    msg_types: list[str]


class Release(Tagged):
    session: str
    hold_goes_on: bool = False


class Kill(Tagged):
    firm: str


class Restore(Tagged):
    firm: str


class Reenter(Tagged):
    firm: str
    root: str = ""


class SetRisk(Tagged):
    settings: FirmSettings


Command = (
    Enter
    | Replace
    | Cross
    | Quote
    | CancelOrder
    | CancelSession
    | CorrectTrade
    | SetAway
    | SetAwayBehaviour
    | SetUnderlying
    | Halt
    | Open
    | ListClass
    | ListSeries
    | ListOnDemand
    | TakeBack
    | Replay
    | Advance
    | EndDay
    | Reset
    | RejectNext
    | FreeIds
    | CancelOnDisconnect
    | Kill
    | Restore
    | Reenter
    | SetRisk
    | HouseFill
    | Hold
    | Release
)
