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
from fixpit_client.session import SessionError, WaitError
from fixpit_client.vocabulary import CAPACITIES, TIMES_IN_FORCE, OrderOptions, Side
from fixpit_gateway.cli.address import host_and_port
from fixpit_gateway.cli.failure import UnusableError
from fixpit_gateway.cli.names import NAMES
from fixpit_gateway.fix.dialect.messages import VERSIONS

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
_CLAIM = re.compile("auto-match(=-?[0-9.]+)?|share=[0-9]{1,9}|surrender", re.IGNORECASE)
_RAW = re.compile("[0-9]+=")
_FLAG = re.compile(r"--[a-zA-Z][\w-]*(=|$)")
_AUCTION_WAIT_S = 2.0


@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("words", nargs=-1, required=True)
@click.option("--fix", envvar="FIXPIT_FIX", default="127.0.0.1:9878", show_default=True, metavar="HOST:PORT")
@click.option(
    "--session",
    default="CLIENT1",
    show_default=True,
    help="SenderCompID. Its numbers are reset, so never your own client's.",
)
@click.option("--target", default="PHLX", show_default=True, help="TargetCompID.")
@click.option("--fix-version", type=click.Choice(VERSIONS), help="[default: FIX.4.4; FIX.4.2 for nasdaq]")
@click.option("--dialect", type=click.Choice(["phlx", "standard", "nasdaq"]), default="phlx", help="The session's.")
@click.option("--password", envvar="FIXPIT_PASSWORD", show_envvar=True)
@click.option("--tls-ca", type=click.Path(exists=True, dir_okay=False), help="Use TLS, trusting this certificate.")
@click.option("--wait", type=click.FloatRange(0, 86_400), help="Seconds to listen for later reports.")
def send(
    words: tuple[str, ...],
    fix: str,
    session: str,
    target: str,
    fix_version: str | None,
    dialect: str,
    password: str | None,
    tls_ca: str | None,
    wait: float | None,
) -> None:
    """Send one order, cross or raw message, and print the replies. The exit status is 1 if it is refused.

    \b
      fixpit send buy 10 XYZ301220C00100000 @1.10 FIND gtc
      fixpit send sell 5 B1-XYZ301220C00100000_S1-XYZ301220C00105000 @0.50
      fixpit send solicit buy 500 XYZ301220C00100000 @1.05
      fixpit send pixl buy 20 XYZ301220C00100000 @1.05 auto-match=1.03
      fixpit send qcc sell 1000 XYZ301220C00100000 @1.05
      fixpit send kill CLIENT1
      fixpit send '35=x|320=LIST|559=4'

    With no @price it is a market order. Other words: a time in force, a capacity, DNR, FIND, SRCH, AON, ISO, DNA,
    SWEEP, stop=PRICE, until=DATE, to=FIRM, auction=ID, id=CLORDID, account=NAME. A PIXL takes only auto-match,
    auto-match=PRICE, share=PERCENT and surrender.
    """
    if len(words) == 1 and not _RAW.match(words[0]):  # all in one pair of quotes
        words = tuple(words[0].split()) or words
    for word in filter(_FLAG.match, words):  # click lets them by, so that a price may be negative
        raise click.NoSuchOption(word.partition("=")[0], ctx=click.get_current_context())
    host, port = host_and_port(fix)
    try:
        tls = None if tls_ca is None else ssl.create_default_context(cafile=tls_ca)
        options: dict[str, Any] = {"target": target, "version": fix_version, "password": password, "tls": tls}
        with _logged_on(Client(session, host, port, dialect=dialect, **options)) as client:
            client.id_prefix, replies = f"{secrets.token_hex(3)}-", _Replies(client)
            _listen(client, replies, _send(client, list(words)), wait, words)
    except (ValueError, OSError, WaitError) as error:
        raise UnusableError(error) from None
    if not replies.shown:
        click.echo("The venue took it, and had nothing to say.")
    raise SystemExit(1 if any(map(_is_refusal, replies.shown)) else 0)


def _logged_on(client: Client) -> Client:
    try:
        return client.logon()
    except SessionError as error:
        if "already logged on" in str(error).lower().replace("_", " "):
            raise SessionError(
                f"{error} If your own client is {client.comp_id}, send as another with --session."
            ) from None
        raise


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
    if words[0].lower() == "kill":
        if len(words) > 2:
            raise ValueError("write kill, and then the session's firm if that is not its CompID")
        client.kill(*words[1:])
        return []
    cross = words.pop(0).lower() if words[0].lower() in ("solicit", "pixl", "qcc") else ""
    if len(words) < 3 or words[0].lower() not in get_args(Side) or not re.fullmatch("[0-9]{1,18}", words[1]):
        raise ValueError("write buy or sell, a quantity, and a series, as in: buy 10 XYZ301220C00100000 @1.10")
    side, quantity, what = cast(Side, words[0].lower()), int(words[1]), words[2].upper()
    claims = [word for word in words[3:] if cross == "pixl" and _CLAIM.fullmatch(word)]
    price, options = _terms([word for word in words[3:] if word not in claims])
    if not cross:
        return [client.order(side, quantity, what, price, **options)]
    if price is None or options:
        raise ValueError("a cross takes a @price and no other words; send a raw 35=s for anything else")
    if cross == "pixl":
        return list(client.pixl(side, quantity, what, price, **_claims(claims)))
    return list(
        client.solicit(side, quantity, what, price) if cross == "solicit" else client.qcc(side, quantity, what, price)
    )


def _claims(words: list[str]) -> dict[str, Any]:
    claims: dict[str, Any] = {}
    for word in words:
        key, _, value = word.lower().partition("=")
        claims |= {"auto_match": value or True} if key == "auto-match" else {"share": int(value or 0)}
    return claims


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
    return reply.type in ("3", "5", "9", "j", "Y") or any(map(reply.has, ("150=8", "297=5", "531=0", "1882=2")))
