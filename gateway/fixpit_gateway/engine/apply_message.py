"""Acting on an application message. Live work and recovery both come through here."""

from collections.abc import Callable
from typing import Final

from fixpit_core.model.refusal import Refusal
from fixpit_gateway.engine import killing, order_entry, quoting
from fixpit_gateway.engine.dispatcher import Dispatcher
from fixpit_gateway.engine.members import Member
from fixpit_gateway.engine.mistakes import note_mistakes
from fixpit_gateway.engine.pending import announce_pending, pending_reports
from fixpit_gateway.engine.refusing import refuse
from fixpit_gateway.fix.codec.message import Message
from fixpit_gateway.fix.codec.parser import Parser
from fixpit_gateway.market_data import reference
from fixpit_gateway.translate.unsupported import check_supported

Handler = Callable[[Dispatcher, Member, Message], None]

MOST_HELD: Final = 1000

# The messages that may change the exchange, and so are done again in recovery.
REPLAYED: Final[dict[str, Handler]] = {
    "D": order_entry.enter,
    "AB": order_entry.enter,
    "F": order_entry.cancel,
    "G": order_entry.replace,
    "AC": order_entry.replace,
    "q": order_entry.mass_cancel,
    "s": order_entry.cross,
    "As": order_entry.cross,
    "S": quoting.quote,
    "i": quoting.mass_quote,
    "Z": quoting.cancel_quotes,
    "UDA": killing.kill,
}


def apply_message(dispatcher: Dispatcher, member: Member, message: Message) -> bool:
    """For a message of a type that is in REPLAYED, or is being held. Return False if it is refused."""
    if member.held_types and message.type in member.held_types:
        member.held.append((message.without_secrets, announce_pending(dispatcher, member, message)))
        release(dispatcher, member, len(member.held) - MOST_HELD)
        return True
    return _act(dispatcher, member, message, False)


def release(dispatcher: Dispatcher, member: Member, count: int) -> None:
    """Act on the oldest held messages. A question from a client that has gone needs no answer."""
    for _ in range(count):
        raw, announced = member.held.pop(0)
        message = Parser(dispatcher.context.lenient, len(raw)).parse(raw)
        if message.type in REPLAYED:
            _act(dispatcher, member, message, announced)
        elif member.responder is not None:
            answer_query(dispatcher, member, message)


def _act(dispatcher: Dispatcher, member: Member, message: Message, announced: bool) -> bool:
    if not dispatcher.context.muted:
        note_mistakes(dispatcher.exchange, member, message)
    if order_entry.is_repeat(member, message):
        return True
    member.owner.reply_to = message.return_route()
    try:
        if member.settings.drop_copy:
            raise Refusal("DROP_COPY", "a drop-copy session enters nothing; use a trading session")
        if member.orders_to_reject and message.type in ("D", "AB", "s", "As"):
            member.orders_to_reject -= 1
            raise Refusal("INJECTED_FAULT", "rejected on purpose, as was asked through the API; send a new order")
        if not message.plain:
            check_supported(message)
        if dispatcher.members.has_pending_states and not announced:
            _apply_with_pending_state(dispatcher, member, message)
        else:
            REPLAYED[message.type](dispatcher, member, message)
    except Refusal as refusal:
        refuse(dispatcher, member, message, refusal)
        dispatcher.settle()
        return False
    dispatcher.settle()
    return True


def _apply_with_pending_state(dispatcher: Dispatcher, member: Member, message: Message) -> None:
    """A request that is refused was never pending. The answer to any other follows when the dispatcher settles."""
    reports = pending_reports(dispatcher, member, message)
    REPLAYED[message.type](dispatcher, member, message)
    for reader, body in reports:
        reader.send("8", body)


def answer_query(dispatcher: Dispatcher, member: Member, message: Message) -> bool:
    """For any other, which changes nothing in the exchange. Return False if it is refused."""
    exchange = dispatcher.exchange
    try:
        if message.type != "H":  # whose ids alone say what is asked for
            check_supported(message)
        match message.type:
            case "H":
                order_entry.status(dispatcher, member, message)
            case "AF":
                order_entry.mass_status(dispatcher, member, message)
            case "x":
                reference.security_list(member, message, exchange.listings)
            case "c":
                reference.security_definition(member, message, exchange.listings)
            case "V":
                dispatcher.prices.request(
                    member, message, exchange.listings, exchange.ledger.trades, dispatcher.stamp()
                )
            case "e":
                dispatcher.states.request_security(member, message, exchange.listings, dispatcher.stamp())
            case "g":
                dispatcher.states.request_day(member, message, exchange.day.phase)
    except Refusal as refusal:
        refuse(dispatcher, member, message, refusal)
        return False
    return True
