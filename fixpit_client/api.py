"""A method for each route of the HTTP API, named as in its OpenAPI description."""

from collections.abc import Sequence
from itertools import islice
from typing import Any, Literal

from fixpit_client.bodies import Json, cross_body, order_body, two_sides
from fixpit_client.caller import ApiError, Caller
from fixpit_client.instruments import strategy_symbol
from fixpit_client.message import Fields, to_pairs
from fixpit_client.message_types import type_code
from fixpit_client.vocabulary import CrossSide, Leg, Price, Side, price_text

__all__ = ["Api", "ApiError", "Json"]

Id = int | str


class Api(Caller):
    """Answers are the API's JSON, so prices are strings. A `list_` method takes its route's filters as keywords, and
    returns every item, or the first `limit`."""

    def get_venue(self) -> Json:
        """What the venue is, and its market time."""
        return self._call("GET", "venue")

    def get_state_hash(self) -> str:
        """A digest of the whole exchange."""
        return str(self._call("GET", "state-hash")["sha256"])

    def get_dictionary(self) -> Json:
        """The names of messages, tags and values."""
        return self._call("GET", "dictionary")

    def get_health(self) -> Any:
        """The liveness check. Raises ApiError once the venue can no longer write its journal."""
        return self.request("GET", "/healthz")

    def get_openapi(self) -> Json:
        """The OpenAPI description."""
        return self._call("GET", "openapi.json")

    def get_metrics(self) -> str:
        """The Prometheus text."""
        return str(self.request("GET", "/metrics"))

    def advance_clock(self, ms: int) -> Json:
        """Move the manual clock on, firing each timer that falls due."""
        return self._call("POST", "clock", "advance", body={"ms": ms})

    def get_replay(self) -> Json:
        """The position in the recorded quotes, and how many have had each treatment."""
        return self._call("GET", "replay")

    def list_timers(self, **filters: Any) -> list[Json]:
        """Every running timer, with how far the clock must move to end it."""
        return self._list(filters, "timers")

    def end_day(self) -> Json:
        """End the trading day, and start the next."""
        return self._call("POST", "day", "end")

    def reset(self) -> Json:
        """Put the market back as at first start, and clear all faults."""
        return self._call("POST", "reset")

    def list_classes(self, **filters: Any) -> list[Json]:
        """The listed classes."""
        return self._list(filters, "classes")

    def get_class(self, root: str) -> Json:
        """A class's state, market makers and expiries."""
        return self._call("GET", "classes", root)

    def add_class(self, root: str, **keys: Any) -> Json:
        """List a class, with the keys of a [[class]]."""
        return self._call("POST", "classes", body={"symbol": root, **keys})

    def halt_class(self, root: str) -> Json:
        """Halt a class."""
        return self._call("POST", "classes", root, "halt")

    def open_class(self, root: str) -> Json:
        """Run a class's opening."""
        return self._call("POST", "classes", root, "open")

    def set_underlying(
        self,
        root: str,
        bid: Price | None,
        ask: Price | None,
        short_sale_restricted: bool = False,
        limit_state: bool = False,
    ) -> Json:
        """Set the stock's quote. While it is in a limit state, market orders are refused."""
        body = {"bid": price_text(bid), "ask": price_text(ask), "short_sale_restricted": short_sale_restricted}
        return self._call("PUT", "classes", root, "underlying", body=body | {"limit_state": limit_state})

    def list_series(self, root: str, **filters: Any) -> list[Json]:
        """A class's option chain."""
        return self._list(filters, "classes", root, "series")

    def add_series(self, symbols: Sequence[str]) -> Json:
        """List series by OSI symbol."""
        return self._call("POST", "series", body={"symbols": [symbols] if isinstance(symbols, str) else list(symbols)})

    def import_series(self, file_contents: bytes, **keys: Any) -> Json:
        """List the series in a CSV file, or a file of OSI symbols. `keys` settle how it is read."""
        if not isinstance(file_contents, bytes):
            raise TypeError(f"import_series takes a file's bytes, as from Path.read_bytes(); not {file_contents!r:.80}")
        return self._call("POST", "series", "import", body=file_contents, **keys)

    def get_series(self, series: str) -> Json:
        """A series' state, PBBO, internal PBBO, ABBO and NBBO."""
        return self._call("GET", "series", series)

    def get_depth(self, series: str, **limits: int) -> Json:
        """Displayed, hidden and away interest by price."""
        return self._call("GET", "series", series, "depth", body=None, **limits)

    def halt_series(self, series: str) -> Json:
        """Halt one series."""
        return self._call("POST", "series", series, "halt")

    def open_series(self, series: str) -> Json:
        """Run one series' opening."""
        return self._call("POST", "series", series, "open")

    def list_strategies(self, **filters: Any) -> list[Json]:
        """The strategies that have had an order."""
        return self._list(filters, "strategies")

    def get_strategy(self, strategy: str | Sequence[Leg]) -> Json:
        """A strategy, by its symbol or its legs."""
        return self._call("GET", "strategies", strategy_symbol(strategy))

    def get_strategy_depth(self, strategy: str | Sequence[Leg], **limits: int) -> Json:
        """A strategy's CBOOK."""
        return self._call("GET", "strategies", strategy_symbol(strategy), "depth", body=None, **limits)

    def set_away_quote(
        self,
        market: str,
        series: str,
        bid: Price | None = None,
        bid_size: int | None = None,
        ask: Price | None = None,
        ask_size: int | None = None,
    ) -> Json:
        """Set an away market's quote. With no prices, remove it."""
        return self._call("PUT", "series", series, "away", market, body=two_sides(bid, bid_size, ask, ask_size))

    def list_away_markets(self, **filters: Any) -> list[Json]:
        """The away markets, and how each answers."""
        return self._list(filters, "away-markets")

    def set_away_behaviour(
        self,
        market: str,
        delay_ms: int = 0,
        fill_percent: int = 100,
        response: Literal["fill", "reject", "none"] = "fill",
    ) -> Json:
        """Make an away market answer late, fill in part, reject, or never answer."""
        body = {"delay_ms": delay_ms, "fill_percent": fill_percent, "response": response}
        return self._call("PUT", "away-markets", market, body=body)

    def list_routes(self, **filters: Any) -> list[Json]:
        """What was routed to away markets."""
        return self._list(filters, "routes")

    def list_route_timers(self, **filters: Any) -> list[Json]:
        """The orders whose Route Timers are running."""
        return self._list(filters, "route-timers")

    def list_error_account(self, **filters: Any) -> list[Json]:
        """Away fills for orders that had gone."""
        return self._list(filters, "error-account")

    def enter_order(
        self, firm: str, side: Side, quantity: int, what: str | Sequence[Leg], price: Price | None = None, **terms: Any
    ) -> Json:
        """Enter an order for any firm; with `auction_id`, a response. `terms` are the route's other fields."""
        return self._call("POST", "orders", body=order_body(firm, side, quantity, what, price, terms))

    def replace_order(
        self,
        order_id: Id,
        firm: str,
        side: Side,
        quantity: int,
        what: str | Sequence[Leg],
        price: Price | None = None,
        **terms: Any,
    ) -> Json:
        """Replace an order that `enter_order` entered, with a whole new one."""
        return self._call("PUT", "orders", order_id, body=order_body(firm, side, quantity, what, price, terms))

    def cancel_order(self, order_id: Id) -> Json:
        """Cancel any order, as the operator."""
        return self._call("DELETE", "orders", order_id)

    def enter_cross(
        self,
        firm: str,
        kind: Literal["solicitation", "qcc", "pixl"],
        what: str | Sequence[Leg],
        price: Price,
        sides: Sequence[CrossSide],
        **terms: Any,
    ) -> list[Json]:
        """Enter a cross for any firm. Return its orders."""
        return list(self._call("POST", "crosses", body=cross_body(firm, kind, what, price, sides, terms))["orders"])

    def set_quote(
        self,
        firm: str,
        series: str,
        bid: Price | None = None,
        bid_size: int | None = None,
        ask: Price | None = None,
        ask_size: int | None = None,
    ) -> list[Json]:
        """Replace an assigned market maker's quote. Return its sides."""
        body = two_sides(bid, bid_size, ask, ask_size)
        return list(self._call("PUT", "series", series, "quotes", firm, body=body)["orders"])

    def list_orders(self, **filters: Any) -> list[Json]:
        """Open orders, and those that finished lately."""
        return self._list(filters, "orders")

    def get_order(self, order_id: Id) -> Json:
        """An order, with its story in `history`."""
        return self._call("GET", "orders", order_id)

    def list_rejections(self, **filters: Any) -> list[Json]:
        """The orders that were lately rejected over FIX."""
        return self._list(filters, "rejections")

    def list_explanations(self, order: Id, **filters: Any) -> list[Json]:
        """Every order that a ClOrdID or an OrderID may mean: each has an `order` with its story, or a `rejection`."""
        return self._list({"order": order, **filters}, "explanations")

    def list_trades(self, **filters: Any) -> list[Json]:
        """The latest trades."""
        return self._list(filters, "trades")

    def bust_trade(self, trade_id: Id) -> Json:
        """Bust a trade."""
        return self._call("POST", "trades", trade_id, "bust")

    def correct_trade(self, trade_id: Id, quantity: int | None = None, price: Price | None = None) -> Json:
        """Lower a trade's quantity, or change its price."""
        return self._call(
            "POST", "trades", trade_id, "correct", body={"quantity": quantity, "price": price_text(price)}
        )

    def list_auctions(self, **filters: Any) -> list[Json]:
        """Auctions, running and lately ended."""
        return self._list(filters, "auctions")

    def get_auction(self, auction_id: Id) -> Json:
        """One auction, with its responses."""
        return self._call("GET", "auctions", auction_id)

    def list_conduct(self, **filters: Any) -> list[Json]:
        """By firm, the counts for Rule 1081(iii) and (iv)."""
        return self._list(filters, "conduct")

    def list_firms(self, **filters: Any) -> list[Json]:
        """The firms, with their risk limits."""
        return self._list(filters, "firms")

    def get_firm(self, firm: str) -> Json:
        """A firm's risk limits, how much of them it has used, and what it is barred from."""
        return self._call("GET", "firms", firm)

    def set_risk(self, firm: str, quote_risk: Json | None = None, order_risk: Json | None = None) -> Json:
        """Replace a firm's limits until the next reset, with the keys of a [[firm]]."""
        return self._call("PUT", "firms", firm, "risk", body={"quote_risk": quote_risk, "order_risk": order_risk})

    def kill_firm(self, firm: str) -> Json:
        """Trip a firm's kill switch, as the operator."""
        return self._call("POST", "firms", firm, "kill")

    def restore_firm(self, firm: str) -> Json:
        """Reset a firm's kill switch, and let it quote in every class."""
        return self._call("POST", "firms", firm, "restore")

    def reenter_firm(self, firm: str, root: str | None = None) -> Json:
        """Let a purged market maker quote again, in one class or in all."""
        return self._call("POST", "firms", firm, "reenter", body={"symbol": root})

    def list_sessions(self, **filters: Any) -> list[Json]:
        """The FIX sessions."""
        return self._list(filters, "sessions")

    def get_session(self, comp_id: str) -> Json:
        """A session's connection, numbers and faults."""
        return self._call("GET", "sessions", comp_id)

    def cancel_session_orders(self, comp_id: str) -> Json:
        """Cancel all of a session's orders and quotes, as the operator."""
        return self._call("DELETE", "sessions", comp_id, "orders")

    def disconnect_session(self, comp_id: str) -> Json:
        """Cut a session's connection."""
        return self._call("POST", "sessions", comp_id, "disconnect")

    def log_out_session(self, comp_id: str) -> Json:
        """Send a session a Logout."""
        return self._call("POST", "sessions", comp_id, "logout")

    def set_sequence_numbers(self, comp_id: str, next_in: int | None = None, next_out: int | None = None) -> Json:
        """Set what the venue expects next, or sends next."""
        return self._call("PUT", "sessions", comp_id, "sequence", body={"next_in": next_in, "next_out": next_out})

    def set_faults(self, comp_id: str, **faults: int | bool) -> Json:
        """Replace a session's faults: drop, garble, duplicate, delay_ms, stop_heartbeats, reject_orders."""
        self._stalled.add(comp_id)
        return self._call("PUT", "sessions", comp_id, "faults", body=faults)

    def wait_logon(self, comp_id: str, timeout: float = 5) -> Json:
        """Wait until a session is logged on. A wait that runs out is an ApiError, TIMED_OUT."""
        return self._wait(timeout, "sessions", comp_id, "wait-logon")

    def expect_message(self, comp_id: str, msg_type: str, fields: Fields = "", timeout: float = 5) -> Json:
        """Wait for the oldest such message from a client, since the reset, that has not been returned before."""
        text = "".join(f"{tag}={value}\x01" for tag, value in to_pairs(fields))
        return self._wait(timeout, "sessions", comp_id, "expect", msg_type=type_code(msg_type), fields=text)

    def sync_session(self, comp_id: str, timeout: float = 5) -> Json:
        """Wait until a client has answered a TestRequest."""
        return self._wait(timeout, "sessions", comp_id, "sync")

    def fill_order(self, comp_id: str, cl_ord_id: str, quantity: int, price: Price | None = None) -> Json:
        """Fill one of a session's orders against the house, by default at its limit."""
        body = {"cl_ord_id": cl_ord_id, "quantity": quantity, "price": price_text(price)}
        return self._call("POST", "sessions", comp_id, "fill", body=body)

    def hold_messages(self, comp_id: str, *msg_types: str) -> Json:
        """Keep a client's messages of these types waiting."""
        self._held.add(comp_id)
        return self._call("POST", "sessions", comp_id, "hold", body={"msg_types": list(map(type_code, msg_types))})

    def release_messages(self, comp_id: str) -> Json:
        """End the hold, and act on what was held."""
        return self._call("POST", "sessions", comp_id, "release")

    def get_findings(self, comp_id: str) -> list[Json]:
        """What a client has done wrong since the reset."""
        return list(self._call("GET", "sessions", comp_id, "findings")["items"])

    def get_all_findings(self) -> list[Json]:
        """Every session's findings."""
        return list(self._call("GET", "findings")["items"])

    def get_positions(self, comp_id: str) -> dict[str, int]:
        """A session's net contracts by OSI symbol."""
        return dict(self._call("GET", "sessions", comp_id, "positions")["positions"])

    def get_wire(self, **filters: Any) -> list[Json]:
        """The latest of what really crossed the wire since the reset, oldest first."""
        return list(self._call("GET", "wire", body=None, **filters)["items"])

    def clear_wire(self) -> None:
        """Forget that traffic."""
        self._call("DELETE", "wire")

    def list_messages(self, **filters: Any) -> list[Json]:
        """Recent FIX messages, newest first."""
        return self._list(filters, "messages")

    def _list(self, filters: Json, *steps: object) -> list[Json]:
        limit = filters.pop("limit", None)
        return list(islice(self._pages(*steps, limit=min(limit or 1000, 1000), **filters), limit))
