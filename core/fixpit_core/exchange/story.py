"""An order's story in words. The facts were noted by the code that made each decision; nothing is decided here."""

from typing import NamedTuple

from fixpit_core.model.prices import dollars, is_market, side_name
from fixpit_core.state.notes import (
    Accepted,
    Booked,
    Decided,
    Ended,
    Hidden,
    Note,
    Priced,
    Replaced,
    Repriced,
    Step,
    Traded,
)
from fixpit_core.state.order import Order

_STEPS_REPEATED = 12
_STEPS = {
    "customer": ("(A)", "public customer, in time order"),
    "passed-over": ("(A)", "all-or-none order passed over: its {size} do not fit"),
    "specialist": ("(B)", "Specialist's entitlement: {basis}% of {pool}, rounded down and capped at its {size}"),
    "specialist-declined": (
        "(B)",
        "Specialist's {basis}% of {pool} is no more than its pro-rata share, so is not taken",
    ),
    "drot": ("(C)", "DROT's entitlement: {basis}% of {pool}, rounded down but at least 1, capped at its {size}"),
    "drot-pro-rata": ("(C)", "DROT's pro-rata share, which betters its 40%: {size}/{basis} of {shared}, rounded down"),
    "small-order": ("(D)", "Specialist's entitlement to an order of 5 or fewer"),
    "rot": ("(E)", "ROT, size pro rata: {size}/{basis} of {shared}, rounded down"),
    "odd-lot": ("(F)", "odd lot, by the day's order of assignment"),
    "other": ("(G)", "other interest, size pro rata: {size}/{basis} of {shared}, rounded down"),
    "crowd": ("", "{size} more orders here have shares that round down to nothing"),
    "all-or-none": ("(G)", "all-or-none order, filled whole"),
    "residue": ("(G)", "residue, one each in time order"),
}
_PIXL_STEPS = {
    "auto-match": "the initiator matches all the others at this price",
    "initiator": "the initiator's share: {basis}% of the {pool} that public customers leave, rounded down",
    "initiator-one": "the initiator's share rounds down to nothing, so it gets one",
    "initiator-rest": "the initiator takes what is left",
}
_TRADED_UNDER = {
    "solicitation": "Rule 1081(ii)(E)",
    "customer-cross": "Rule 1081(v)",
    "qcc": "Rule 1088(a)",
    "pixl": "Rule 1087",
    "pixl-response": "Rule 1087",
}


class AllocationLine(NamedTuple):
    rule: str
    kind: str
    order_id: int
    firm: str
    size: int
    contracts: int
    text: str


class Chapter(NamedTuple):
    time_ns: int
    kind: str
    rule: str
    text: str
    allocation: list[AllocationLine]


def tell(order: Order) -> list[Chapter]:
    """One allocation can make many trades. A long one is given only with the first of them."""
    chapters: list[Chapter] = []
    told: list[Step] = []
    for note in order.story:
        steps: list[Step] = []
        if isinstance(note, Traded) and (note.steps is not told or len(told) <= _STEPS_REPEATED):
            steps = told = note.steps
        chapters.append(Chapter(note.time_ns, note.kind, *_words(order, note), [_line(step) for step in steps]))
    return chapters


def _words(order: Order, note: Note) -> tuple[str, str]:
    """The rule, and the text."""
    match note:
        case Decided():
            return note.rule, note.text
        case Ended():
            return "", f"{note.status}: {note.reason or 'at the request of its owner'}"
        case Accepted():
            return "", f"accepted: {side_name(order.written_side)} {_amount(order, note)}"
        case Replaced():
            verb = "keeps" if note.keeps_place else "loses"
            return "", f"replaced: now {_amount(order, note)}; it {verb} its place in time"
        case Booked():
            return (
                "Rule 1093(a)(iii)",
                f"booked and displayed at its limit, {_amount(order, note)}, which does not lock the ABBO",
            )
        case Hidden():
            why = "an all-or-none order waits until it can be filled whole"
            return "Rule 1078", f"booked undisplayed, {_amount(order, note)}: {why}"
        case Repriced():
            cents = note.shown_cents
            shown = f"displayed one increment away at {dollars(cents)}" if cents else "too low to display"
            text = f"its limit locks or crosses the ABBO, so booked there, {_amount(order, note)}, and {shown}"
            return "Rule 1093(a)(iii)(A)", text
        case Traded():
            against = f"order {note.contra_id}" if note.contra_id else "the legs"
            rule = _TRADED_UNDER.get(note.liquidity, "Rule 1089(a)" if order.spread is None else "Rule 1080.07")
            return rule, f"traded {_amount(order, note)} with {against} ({note.liquidity})"
    return "", "some entries are left out here"


def _amount(order: Order, note: Priced) -> str:
    sign = order.side * order.written_side
    return f"{note.quantity // order.lot} at {'the market' if is_market(note.cents) else dollars(note.cents * sign)}"


def _line(step: Step) -> AllocationLine:
    if step.kind in _PIXL_STEPS:
        rule, wording = "Rule 1087", _PIXL_STEPS[step.kind]
    else:
        paragraph, wording = _STEPS[step.kind]
        rule = f"Rule 1089(a)(1){paragraph}"
    text = wording.format(size=step.size, pool=step.pool, basis=step.basis, shared=min(step.pool, step.basis))
    return AllocationLine(rule, step.kind, step.order_id, step.firm, step.size, step.contracts, text)
