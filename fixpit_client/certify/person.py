"""A driver that is a person, who works the client from its own screen."""

from collections.abc import Mapping

from fixpit_client.certify.belief import Json, in_words
from fixpit_client.certify.step import CannotRunError, StepSkippedError

_ORDER = "{side} {quantity} {series} at {price}"
_INSTRUCTIONS = {
    "order": f"Enter order {{ref}}: {_ORDER}, {{time_in_force}}",
    "replace": "Replace order {ref}: make it {quantity} in all, at {price}",
    "cancel": "Cancel order {ref}",
    "route": f"Enter order {{ref}}: {_ORDER}, routed as {{routing}}",
    "spread": "Enter spread {ref}: {side} {quantity} at a net {price}, of {legs}",
    "cross": f"Enter a {{kind}} cross. Order {{ref}} is a customer's: {_ORDER}. Order {{contra_ref}} is a firm's",
    "pixl": f"Enter a PIXL. Order {{ref}} is a customer's: {_ORDER}. Order {{contra_ref}} is a firm's, which stops it",
    "respond": f"Answer auction {{auction_id}} with order {{ref}}: {_ORDER}",
    "quote": "Quote {series}: {bid_size} bid at {bid}, and {ask_size} offered at {ask}",
}
_SUBJECTS = {"state": "order {ref}", "legs": "the legs of order {ref}", "quoted": "its quote in {series}"}


class Person:
    polled = False

    def start(self, variables: Mapping[str, str]) -> None:
        _prompt(
            "Connect your client to {FIXPIT_FIX} with {FIXPIT_FIX_VERSION}, as {FIXPIT_SENDER} to {FIXPIT_TARGET}. "
            "Leave it to reconnect by itself.\nPress Enter once it has started:".format_map(variables)
        )

    def ask(self, request: Json, truth: Json | None = None) -> Json:
        if truth is not None:
            subject = _SUBJECTS[request["do"]].format_map(request)
            agrees = _choose(f"Does your screen show {subject} as: {in_words(truth)}? [y]es, [n]o", "y", "n") == "y"
            shown = {key: value[0] if isinstance(value, tuple) else value for key, value in truth.items()}
            return shown if agrees else {"screen": _prompt("      What does it show?")}
        legs = " and ".join("{side} {ratio} {series}".format_map(leg) for leg in request.get("legs", ()))
        words = request | {"price": request.get("price") or "the market", "legs": legs}
        instruction = _INSTRUCTIONS[request["do"]].format_map(words) + ", and re-enter" * bool(request.get("reenter"))
        declined = _choose(f"{instruction}. [Enter] done, [d] my client declines", "", "d") == "d"
        return {"declined": "the client would not send it"} if declined else {}

    def check(self) -> None:
        """Nothing can be known of a person between prompts."""

    def stop(self) -> None:
        """The client is the person's to stop."""


def _choose(question: str, *choices: str) -> str:
    while (answer := _prompt(f"      {question}, [s]kip the step:").lower()[:1]) not in choices:
        if answer == "s":
            raise StepSkippedError("skipped by hand")
    return answer


def _prompt(text: str) -> str:
    try:
        return input(f"{text} ").strip()
    except EOFError:
        raise CannotRunError("There is no --driver, and standard input ended before a prompt was answered") from None
