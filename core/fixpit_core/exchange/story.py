"""An order's story in words. The facts were noted by the code that made each decision; nothing is decided here."""

from typing import Any, NamedTuple

from core.allocation import Step
from core.order import Note, Order
from core.prices import dollars, is_market, side_name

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
    "all-or-none": ("(G)", "all-or-none order, filled whole"),
    "residue": ("(G)", "residue, one each in time order"),
}
_TRADED_UNDER = {
    "solicitation": "Rule 1081(ii)(E)",
    "customer-cross": "Rule 1081(v)",
    "qcc": "Rule 1088(a)",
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
    return [_chapter(order, note) for note in order.story]


def _chapter(order: Order, note: Note) -> Chapter:
    time_ns, kind, *facts = note
    rule, text = _words(order, kind, facts)
    allocation = [_line(step) for step in facts[-1]] if kind == "traded" else []
    return Chapter(time_ns, kind, rule, text, allocation)


def _words(order: Order, kind: str, facts: list[Any]) -> tuple[str, str]:
    if kind == "note":
        return facts[0], facts[1]
    if kind == "omitted":
        return "", "some entries are left out here"
    if kind == "ended":
        return "", f"{facts[0]}: {facts[1] or 'at the request of its owner'}"
    scale = 1 if order.spread is None else order.spread.scale
    price = "the market" if is_market(facts[1]) else dollars(facts[1] * scale)
    amount = f"{facts[0] // order.lot} at {price}"
    if kind == "accepted":
        return "", f"accepted: {side_name(order.side if scale > 0 else -order.side)} {amount}"
    if kind == "replaced":
        return "", f"replaced: now {amount}; it {'keeps' if facts[2] else 'loses'} its place in time"
    if kind == "booked":
        return "Rule 1093(a)(iii)", f"booked and displayed at its limit, {amount}, which does not lock the ABBO"
    if kind == "hidden":
        return "Rule 1078", f"booked undisplayed, {amount}: an all-or-none order waits until it can be filled whole"
    if kind == "repriced":
        shown = f"displayed one increment away at {dollars(facts[2])}" if facts[2] else "too low to display"
        return "Rule 1093(a)(iii)(A)", f"its limit locks or crosses the ABBO, so booked there, {amount}, and {shown}"
    against = f"order {facts[2]}" if facts[2] else "the legs"
    rule = _TRADED_UNDER.get(facts[3], "Rule 1089(a)" if order.spread is None else "Rule 1080.07")
    return rule, f"traded {amount} with {against} ({facts[3]})"


def _line(step: Step) -> AllocationLine:
    kind, order_id, firm, size, contracts, pool, basis = step
    paragraph, wording = _STEPS[kind]
    text = wording.format(size=size, pool=pool, basis=basis, shared=min(pool, basis))
    return AllocationLine(f"Rule 1089(a)(1){paragraph}", kind, order_id, firm, size, contracts, text)
