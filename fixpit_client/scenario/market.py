"""Lines that set the market up or move it, all through the HTTP API."""

import re
from collections.abc import Callable
from typing import Any, Literal, cast

from fixpit_client.scenario.scope import Scope
from fixpit_client.scenario.stage import Action, Stage
from fixpit_client.scenario.words import MistakeError, Words
from fixpit_client.vocabulary import Leg, Side, osi

_RIGHTS: dict[str, Literal["C", "P"]] = {"call": "C", "put": "P"}
_MS_IN = {"ms": 1, "s": 1000, "min": 60_000, "h": 3_600_000}
_CLASS_LISTS = ("expiries", "strikes", "market_makers", "odd_lot_order")
_CLASS_KEYS = (*_CLASS_LISTS, "increments", "specialist", "mini")


def quietly(call: Callable[[Stage], object]) -> Action:
    def action(stage: Stage) -> None:
        call(stage)

    return action


def _config(words: Words, scope: Scope) -> None:
    scope.config = words.rest("a configuration file")


def _set(words: Words, scope: Scope) -> None:
    if re.fullmatch(r"(venue|timers|protections)\.\w+", words.peek(), re.ASCII) is None:
        raise words.wanted("a key of [venue], [timers] or [protections], such as timers.route_ms")
    key = words.take("").lower()
    words.need("=")
    scope.settings[key] = words.rest("a value")


def _session(words: Words, scope: Scope) -> None:
    options = scope.sessions.setdefault(words.take("a CompID"), {})
    while words:
        key = words.one_of(("version", "password", "dialect"))
        words.need("=")
        options[key] = words.take(f"a {key}")


def _class(words: Words, scope: Scope) -> Action:
    root, keys = words.take("a root symbol"), dict[str, Any]()
    while words:
        key = words.one_of(_CLASS_KEYS)
        if key == "mini":
            keys[key] = True
            continue
        words.need("=")
        values = [words.take(f"a value for {key}") for _ in words.items()] if key in _CLASS_LISTS else None
        keys[key] = words.take(f"a value for {key}") if values is None else values
    return quietly(lambda stage: stage.api.add_class(root, **keys))


def _new_name(words: Words, scope: Scope) -> str:
    name = words.take("a name")
    if name in scope.series + scope.spreads:
        raise MistakeError(f"{name} already names a series or spread")
    words.need("=")
    return name


def _series(words: Words, scope: Scope) -> Action:
    name, root = _new_name(words, scope), words.take("a root symbol, or an OSI symbol")
    expiry = words.date() if words.peek().count("-") == 2 else None
    terms = (words.price(), _RIGHTS[words.one_of(_RIGHTS)]) if words or expiry else None
    scope.current = scope.current or name
    scope.series.append(name)

    def declare(stage: Stage) -> None:
        symbol = root
        if terms is not None:
            strike, right = terms
            symbol = osi(root, expiry, right, strike) if expiry else stage.venue.series(root, right, strike)
        stage.instruments[name] = stage.api.get_series(symbol)["symbol"]

    return declare


def _spread(words: Words, scope: Scope) -> Action:
    name, legs = _new_name(words, scope), list[tuple[str | None, Side, int]]()
    for _ in words.items():
        side = cast(Side, words.one_of(("buy", "sell")))
        ratio = words.number("a ratio") if words.peek().isdigit() else 1
        leg = None if words.skip("shares") else scope.named_instrument(words)
        if leg in scope.spreads:
            raise MistakeError(f"a leg is a series or 'shares', but {leg} is a spread")
        legs.append((leg, side, ratio))
    option = next((leg for leg, _, _ in legs if leg is not None), None)
    if option is None:
        raise MistakeError("a spread needs at least one option leg")
    scope.spreads.append(name)

    def declare(stage: Stage) -> None:
        symbols = (stage.root(option) if leg is None else stage.series(leg) for leg, _, _ in legs)
        stage.instruments[name] = [Leg(symbol, *leg[1:]) for symbol, leg in zip(symbols, legs, strict=True)]

    return declare


def _use(words: Words, scope: Scope) -> None:
    scope.current = scope.named_instrument(words)


def _away(words: Words, scope: Scope) -> Action:
    market = words.take("an away market's id")
    if not words.peek()[:1].isalpha():
        top, name = words.two_sides(), scope.one_series(words)
        return quietly(lambda stage: stage.api.set_away_quote(market, stage.series(name), *top))
    behaviour: dict[str, Any] = {}
    for _ in words.items():
        match words.one_of(("fills", "after", "rejects", "silent")):
            case "fills":
                if re.fullmatch("(100|[0-9]{1,2})%", words.peek()) is None:
                    raise words.wanted("a share from 0% to 100%")
                behaviour["fill_percent"] = int(words.take("")[:-1])
            case "after":
                behaviour["delay_ms"] = duration_ms(words)
            case word:
                behaviour["response"] = "reject" if word == "rejects" else "none"
    return quietly(lambda stage: stage.api.set_away_behaviour(market, **behaviour))


def _stock(words: Words, scope: Scope) -> Action:
    bid, ask, restricted = words.price(), words.price(), words.skip("restricted")
    limit_state, name = words.skip("limit-state"), scope.instrument(words)
    return quietly(lambda stage: stage.api.set_underlying(stage.root(name), bid, ask, restricted, limit_state))


def duration_ms(words: Words) -> int:
    joined = re.fullmatch(f"([0-9]{{1,12}})({'|'.join(_MS_IN)})", words.peek())
    if joined:
        words.take("")
        return int(joined[1]) * _MS_IN[joined[2]]
    return words.number("a time such as 200 ms") * _MS_IN[words.one_of(_MS_IN)]


def _advance(words: Words, scope: Scope) -> Action:
    ms = duration_ms(words)
    return quietly(lambda stage: stage.venue.advance(ms))


def _halt(words: Words, scope: Scope) -> Action:
    if words.peek() == "in":
        series = scope.one_series(words)
        return quietly(lambda stage: stage.api.halt_series(stage.series(series)))
    root, name = words.take("") if words else "", scope.current
    return quietly(lambda stage: stage.api.halt_class(root or stage.root(name)))


def _open(words: Words, scope: Scope) -> Action:
    if words.peek() == "in":
        series = scope.one_series(words)
        return quietly(lambda stage: stage.api.open_series(stage.series(series)))
    root, name = words.take("") if words else "", scope.current
    return quietly(lambda stage: stage.api.open_class(root or stage.root(name)))


def _end(words: Words, scope: Scope) -> Action:
    words.skip("of")
    words.need("day")
    return quietly(lambda stage: stage.api.end_day())


MARKET_LINES: dict[str, Callable[[Words, Scope], Action | None]] = {
    "config": _config,
    "set": _set,
    "session": _session,
    "class": _class,
    "series": _series,
    "spread": _spread,
    "use": _use,
    "away": _away,
    "stock": _stock,
    "advance": _advance,
    "halt": _halt,
    "open": _open,
    "end": _end,
}
