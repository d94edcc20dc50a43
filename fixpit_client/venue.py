"""A handle on a venue: a private one on free ports, or one that is already running."""

import tempfile
import time
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from importlib.resources import files
from os import PathLike
from pathlib import Path
from typing import Any, Self, TypeVar
from urllib.parse import urlsplit

from fixpit_client.aio import AsyncClient
from fixpit_client.api import Api, ApiError
from fixpit_client.blocking import Client
from fixpit_client.describe import Names, describe_explanations, describe_order
from fixpit_client.insider import Insider
from fixpit_client.order import Order
from fixpit_client.process import Process, StartError
from fixpit_client.session import Session, SessionError, WaitError, check_comp_id
from fixpit_client.vocabulary import Price, Right, read_right, read_strike
from fixpit_client.watched import WatchedSession

__all__ = ["StartError", "Venue"]

AnyClient = TypeVar("AnyClient", Client, AsyncClient)


class Venue:
    """Make one with `start` or `attach`.

    After each call by `api` or by one of its blocking clients, all of those clients have read what the call caused.
    """

    def __init__(self, api: Api, fix_port: int | None = None) -> None:
        about = api.get_venue()
        self.api = api
        self.comp_id: str = about["comp_id"]
        self.host = urlsplit(api.url).hostname or "127.0.0.1"
        self.fix_port = fix_port or int(about["fix_address"].rpartition(":")[2])
        self._clients: list[Client] = []
        self._async_clients: list[AsyncClient] = []
        self._before_restart: list[dict[str, Any]] = []  # traffic that the venue has lost
        self._process: Process | None = None
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._insider = Insider(api, self.host, self.fix_port)
        api._after_change = self.sync

    @classmethod
    def start(
        cls,
        config: str | PathLike[str] | None = None,
        *,
        data_dir: str | PathLike[str] | None = None,
        token: str | None = None,
    ) -> Self:
        """Start a private venue. `config` is a file, or TOML text of more than one line; by default it is the test
        venue, on a manual clock. Give `token` if the configuration has an api_token. Raises StartError."""
        folder = tempfile.TemporaryDirectory(prefix="fixpit-", ignore_cleanup_errors=True)
        home = Path(folder.name)
        if config is None:
            config = files("fixpit_config").joinpath("test.toml").read_text("utf-8")
        if isinstance(config, str) and "\n" in config:
            (home / "venue.toml").write_text(config, "utf-8")
            config = home / "venue.toml"
        process = None
        try:
            process = Process(Path(config).absolute(), Path(data_dir or home / "data").absolute(), home / "log")
            venue = cls(Api(f"http://127.0.0.1:{process.http_port}", token))
        except BaseException:
            if process is not None:
                process.stop(kill=True)
            folder.cleanup()
            raise
        venue._process, venue._folder = process, folder
        return venue

    @classmethod
    def attach(
        cls,
        url: str = "http://127.0.0.1:9879",
        *,
        fix_port: int | None = None,
        token: str | None = None,
        wait: float = 0,
    ) -> Self:
        """Use a running venue, waiting up to `wait` seconds for it. Give `fix_port` if a container maps it."""
        deadline = time.monotonic() + wait
        while True:
            try:
                return cls(Api(url, token), fix_port)
            except ConnectionError:
                if time.monotonic() >= deadline:
                    raise
                time.sleep(0.05)

    def client(self, comp_id: str = "CLIENT1", **options: Any) -> Client:
        """A blocking client, logged on. The options are Client's: capacity, version, password, timeout, tls, dialect.

        Asked for again while it is logged on, it is the same client."""
        client = Client(comp_id, self.host, self.fix_port, **self._options_for(comp_id, options))
        if earlier := self._earlier(self._clients, client, options):
            return earlier
        client.logon()
        client._ids_made = self._ids_made_by(comp_id)
        client._sync_all = self._sync_after
        self._clients.append(client)
        return client

    def async_client(self, comp_id: str = "CLIENT1", **options: Any) -> AsyncClient:
        """An asyncio client, for `async with`, which logs it on and out. It too is shared while it is logged on."""
        client = AsyncClient(comp_id, self.host, self.fix_port, **self._options_for(comp_id, options))
        if earlier := self._earlier(self._async_clients, client, options):
            return earlier
        client._ids_made = self._ids_made_by(comp_id)
        self._async_clients.append(client)
        return client

    def _earlier(self, clients: list[AnyClient], wanted: AnyClient, options: dict[str, Any]) -> AnyClient | None:
        """The client that already has this CompID's one connection."""
        earlier = next((c for c in reversed(clients) if c.comp_id == wanted.comp_id and c.logged_on), None)
        if earlier is None or not self.api.get_session(wanted.comp_id)["logged_on"]:  # it may not have read of a cut
            return None
        for name in options:
            if _option(earlier, name) != _option(wanted, name):
                raise SessionError(
                    f"{wanted.comp_id} is already logged on, with another {name}. Log that client out first,"
                    " or name another CompID"
                )
        return earlier

    def _options_for(self, comp_id: str, options: dict[str, Any]) -> dict[str, Any]:
        check_comp_id(comp_id)
        known = {"target": self.comp_id}
        with suppress(ApiError):  # a CompID that is not configured has no session until it logs on
            known["dialect"] = self.api.get_session(comp_id)["dialect"]
        return known | options

    def session(self, comp_id: str) -> WatchedSession:
        """A handle on the session of a client under test, which need not have logged on yet."""
        check_comp_id(comp_id)
        return WatchedSession(
            self.api,
            comp_id,
            lambda: next((c for c in self._clients if c.comp_id == comp_id and c.logged_on), None),
            self._insider,
        )

    def series(self, root: str = "XYZ", right: Right = "C", strike: Price = 100) -> str:
        """The OSI symbol of the listed series with this strike that expires first."""
        letter, dollars, chain = read_right(right), read_strike(strike), self.api.list_series(root)
        found = [s for s in chain if s["right"] == letter and Decimal(s["strike"]) == dollars]
        if not found:
            strikes = ", ".join(dict.fromkeys(s["strike"] for s in chain))
            raise LookupError(f"{root} has no {right} at {strike}; its strikes are {strikes}")
        return str(min(found, key=lambda series: series["expiry"])["symbol"])

    def advance(self, ms: int | timedelta) -> None:
        """Move the manual clock on."""
        count = ms / timedelta(milliseconds=1) if isinstance(ms, timedelta) else ms
        if not isinstance(count, int | float) or count % 1:
            raise TypeError(f"advance takes whole milliseconds, as in advance(500), or a timedelta; not {ms!r}")
        self.api.advance_clock(int(count))

    def explain(self, order: Order | int | str, session: str | None = None) -> str:
        """An order's story, as `fixpit explain` prints it. A string may be a ClOrdID, and `session` says whose."""
        if isinstance(order, str) and (session is not None or not order.isdigit()):
            if found := self.api.list_explanations(order, session=session):
                return describe_explanations(found)
            raise ApiError(404, "UNKNOWN_ORDER", f"UNKNOWN_ORDER: no order is known as {order!r}")
        if isinstance(order, Order) and order.status == "rejected":
            return f"{order.cl_ord_id} was rejected: {order.text}"
        if isinstance(order, Order) and not order.id:
            return f"{order.cl_ord_id} is {order.status}, and has had no report, so has no story yet"
        return describe_order(self.api.get_order(order.id if isinstance(order, Order) else order))

    def traffic(self, since: int = -1, limit: int = 200) -> str:
        """The latest of what crossed the wire since the reset, with tag names, faults and resends.

        With `since`, the id of a message to start after, it is the journal's messages instead."""
        names = Names(self.api.get_dictionary())
        if since < 0:
            wire = self._before_restart + self.api.get_wire(limit=limit, heartbeats=False)
            return "\n".join(map(names.wire_line, wire[-limit:]))
        messages = self.api.list_messages(since=since, limit=limit, heartbeats=False)
        return "\n".join(names.line(m["session"], m["direction"], m["text"]) for m in reversed(messages))

    def sync(self) -> None:
        """Have each blocking client read all that has been caused so far."""
        self._sync_after(None)

    def reset(self) -> None:
        """Start afresh: log this handle's clients out, reset the market, and number each absent session from 1."""
        clients, self._clients = self._clients, []
        if self._process is not None and self._process.child.poll() is not None:
            self.restart()  # one test's killing it must not fail the rest
        self.api.reset()  # first, as it lifts the faults that could hold up a Logout
        for client in clients:
            client.logout()
        while self._async_clients:
            left = self._async_clients.pop()
            if left.logged_on:  # its event loop may be gone, so the venue has to cut it
                with suppress(ApiError):
                    self.api.disconnect_session(left.comp_id)
            left.disconnect()
        for session in self.api.list_sessions():
            if not session["logged_on"] and (session["next_in"], session["next_out"]) != (1, 1):
                self.api.set_sequence_numbers(session["comp_id"], 1, 1)
        self._before_restart = []
        self.api.clear_wire()  # of those Logouts

    def restart(self, kill: bool = True) -> None:
        """Kill a private venue, or stop it cleanly, and start it again on the same ports and data."""
        if self._process is None:
            raise RuntimeError("only a private venue can be restarted")
        with suppress(ConnectionError, ApiError):
            self._before_restart += self.api.get_wire(heartbeats=False)
        self._before_restart.append({"session": self.comp_id, "direction": "event", "text": "restarted"})
        self._process.stop(kill)
        for client in self._clients:
            with suppress(OSError, WaitError):
                client.sync()
            client.disconnect()
        self._process.start()

    @property
    def log(self) -> str:
        """What a private venue has logged."""
        return "" if self._process is None else self._process.log.read_text("utf-8", "replace")

    def close(self) -> None:
        """Disconnect this handle's clients, and stop a private venue."""
        for client in self._clients:
            client.disconnect()
        self._insider.close()
        self.api.close()
        if self._process is not None and self._folder is not None:
            self._process.stop(kill=False)
            self._folder.cleanup()
            self._process = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _ids_made_by(self, comp_id: str) -> int:
        """A second client for a CompID must not repeat the first one's ClOrdIDs."""
        return max((c._ids_made for c in (*self._clients, *self._async_clients) if c.comp_id == comp_id), default=0)

    def _sync_after(self, sender: Client | None) -> None:
        """The sender goes first, as its answer shows that the venue has acted."""
        clients = [c for c in dict.fromkeys([sender, *self._clients]) if c is not None and c.logged_on and c.auto_sync]
        for client in clients if sender is None or sender.auto_sync else []:
            if client.comp_id in self.api._stalled and _is_stalled(self.api.get_session(client.comp_id)):
                continue
            try:
                client.sync()
            except WaitError:
                if client.logged_on:  # being cut or logged out is for the test to see, and is no failure here
                    raise


def _option(client: Session, name: str) -> object:
    return getattr(client, f"_{name}" if name in ("password", "tls") else name)


def _is_stalled(session: dict[str, Any]) -> bool:
    return bool(session["faults"]["delay_ms"] or session["faults"]["stop_heartbeats"])
