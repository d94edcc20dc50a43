"""Firms: their risk limits, their purges and their kill switches."""

import re
from typing import Annotated

from msgspec import Meta, Struct

from fixpit_core.model.refusal import Refusal
from fixpit_core.model.risk import FirmSettings, OrderRisk, QuoteRisk
from fixpit_core.risk.quote_risk import usage
from fixpit_core.state.firm import Firm
from fixpit_gateway.api.context import Context
from fixpit_gateway.api.route_table import Body, Page, Paging, page, route
from fixpit_gateway.api.values import bad_field
from fixpit_gateway.config.keys import Root
from fixpit_gateway.fix.session.settings import NAME_PATTERN
from fixpit_gateway.storage import commands


class Limits(Body):
    quote_risk: QuoteRisk | None = None
    order_risk: OrderRisk | None = None


class Reentry(Body):
    symbol: Annotated[Root, Meta(description="The class. By default, all from which it was purged.")] | None = None


class QuoteUsage(Struct):
    volume: int
    percent: int
    delta: int
    vega: int


class FirmView(Struct):
    name: str
    killed: Annotated[str | None, Meta(description="Why its kill switch is tripped.")]
    suspended: Annotated[str | None, Meta(description="Why it may quote in no class until it is restored.")]
    purged: Annotated[dict[str, str], Meta(description="Why, by each class that it has yet to re-enter.")]
    purges: Annotated[int, Meta(description="Those that count towards `triggers`.")]
    quote_risk: QuoteRisk | None
    order_risk: OrderRisk | None
    quoting: Annotated[dict[str, QuoteUsage], Meta(description="What is in the window now, by class.")]
    orders: Annotated[int, Meta(description="Entered within the window.")]
    contracts: Annotated[int, Meta(description="Traded by its orders within the window.")]


def _names(context: Context) -> set[str]:
    exchange = context.exchange
    names = {owner.firm for owner in exchange.order_index.owners.values()} | exchange.ledger.firms.keys()
    names.update(*(option_class.rots for option_class in exchange.listings.classes.values()))
    return {name for name in names if ":" not in name}  # not the house


def _known(context: Context, name: str) -> str:
    """A misspelt kill must not seem to have worked."""
    if name in _names(context):
        return name
    owners = context.exchange.order_index.owners
    if any(order.firm == name for owner in owners.values() if owner.floor_broker for order in owner.live):
        return name
    advice = f"that is a session of {owners[name].firm}" if name in owners else "/api/firms lists them"
    raise Refusal("UNKNOWN_FIRM", f"there is no firm {name[:64]}; {advice}")


def _view(context: Context, name: str) -> FirmView:
    ledger = context.exchange.ledger
    firm = ledger.firms.get(name) or Firm(FirmSettings(name))
    quote_risk, order_risk = firm.settings.quote_risk, firm.settings.order_risk
    orders, contracts = firm.ordering.totals(ledger.now_ns, order_risk.window_ms) if order_risk else (0, 0)
    return FirmView(
        name=name,
        killed=firm.killed or None,
        suspended=firm.suspended or None,
        purged=firm.purged,
        purges=firm.purges,
        quote_risk=quote_risk,
        order_risk=order_risk,
        quoting={
            root: QuoteUsage(*usage(each, ledger.now_ns, quote_risk))
            for root, each in firm.quoting.items()
            if quote_risk
        },
        orders=orders,
        contracts=contracts,
    )


@route("GET", "/firms")
def list_firms(context: Context, query: Paging) -> Page[FirmView]:
    """The firms that have a session, an assignment, an order or a limit."""
    return page(query, enumerate(sorted(_names(context))), lambda name: _view(context, name))


@route("GET", "/firms/{firm}")
def get_firm(context: Context, firm: str) -> FirmView:
    """A firm's risk limits, how much of them it has used, and what it is barred from."""
    return _view(context, _known(context, firm))


@route("PUT", "/firms/{firm}/risk")
def set_risk(context: Context, firm: str, body: Limits) -> FirmView:
    """Replace a firm's limits until the next reset. What is left out is off."""
    if re.match(NAME_PATTERN, firm) is None:
        raise bad_field("firm", "it must be 1 to 64 ASCII characters, with no colon")
    context.sequencer.execute(commands.SetRisk(FirmSettings(firm, body.quote_risk, body.order_risk)))
    return _view(context, firm)


@route("POST", "/firms/{firm}/kill")
def kill_firm(context: Context, firm: str) -> FirmView:
    """Cancel a firm's orders and quotes, and refuse new ones until it is restored."""
    context.sequencer.execute(commands.Kill(_known(context, firm)))
    return _view(context, firm)


@route("POST", "/firms/{firm}/restore")
def restore_firm(context: Context, firm: str) -> FirmView:
    """Reset a firm's kill switch, let it quote in every class, and start its counts again."""
    context.sequencer.execute(commands.Restore(_known(context, firm)))
    context.bots.refresh()
    return _view(context, firm)


@route("POST", "/firms/{firm}/reenter")
def reenter_firm(context: Context, firm: str, body: Reentry) -> FirmView:
    """Ask, as the firm itself may, to quote again after a purge."""
    context.sequencer.execute(commands.Reenter(_known(context, firm), body.symbol or ""))
    return _view(context, firm)
