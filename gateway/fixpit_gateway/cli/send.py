"""`fixpit send`."""

import re
import secrets
import ssl
from contextlib import suppress
from datetime import date
from typing import Any, cast, get_args

import click

from fixpit_client.blocking import Client
from fixpit_client.message import Message, to_pairs
from fixpit_client.order import Order
from fixpit_client.session import WaitError
from fixpit_client.vocabulary import CAPACITIES, TIMES_IN_FORCE, Leg, OrderOptions, Side
from gateway.cli.failure import UnusableError
from gateway.cli.names import NAMES
from gateway.fix.dialect import VERSIONS

_OPTIONS: dict[str, dict[str, Any]] = {
    "aon": {"all_or_none": True},
    "iso": {"iso": True},
    "dna": {"do_not_auction": True},
    "sweep": {"sweep": True},
    **{word: {"time_in_force": word} for word in TIMES_IN_FORCE},
    **{word: {"capacity": word} for word in CAPACITIES},
    **{word.lower(): {"routing": word} for word in ("DNR", "FIND", "SRCH")},
}
_KEYS = {"stop": "stop_price", "to": "directed_to", "auction": "auction_id", "id": "cl_ord_id", "account": "account"}
_SUPPLIED_TAGS = (8, 9, 10, 34, 35, 49, 52, 56)
_RAW = re.compile("[0-9]+=")
_AUCTION_WAIT_S = 2.0


@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("words", nargs=-1, required=True)
@click.option("--fix", envvar="FIXPIT_FIX", default="127.0.0.1:9878", show_default=True, metavar="HOST:PORT")
@click.option("--session", default="CLIENT1", show_default=True, help="SenderCompID. Its numbers are reset.")
@click.option("--target", default="PHLX", show_default=True, help="TargetCompID.")
@click.option("--fix-version", type=click.Choice(VERSIONS), default="FIX.4.4", show_default=True)
@click.option("--password", envvar="FIXPIT_PASSWORD", show_envvar=True)
@click.option("--tls-ca", type=click.Path(exists=True, dir_okay=False), help="Use TLS, trusting this certificate.")
@click.option("--wait", type=click.FloatRange(0, 86_400), help="Seconds to listen for later reports.")
def send(
    words: tuple[str, ...],
    fix: str,
    session: str,
    target: str,
    fix_version: str,
    password: str | None,
    tls_ca: str | None,
    wait: float | None,
) -> None:
    """Send one order, cross or raw message, and print the replies. The exit status is 1 if it is refused.

    \b
      fixpit send buy 10 XYZ301220C00100000 @1.10 FIND gtc
      fixpit send sell 5 B1-XYZ301220C00100000_S1-XYZ301220C00105000 @0.50
      fixpit send solicit buy 500 XYZ301220C00100000 @1.05
      fixpit send qcc sell 1000 XYZ301220C00100000 @1.05
      fixpit send '35=x|320=LIST|559=4'

    With no @price it is a market order. Other words: a time in force, a capacity, DNR, FIND, SRCH, AON, ISO, DNA,
    SWEEP, stop=PRICE, until=DATE, to=FIRM, auction=ID, id=CLORDID, account=NAME.
    """
    if len(words) == 1 and not _RAW.match(words[0]):  # all in one pair of quotes
        words = tuple(words[0].split()) or words
    host, _, port = fix.rpartition(":")
    try:
        if not (host and port.isdigit() and int(port) < 65_536):
            raise ValueError(f"--fix must be HOST:PORT, not {fix}")
        tls = None if tls_ca is None else ssl.create_default_context(cafile=tls_ca)
        options: dict[str, Any] = {"target": target, "version": fix_version, "password": password, "tls": tls}
        with Client(session, host.strip("[]"), int(port), **options) as client:
            client.id_prefix, replies = f"{secrets.token_hex(3)}-", _Replies(client)
            _listen(client, replies, _send(client, list(words)), wait, words)
    except (ValueError, OSError, WaitError) as error:
        raise UnusableError(error) from None
    if not replies.shown:
        click.echo("The venue took it, and had nothing to say.")
    raise SystemExit(1 if any(map(_is_refusal, replies.shown)) else 0)


class _Replies:
    """What the client receives from now on."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._start = len(client.received)
        self.shown: list[Message] = []

    def show_new(self) -> None:
        for reply in self._client.received[self._start + len(self.shown) :]:
            self.shown.append(reply)
            text = "".join(f"{tag}={value}\x01" for tag, value in reply.pairs)
            click.echo(NAMES.line(self._client.comp_id, "out", text))


def _send(client: Client, words: list[str]) -> list[Order]:
    if _RAW.match(words[0]):
        pairs = to_pairs(" ".join(words).replace("^A", "\x01"))
        if 35 not in dict(pairs):
            raise ValueError("a raw message needs MsgType(35), as in '35=H|11=ID1'")
        client.send(dict(pairs)[35], [pair for pair in pairs if pair[0] not in _SUPPLIED_TAGS])
        return []
    cross = words.pop(0).lower() if words[0].lower() in ("solicit", "qcc") else ""
    if len(words) < 3 or words[0].lower() not in get_args(Side) or not re.fullmatch("[0-9]{1,18}", words[1]):
        raise ValueError("write buy or sell, a quantity, and a series, as in: buy 10 XYZ301220C00100000 @1.10")
    side, quantity, what = cast(Side, words[0].lower()), int(words[1]), _instrument(words[2].upper())
    price, options = _terms(words[3:])
    if not cross:
        return [client.order(side, quantity, what, price, **options)]
    if price is None or options:
        raise ValueError("a cross takes a @price and no other words; send a raw 35=s for anything else")
    return list(
        client.solicit(side, quantity, what, price)
        if cross == "solicit"
        else client.qcc(side, quantity, words[2].upper(), price)
    )


def _instrument(word: str) -> str | list[Leg]:
    legs = [re.fullmatch("([BS])([0-9]{1,9})-(.+)", part) for part in word.split("_")]
    return [Leg(leg[3], "buy" if leg[1] == "B" else "sell", int(leg[2])) for leg in legs if leg] if all(legs) else word


def _terms(words: list[str]) -> tuple[str | None, OrderOptions]:
    price, options = None, dict[str, Any]()
    for word in words:
        key, _, value = word.partition("=")
        if re.fullmatch("@?-?[0-9.]+", word):
            price = word.lstrip("@")
        elif word.lower() in _OPTIONS:
            options |= _OPTIONS[word.lower()]
        elif key == "until":
            options["expire_date"] = _date(value)
        elif key in _KEYS and value:
            options[_KEYS[key]] = value
        elif word != "@":
            raise ValueError(f"'{word}' is not a word that an order takes; see `fixpit send --help`")
    return price, cast(OrderOptions, options)


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ValueError(f"until={text} is not a date; write it as YYYY-MM-DD") from None


def _listen(client: Client, replies: _Replies, orders: list[Order], wait: float | None, words: tuple[str, ...]) -> None:
    """Unless told otherwise, stay for the end of any auction or Route Timer that the message started."""

    def is_over() -> bool:
        replies.show_new()
        return wait is None and all(order.status not in ("new", "partial") for order in orders)

    timed = orders and (len(orders) > 1 or "_" in words[2] or {"FIND", "SRCH"} & {word.upper() for word in words})
    with suppress(WaitError):
        if wait is not None or timed:
            client._until(is_over, "", _AUCTION_WAIT_S if wait is None else wait)
    try:
        if client.logged_on:
            client.sync()
    finally:
        replies.show_new()


def _is_refusal(reply: Message) -> bool:
    return reply.type in ("3", "5", "9", "j", "Y") or any(map(reply.has, ("150=8", "297=5", "531=0")))
