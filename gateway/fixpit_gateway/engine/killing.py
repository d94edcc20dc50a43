"""Acting on a firm's request to trip its own kill switch."""

from fixpit_gateway.engine.dispatcher import Dispatcher
from fixpit_gateway.engine.members import Member
from fixpit_gateway.fix.codec.message import Message
from fixpit_gateway.translate.risk import check_kill_request, kill_response, news


def kill(dispatcher: Dispatcher, member: Member, message: Message) -> None:
    firm = member.owner.firm
    check_kill_request(message, firm)
    if member.format.phlx:
        member.answer(message, "UDB", kill_response(message, firm, None))
    else:
        member.answer(message, "B", news(f"KILL_ACCEPTED: request {message.get(1770)} is accepted"))
    dispatcher.exchange.kill(firm, "firm", f"its session {member.name} tripped it")
