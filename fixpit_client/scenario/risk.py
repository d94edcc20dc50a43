"""Lines that set a firm's risk limits, and work its kill switch as the operator."""

from collections.abc import Callable

from fixpit_client.scenario.market import duration_ms, quietly
from fixpit_client.scenario.scope import Scope
from fixpit_client.scenario.stage import Action
from fixpit_client.scenario.words import MistakeError, Words

_TABLES = {
    **dict.fromkeys(("volume", "percent", "delta", "vega", "triggers"), "quote_risk"),
    **dict.fromkeys(("orders", "contracts"), "order_risk"),
}


def _risk(words: Words, scope: Scope) -> Action:
    firm, tables = words.take("a firm"), dict[str, dict[str, int]]()
    while not (tables and words.skip("within")):
        key = words.one_of(_TABLES, f"a limit ({', '.join(_TABLES)}), and at the end 'within' and a time")
        words.need("=")
        if key in tables.setdefault(_TABLES[key], {}):
            raise MistakeError(f"{key} is given twice")
        tables[_TABLES[key]][key] = words.number("a limit")
    window = {"window_ms": duration_ms(words)}
    return quietly(lambda stage: stage.api.set_risk(firm, **{name: keys | window for name, keys in tables.items()}))


def _kill(words: Words, scope: Scope) -> Action:
    firm = words.take("a firm")
    return quietly(lambda stage: stage.api.kill_firm(firm))


def _restore(words: Words, scope: Scope) -> Action:
    firm = words.take("a firm")
    return quietly(lambda stage: stage.api.restore_firm(firm))


RISK_LINES: dict[str, Callable[[Words, Scope], Action]] = {"risk": _risk, "kill": _kill, "restore": _restore}
