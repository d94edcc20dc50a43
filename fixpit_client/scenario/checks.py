"""`expect` lines. Each puts what happened into the words of the line, and compares the two."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any

from fixpit_client.message import Message
from fixpit_client.order import Order
from fixpit_client.scenario.scope import Scope
from fixpit_client.scenario.stage import Action, Difference, Stage
from fixpit_client.scenario.trading import raw_fields
from fixpit_client.scenario.words import MistakeError, Top, Words, plain
from fixpit_client.vocabulary import series_in

_STATUSES = ("open", "new", "partial", "filled", "cancelled", "canceled", "rejected", "expired")
_NOTICES = ("exposure", "opening", "solicitation", "pixl", "coop", "cola")
_SIDES = {"1": "buy ", "2": "sell ", "": ""}
_UNSHOWN_TAGS = (8, 9, 10, 34, 49, 52, 56)


def _compare(expected: str, actual: str, order: Order | None = None) -> Difference | None:
    return None if expected == actual else Difference(expected, actual, order)


def _listed(items: Iterable[str]) -> str:
    return ", ".join(items) or "none"


def _totals(executions: Iterable[tuple[int, str]]) -> str:
    """How a quantity was split among contras is left out, so that a line reads like the filing's result."""
    totals = Counter[str]()
    for quantity, terms in executions:
        totals[terms] += quantity
    return _listed(f"{quantity} {terms}" for terms, quantity in totals.items())


def _at(price: str | Decimal, market: str = "X") -> str:
    return f"@{plain(price)}" + ("" if market == "X" else f" on {market}")


def _fills(label: str, words: Words, scope: Scope) -> Action:
    wanted = _totals(
        (words.number(), _at(words.at_price(), words.take("a market") if words.skip("on") else "X"))
        for _ in words.items()
    )

    def check(stage: Stage) -> Difference | None:
        order = stage.orders[label]
        return _compare(wanted, _totals((fill.quantity, _at(fill.price, fill.market)) for fill in order.fills), order)

    return check


def _legs(label: str, words: Words, scope: Scope) -> Action:
    def leg() -> tuple[int, str]:
        quantity = words.number()
        return (
            quantity,
            f"{'shares' if words.skip('shares') else scope.named_instrument(words)} {_at(words.at_price())}",
        )

    wanted = _totals(leg() for _ in words.items())

    def check(stage: Stage) -> Difference | None:
        order, names = stage.orders[label], {str(what): name for name, what in stage.instruments.items() if name}
        legs = ((int(r[32]), f"{names.get(_series_of(r), 'shares')} {_at(r[31])}") for r in order.leg_reports)
        actual = _totals(legs)
        return None if sorted(wanted.split(", ")) == sorted(actual.split(", ")) else Difference(wanted, actual, order)

    return check


def _series_of(report: Message) -> str:
    return series_in(report) if 202 in report else ""


def _size(name: str) -> Callable[[str, Words, Scope], Action]:
    def read(label: str, words: Words, scope: Scope) -> Action:
        wanted = f"{name} {words.number()}"
        return lambda stage: _compare(wanted, f"{name} {getattr(stage.orders[label], name)}", stage.orders[label])

    return read


def _status(label: str, words: Words, scope: Scope) -> Action:
    status = words.one_of(_STATUSES).replace("canceled", "cancelled")
    text = words.rest("") if words else ""
    if label in scope.quotes and status != "rejected":
        raise MistakeError(f"{label} is a quote, and FIX reports only its fills and its rejection")

    def check(stage: Stage) -> Difference | None:
        order = stage.orders[label]
        if status == order.status == "rejected":
            _own_up(stage, order.reports + order.refusals[:1])
        if order.status in (("new", "partial") if status == "open" else (status,)) and _says(order.text, text):
            return None
        return Difference(f"{status} {text}".strip(), f"{order.status} {order.text}".strip(), order)

    return check


def _refused(label: str, words: Words, scope: Scope) -> Action:
    text = words.rest("") if words else ""

    def check(stage: Stage) -> Difference | None:
        refusals = [refusal for refusal in stage.orders[label].refusals if refusal in stage.unexpected]
        _own_up(stage, refusals[:1])
        if refusals and _says(refusals[0].get(58), text):
            return None
        return Difference(f"refused {text}".strip(), f"refused {refusals[0].get(58)}" if refusals else "not refused")

    return check


def _text(label: str, words: Words, scope: Scope) -> Action:
    text = words.rest("the text")

    def check(stage: Stage) -> Difference | None:
        order = stage.orders[label]
        return None if _says(order.text, text) else Difference(text, order.text or "no text", order)

    return check


def _says(text: str, part: str) -> bool:
    """Whole words only, so that QCC_CUSTOMER is not found in QCC_CUSTOMER_AON."""
    return not part or re.search(rf"(?<!\w){re.escape(part)}(?!\w)", text) is not None


def _own_up(stage: Stage, refusals: Iterable[Message]) -> None:
    """One refusal speaks for its whole line, such as both sides of a cross."""
    lines = {stage.unexpected.get(refusal) for refusal in refusals}
    stage.unexpected = {refusal: line for refusal, line in stage.unexpected.items() if line not in lines}


def _allocation(words: Words, scope: Scope) -> Action:
    shares = [(scope.label(words), words.number()) for _ in words.items()]
    if not shares:
        raise MistakeError("name each order and its quantity, as in: expect filled SPEC 14, MM1 0")
    wanted = _listed(f"{label} {quantity}" for label, quantity in shares)

    def check(stage: Stage) -> Difference | None:
        odd = next((stage.orders[label] for label, size in shares if stage.orders[label].filled != size), None)
        return _compare(wanted, _listed(f"{label} {stage.orders[label].filled}" for label, _ in shares), odd)

    return check


def _written(top: Top) -> str:
    return " ".join("-" if price is None else f"{plain(price)}x{size}" for price, size in (top[:2], top[2:]))


def _top(key: str) -> Callable[[Words, Scope], Action]:
    def read(words: Words, scope: Scope) -> Action:
        wanted = _written(words.two_sides())
        name = _spread(words, scope) if key == "cbook" else scope.one_series(words)

        def check(stage: Stage) -> Difference | None:
            top: Any = stage.view(name)[key]
            return _compare(wanted, _written((top["bid"], top["bid_size"], top["ask"], top["ask_size"])))

        return check

    return read


def _spread(words: Words, scope: Scope) -> str:
    name = scope.instrument(words)
    if name not in scope.spreads:
        raise MistakeError("this line is about a spread; add 'in' and its name")
    return name


def _cpbbo(words: Words, scope: Scope) -> Action:
    wanted, name = " ".join("-" if words.skip("-") else words.price() for _ in range(2)), _spread(words, scope)

    def check(stage: Stage) -> Difference | None:
        view = stage.view(name)
        prices = (view["cpbbo_bid"], view["cpbbo_ask"])
        return _compare(wanted, " ".join("-" if price is None else plain(str(price)) for price in prices))

    return check


def _state(words: Words, scope: Scope) -> Action:
    wanted, name = words.one_of(("pre-open", "open", "halted", "closed")), scope.instrument(words)
    return lambda stage: _compare(wanted, str(stage.view(name)["state"]))


def _notices(words: Words, scope: Scope) -> Action:
    def notice() -> str:
        kind = words.one_of(_NOTICES).upper()
        side = words.take("").lower() + " " if words.peek() in ("buy", "sell") else ""
        return f"{kind} {side}{words.number()}" + (f" @{words.at_price()}" if words.peek() == "@" else "")

    wanted = _listed(notice() for _ in words.items())

    def check(stage: Stage) -> Difference | None:
        fresh = stage.notices()[stage.notices_checked :]
        stage.notices_checked += len(fresh)
        told = (f"{n[58]} {_SIDES[n.get(54)]}{n[38]}" + (f" {_at(n[44])}" if 44 in n else "") for n in fresh)
        return _compare(wanted, _listed(told))

    return check


def _receives(who: str, words: Words, scope: Scope) -> Action:
    pairs = raw_fields(words)
    if not pairs:
        raise MistakeError("give the fields to look for, as in 35=8|150=0")
    scope.sessions.setdefault(who, {})

    def lacking(message: Message) -> int:
        return sum(not any(_same(tag, value, each) for each in message.all(tag)) for tag, value in pairs)

    def check(stage: Stage) -> Difference | None:
        unread = [m for m in stage.clients[who].received if m not in stage.matched and m.type != "A"]
        nearest = min(unread, key=lacking, default=None)
        if nearest is None or lacking(nearest):
            return Difference(_fields(pairs), "nothing" if nearest is None else _shown(nearest))
        stage.matched.add(nearest)
        _own_up(stage, [nearest])
        return None

    return check


def _same(tag: int, wanted: str, actual: str) -> bool:
    if tag == 58:
        return _says(actual, wanted)
    if "." in wanted + actual and all(re.fullmatch(r"-?[0-9]+(\.[0-9]*)?", each) for each in (wanted, actual)):
        return Decimal(wanted) == Decimal(actual)
    return wanted == actual


def _fields(pairs: Iterable[tuple[int, str]]) -> str:
    return "|".join(f"{tag}={value}" for tag, value in pairs)


def _shown(message: Message) -> str:
    return _fields(pair for pair in message.pairs if pair[0] not in _UNSHOWN_TAGS)


_OF_AN_ORDER: dict[str, Callable[[str, Words, Scope], Action]] = {
    "fills": _fills,
    "legs": _legs,
    "filled": _size("filled"),
    "leaves": _size("leaves"),
    "is": _status,
    "refused": _refused,
    "text": _text,
}
_OF_THE_MARKET: dict[str, Callable[[Words, Scope], Action]] = {
    **{key: _top(key) for key in ("pbbo", "internal_pbbo", "abbo", "nbbo", "cbook")},
    "cpbbo": _cpbbo,
    "state": _state,
    "notices": _notices,
    "filled": _allocation,
}


def expect_line(words: Words, scope: Scope) -> Action:
    if words.peek(1) == "receives":
        who = words.take("a CompID")
        words.need("receives")
        return _receives(who, words, scope)
    if words.peek(1) in _OF_AN_ORDER or words.peek() in map(str.lower, scope.owners.keys() - _OF_THE_MARKET.keys()):
        label = scope.label(words)
        return _OF_AN_ORDER[words.one_of(_OF_AN_ORDER)](label, words, scope)
    subject = words.one_of(_OF_THE_MARKET, f"an order's name or one of {', '.join(_OF_THE_MARKET)}")
    return _OF_THE_MARKET[subject](words, scope)
