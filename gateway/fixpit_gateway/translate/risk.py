"""The kill switch's request, answer and notice, and the notice of a purge."""

from fixpit_core.model.refusal import Refusal
from fixpit_core.state.events import Purged, Switched
from fixpit_gateway.fix.codec.message import Message
from fixpit_gateway.fix.codec.wire import quoted, text_field


def check_kill_request(message: Message, firm: str) -> None:
    entries = message.entries(1772)
    if not entries or not all(entry.entries(1671) for entry in entries):
        raise Refusal("MISSING_FIELD", "name the firm in PartyDetailID(1691)")
    for entry in entries:
        if entry.get(1324) != "D":
            raise Refusal("NOT_YOURS", "ListUpdateAction(1324) must be D; only the operator restores a firm")
        for party in entry.entries(1671):
            if int(party.get(1693)) != 59:
                raise Refusal("UNSUPPORTED_VALUE", "PartyDetailRole(1693) must be 59; the switch is the whole firm's")
            if party.get(1691) != firm:
                raise Refusal("NOT_YOURS", f"PartyDetailID(1691) is {quoted(party.get(1691))}; it must be {firm}")


def kill_response(message: Message, firm: str, refusal: Refusal | None) -> str:
    """A refusal repeats the first party that was named."""
    named = [party.get(1691) for entry in message.entries(1772) for party in entry.entries(1671)]
    start = f"1770={message.get(1770)}\x01{_party('D', named[0] if named else firm)}"
    if refusal is None:
        return f"{start}1883=0\x011882=0\x01"
    return f"{start}1883=2\x011881=99\x011882=2\x01{text_field(str(refusal))}"


def kill_notice(event: Switched, stamp: str, with_text: bool) -> str:
    text = text_field(event.text) if with_text else ""
    return f"60={stamp}\x01{_party('D' if event.cause else 'R', event.firm)}{text}"


def news(text: str) -> str:
    """For a session whose stock dictionary has no kill switch. The headline is the text's code."""
    return f"148={text.partition(':')[0]}\x0133=1\x01{text_field(text)}"


def purge_notice(event: Purged) -> str:
    if not event.root:
        return f"297=4\x01{text_field(event.text)}"
    return f"297=3\x01{text_field(event.text)}296=1\x01302={event.root}\x01311={event.root}\x01"


def _party(action: str, firm: str) -> str:
    return f"1772=1\x011324={action}\x011671=1\x011691={firm}\x011693=59\x01"
