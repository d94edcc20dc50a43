"""Lines that start with who sends them, over that session's own FIX connection."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, cast

from fixpit_client.message import Pairs, to_pairs
from fixpit_client.scenario.scope import Scope
from fixpit_client.scenario.stage import OSI_SUFFIX, Action, Difference, Stage
from fixpit_client.scenario.words import MistakeError, Words
from fixpit_client.vocabulary import CAPACITIES, TIMES_IN_FORCE, CrossSide, Leg, Side, order_fields

# By a CompID without its digits: BD2 is a broker-dealer. Any other name is a public customer.
_CAPACITY_OF = {
    "PRO": "professional",
    "FIRM": "firm",
    "FLOOR": "firm",
    "BD": "broker-dealer",
    "JBO": "joint-back-office",
    "AWAYMM": "away-market-maker",
    "SPEC": "market-maker",
    "MM": "market-maker",
}
_FLAGS: dict[str, dict[str, Any]] = {
    "aon": {"all_or_none": True},
    "iso": {"iso": True},
    "dna": {"do_not_auction": True},
    "sweep": {"sweep": True},
    **{word: {"stock_mark": word} for word in ("short", "short-exempt")},
    **{word: {"time_in_force": word} for word in TIMES_IN_FORCE if word != "gtd"},
    **{word: {"capacity": word} for word in CAPACITIES},
    **{word.lower(): {"routing": word} for word in ("DNR", "FIND", "SRCH")},
}
_NAMED = {"to": "directed_to", "for": "on_behalf_of", "account": "account", "id": "cl_ord_id"}
_TERMS = (*_FLAGS, *_NAMED, "stop", "until", "in", "as")
_CROSS_LABELS = {
    "solicitation": ("agency", "solicited"),
    "qcc": ("originating", "contra"),
    "pixl": ("agency", "initiating"),
}
_SUPPLIED_TAGS = (8, 9, 10, 34, 35, 49, 52, 56)


@dataclass
class _Ticket:
    side: Side
    quantity: int
    price: str | None = None
    instrument: str | None = None
    label: str = ""
    options: Any = field(default_factory=dict)


def _ticket(words: Words, scope: Scope) -> _Ticket:
    side = cast(Side, words.one_of(("buy", "buys", "sell", "sells"), "buy or sell").removesuffix("s"))
    return _with_terms(_Ticket(side, words.number()), words, scope)


def _with_terms(ticket: _Ticket, words: Words, scope: Scope) -> _Ticket:
    if words.peek() == "@":
        ticket.price = words.at_price()
    while words and words.peek() != "against":
        word = words.one_of(_TERMS, "a term of the order (a price is written @1.10, after the quantity)")
        if word == "in":
            ticket.instrument = scope.named_instrument(words)
        elif word == "as":
            ticket.label = words.take("a name for the order")
        else:
            term = _term(word, words)
            if term.keys() & ticket.options.keys():
                raise MistakeError(f"'{word}' repeats or contradicts an earlier term of the order")
            ticket.options |= term
    return ticket


def _term(word: str, words: Words) -> dict[str, Any]:
    if word == "stop":
        return {"stop_price": words.price()}
    if word == "until":
        return {"time_in_force": "gtd", "expire_date": words.date()}
    return {_NAMED[word]: words.take(f"a name after '{word}'")} if word in _NAMED else _FLAGS[word]


def _marked(what: str | list[Leg], side: Side, options: Any) -> tuple[str | list[Leg], Any]:
    """FIX marks a sale of stock on its leg when the legs are bought, and on the order when they are sold."""
    mark = options.get("stock_mark")
    if isinstance(what, str) or side == "sell" or mark is None:
        return what, options
    legs = [leg._replace(side=mark) if leg.side == "sell" and len(leg.symbol) < OSI_SUFFIX else leg for leg in what]
    return legs, {key: value for key, value in options.items() if key != "stock_mark"}


def _order(who: str, words: Words, scope: Scope, responds: bool = False) -> Action:
    ticket = _ticket(words, scope)
    label, name = ticket.label or who, scope.current if ticket.instrument is None else ticket.instrument
    ticket.options.setdefault("capacity", _CAPACITY_OF.get(who.upper().rstrip("0123456789"), "customer"))
    scope.name_order(label, who)

    def enter(stage: Stage) -> Difference | None:
        what, options = _marked(stage.instrument(name), ticket.side, ticket.options)
        if responds:
            auction_id = _auction_id(stage, name)
            if auction_id is None:
                return Difference("an auction to respond to", "none has been announced")
            options = options | {"auction_id": auction_id}
        with stage.sending(who) as client:
            stage.orders[label] = client.order(ticket.side, ticket.quantity, what, ticket.price, **options)
        return None

    return enter


def _auction_id(stage: Stage, name: str) -> object:
    """If none is running, the last one, so that a late response can be tested."""
    stage.catch_up()
    announced = [notice[131] for notice in stage.notices() if notice[58] not in ("EXPOSURE", "OPENING")]
    return (stage.view(name)["auction_id"] or announced[-1]) if announced else None


def _quote(who: str, words: Words, scope: Scope) -> Action:
    top, name = words.two_sides(), scope.one_series(words)
    reenter = words.skip("reenter")
    label = words.take("a name for the quote") if words.skip("as") else who
    scope.name_order(label, who, is_quote=True)

    def quote(stage: Stage) -> None:
        with stage.sending(who) as client:
            stage.orders[label] = client.quote(stage.series(name), *top, reenter=reenter)

    return quote


def _cross(kind: Literal["solicitation", "qcc", "pixl"], who: str, words: Words, scope: Scope) -> Action:
    claims = _initiator_claims(words) if kind == "pixl" else {}
    tickets = [first := _ticket(words, scope)]
    while words.skip("against"):
        tickets.append(_ticket(words, scope))
    if len(tickets) == 1:
        tickets.append(_Ticket("sell" if first.side == "buy" else "buy", first.quantity))
    prices = {ticket.price for ticket in tickets[1:]} - {None} or {first.price}
    price = prices.pop()
    if price is None or prices:
        raise MistakeError("a cross needs one @price for its contra orders")
    if kind == "qcc" and first.price not in (None, price):
        raise MistakeError("all the sides of a QCC have one price")
    names = {ticket.instrument for ticket in tickets if ticket.instrument is not None} or {scope.current}
    if len(names) > 1:
        raise MistakeError("all the sides of a cross are in one series or spread")
    name, sides, shared = names.pop(), [], dict[str, Any]()
    for number, ticket in enumerate(tickets):
        capacity, mark = (
            ticket.options.pop("capacity", "firm" if number else "customer"),
            ticket.options.pop("stock_mark", None),
        )
        sides.append(CrossSide(ticket.side, ticket.quantity, capacity, mark))
        shared |= ticket.options
        ticket.label = ticket.label or _CROSS_LABELS[kind][number > 0] + (str(number) if number > 1 else "")
        scope.name_order(ticket.label, who)
    if shared.keys() - {"time_in_force", "all_or_none", "on_behalf_of"}:
        raise MistakeError(
            "a cross takes only capacities, short marks, a time in force, AON and 'for'; send others raw"
        )
    fields = [pair for pair in order_fields(first.side, 0, price, cast(Any, shared)) if pair[0] in (18, 59, 115)]
    own_limit = None if first.price == price else first.price

    def cross(stage: Stage) -> None:
        with stage.sending(who) as client:
            orders = client.cross(
                kind, stage.instrument(name), price, sides, agency_price=own_limit, fields=fields, **claims
            )
        stage.orders |= {ticket.label: order for ticket, order in zip(tickets, orders, strict=True)}

    return cross


def _initiator_claims(words: Words) -> dict[str, Any]:
    claims: dict[str, Any] = {}
    if words.skip("auto-match"):
        claims["auto_match"] = words.at_price() if words.peek() == "@" else True
    if words.skip("surrender"):
        claims["share"] = 0
    elif words.skip("share"):
        claims["share"] = words.number("the initiator's percentage")
    return claims


def _own_order(who: str, words: Words, scope: Scope) -> str:
    label = scope.label(words)
    if scope.owners[label] != who:
        raise MistakeError(f"{label} is {scope.owners[label]}'s order, not {who}'s")
    if label in scope.quotes:
        raise MistakeError(f"{label} is a quote; send another to change it, or 'quote - -' to remove it")
    return label


def _cancel(who: str, words: Words, scope: Scope) -> Action:
    label = None if words.skip("all") else _own_order(who, words, scope)

    def cancel(stage: Stage) -> None:
        with stage.sending(who) as client:
            if label is None:
                client.cancel_all()
            else:
                client.cancel(stage.orders[label])

    return cancel


def _kill(who: str, words: Words, scope: Scope) -> Action:
    def kill(stage: Stage) -> None:
        with stage.sending(who) as client:
            client.kill(stage.api.get_session(who)["firm"])

    return kill


def _fill(who: str, words: Words, scope: Scope) -> Action:
    label, quantity = _own_order(who, words, scope), words.number("how many to fill")

    def fill(stage: Stage) -> None:
        stage.api.fill_order(who, stage.orders[label].cl_ord_id, quantity)

    return fill


def _replace(who: str, words: Words, scope: Scope) -> Action:
    label = _own_order(who, words, scope)
    words.need("with")
    ticket = _with_terms(_Ticket("buy", words.number("the new total quantity")), words, scope)
    if ticket.label or ticket.instrument is not None:
        raise MistakeError("a replaced order keeps its name and its series")

    def replace(stage: Stage) -> None:
        with stage.sending(who) as client:
            client.replace(stage.orders[label], ticket.quantity, ticket.price, **ticket.options)

    return replace


def raw_fields(words: Words) -> Pairs:
    try:
        return to_pairs(words.rest("fields such as 35=H|11=ID1"))
    except ValueError as error:
        raise MistakeError(str(error)) from None


def _send(who: str, words: Words, scope: Scope) -> Action:
    pairs = raw_fields(words)
    if 35 not in dict(pairs):
        raise MistakeError("a raw message needs MsgType(35), as in 35=H|11=ID1")

    def send(stage: Stage) -> None:
        with stage.sending(who) as client:
            client.send(dict(pairs)[35], [pair for pair in pairs if pair[0] not in _SUPPLIED_TAGS])

    return send


_AFTER_VERB: dict[str, Callable[[str, Words, Scope], Action]] = {
    "respond": lambda who, words, scope: _order(who, words, scope, responds=True),
    "quote": _quote,
    "solicit": lambda who, words, scope: _cross("solicitation", who, words, scope),
    "pixl": lambda who, words, scope: _cross("pixl", who, words, scope),
    "qcc": lambda who, words, scope: _cross("qcc", who, words, scope),
    "cancel": _cancel,
    "replace": _replace,
    "kill": _kill,
    "fill": _fill,
    "send": _send,
}
VERBS = [verb + ending for ending in ("", "s") for verb in ("buy", "sell", *_AFTER_VERB)]


def trading_line(words: Words, scope: Scope) -> Action:
    who = words.take("who sends it")
    scope.sessions.setdefault(who, {})
    if words.peek().removesuffix("s") in ("buy", "sell"):
        return _order(who, words, scope)
    verb = words.one_of(VERBS, f"what {who} does ({', '.join(VERBS[: len(VERBS) // 2])})")
    return _AFTER_VERB[verb.removesuffix("s")](who, words, scope)
