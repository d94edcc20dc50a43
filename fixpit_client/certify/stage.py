"""The words that steps are written in: what the client is asked to do, what the venue does, and what must follow."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from fixpit_client.certify.belief import Json, differences, in_words, same, truth_of
from fixpit_client.certify.bench import CALL, SENDER
from fixpit_client.certify.candidate import Candidate, Found
from fixpit_client.certify.step import StepFailedError, StepSkippedError
from fixpit_client.message import Message
from fixpit_client.vocabulary import Side

_REQUIRED = ("order", "replace", "cancel", "state")


@dataclass(frozen=True)
class Ticket:
    """An order, by the driver's name for it and by the venue's."""

    ref: str
    order_id: str


class Stage:
    """Made anew for each step."""

    def __init__(self, client: Candidate) -> None:
        self.client = client
        self.bench = bench = client.bench
        self.api, self.tape, self.proxy, self.watch = bench.venue.api, bench.tape, bench.proxy, client.watch
        self.began = self.tape.mark()
        self.warnings: list[str] = []

    # The client's side

    def new_ref(self) -> str:
        self.client.refs += 1
        return str(self.client.refs)

    def ask(self, request: Json, truth: Json | None = None) -> Json:
        answer = self.client.driver.ask(request, truth)
        if answer.get("unsupported") and request["do"] not in _REQUIRED:
            raise StepSkippedError(f"the driver does not support {request['do']}")
        return answer

    def tell(self, request: Json, may_decline: bool = False) -> bool:
        """Whether the client took it on. One that declines is asked again, as it may be behind with its reports."""
        self.tape.note(json.dumps(request), "request")
        answer: Json = {}

        def taken() -> bool:
            nonlocal answer
            answer = self.ask(request)
            return "declined" not in answer and not answer.get("unsupported")

        if self.client.poll(taken) if self.client.driver.polled and not may_decline else taken():
            return True
        self.tape.note(json.dumps(answer), "answer")
        self.require(may_decline, f"the client carries out {json.dumps(request)}", f"it answered {json.dumps(answer)}")
        return False

    def order_request(
        self, quantity: int, price: str | None, side: str = "buy", series: str = CALL, time_in_force: str = "day"
    ) -> Json:
        terms = {"series": series, "side": side, "quantity": quantity, "price": price, "time_in_force": time_in_force}
        return {"do": "order", "ref": self.new_ref(), **terms}

    def submit(self, request: Json) -> Message:
        """Have the client send a new order of any kind. Return the message, which is known by its size."""
        since, size = self.tape.mark(), request["quantity"]
        self.tell(request)
        kinds = ("D", "AB", "s")
        return self.expect_sent(f"an order for {size}", since, *kinds, that=lambda sent: same(size, sent.get(38)))

    def answer_to(self, sent: Message, cl_ord_id: str = "") -> Message:
        """The venue's first word on an order, a replace or a cancel."""
        since = next(place for place in range(self.began, self.tape.mark()) if self.tape.events[place].message is sent)
        named = [(11, cl_ord_id or sent.get(11)), (45, sent.get(34))]
        answers = self.client.poll(
            lambda: [m for m in self.tape.messages("received", since, "8", "9", "3", "j") if {*named} & {*m.pairs}]
        )
        self.require(answers, "a request that the venue can answer", "it was garbled, out of turn or a repeat")
        self.require(answers[0].type in "89", "a well-formed request", f"the venue said {answers[0].get(58)}")
        return answers[0]

    def accepted(self, request: Json, sent: Message, cl_ord_id: str = "") -> Ticket:
        """The order must be accepted, on the terms that were asked for."""
        report = self.answer_to(sent, cl_ord_id)
        self.require(report.get(39) != "8", "an order that the venue accepts", f"it was rejected: {report.get(58)}")
        ticket = Ticket(request["ref"], report[37])
        self._has_terms(ticket, request)
        return ticket

    def enter(self, request: Json) -> Ticket:
        ticket = self.accepted(request, self.submit(request))
        self.client.catch_up()
        return ticket

    def order(
        self,
        quantity: int = 10,
        price: str | None = "1.00",
        side: str = "buy",
        series: str = CALL,
        time_in_force: str = "day",
    ) -> Ticket:
        return self.enter(self.order_request(quantity, price, side, series, time_in_force))

    def send_cancel(self, ticket: Ticket) -> Message:
        return self._amend({"do": "cancel", "ref": ticket.ref}, "an OrderCancelRequest", "F")

    def send_replace(self, ticket: Ticket, quantity: int, price: str) -> Message:
        request = {"do": "replace", "ref": ticket.ref, "quantity": quantity, "price": price}
        return self._amend(request, "an OrderCancelReplaceRequest", "G")

    def cancel(self, ticket: Ticket) -> None:
        self._granted(self.send_cancel(ticket))
        self._has_terms(ticket, {"status": "cancelled"})
        self.agree(ticket)

    def replace(self, ticket: Ticket, quantity: int, price: str) -> None:
        before = self.truth(ticket)
        self._granted(self.send_replace(ticket, quantity, price))
        self._has_terms(ticket, {"quantity": quantity, "price": price, "time_in_force": before["time_in_force"]})
        self.agree(ticket)

    def _amend(self, request: Json, name: str, msg_type: str) -> Message:
        since = self.tape.mark()
        self.tell(request)
        return self.expect_sent(name, since, msg_type)

    def _granted(self, sent: Message) -> None:
        answer = self.answer_to(sent)
        self.require(answer.type == "8", "a request that the venue accepts", f"it was refused: {answer.get(58)}")

    def _has_terms(self, ticket: Ticket, request: Json) -> None:
        order = self.truth(ticket)
        order["series"] = order["symbol"]
        terms = {key: value for key, value in request.items() if key in order and key not in ("legs", "auction_id")}
        wrong = differences(terms, order)
        self.require(not wrong, f"order {ticket.ref} reaches the venue as {in_words(terms)}", f"there, {wrong}")

    # The venue's side

    def truth(self, ticket: Ticket) -> Json:
        return self.api.get_order(ticket.order_id)

    def session(self) -> Json:
        return self.api.get_session(SENDER)

    def fill(self, ticket: Ticket, quantity: int, price: str | None = None) -> None:
        order = self.truth(ticket)
        self.require(order["leaves"] >= quantity, f"order {ticket.ref} is left alone", in_words(truth_of(order)))
        self.watch.fill(order["cl_ord_id"], quantity, price)

    def offer(self, quantity: int, price: str, series: str = CALL, side: Side = "sell") -> None:
        """Rest another firm's order."""
        self.tape.note(f"Another firm rests an order to {side} {quantity} at {price}")
        self.api.enter_order("OTHER", side, quantity, series, price)

    @contextmanager
    def holding(self, *msg_types: str) -> Iterator[None]:
        self.watch.hold(*msg_types)
        self.tape.note("The venue will be slow to act on the next request")
        try:
            yield
            self.tape.note("The venue acts on the request")
        finally:
            self.watch.release()

    @contextmanager
    def disconnected(self) -> Iterator[None]:
        """The client is away meanwhile, and must then log on again."""
        self.client.catch_up()
        with self.proxy.outage():
            self.client.poll(lambda: not self.client.logged_on())
            since = self.tape.mark()
            yield
        self.expect_logon(since)

    # What must follow

    def require(self, holds: object, expected: str, happened: str) -> None:
        if not holds:
            raise StepFailedError(expected, happened)

    def wait(self, look: Callable[[], Found], expected: str, seconds: float | None = None) -> Found:
        found = self.client.poll(look, seconds)
        self.require(found, expected, f"that was not so after {seconds or self.client.patience:g} s")
        return found

    def expect_sent(
        self, name: str, since: int, *msg_types: str, that: Callable[[Message], bool] = lambda _: True
    ) -> Message:
        found = self.client.poll(lambda: list(filter(that, self.tape.messages("sent", since, *msg_types))))
        self.require(found, f"the client sends {name}", f"it sent none within {self.client.patience:g} s")
        return found[0]

    def expect_logon(self, since: int) -> None:
        client = self.client
        seconds = client.logon_patience if client.reconnects else client.patience  # the long wait is made only once
        client.reconnects = client.logs_on(since, seconds)
        self.require(client.reconnects, "the client logs on again by itself", f"it had not within {seconds:g} s")
        client.catch_up()

    def believes(self, question: Json, truth: Json, subject: str) -> None:
        """The client must come to answer `question` with `truth`."""
        self.client.catch_up()
        belief: Json = {}

        def agrees() -> bool:
            nonlocal belief
            belief = self.ask(question, truth)
            return not differences(truth, belief)

        agreed = self.client.poll(agrees) if self.client.driver.polled else agrees()
        self.tape.note(json.dumps(belief), "answer")
        if not agreed:
            wrong = differences(truth, belief) if truth.keys() & belief.keys() else f"it is {json.dumps(belief)[:300]}"
            raise StepFailedError(f"the client knows {subject} as {in_words(truth)}", f"in its belief, {wrong}")

    def agree(self, *tickets: Ticket, **allowed: tuple[str, ...] | None) -> None:
        """The client's belief must become the venue's. A keyword gives a field's other readings; None allows any."""
        for ticket in tickets:
            truth = {k: v for k, v in (truth_of(self.truth(ticket)) | allowed).items() if v is not None}
            self.believes({"do": "state", "ref": ticket.ref}, truth, f"order {ticket.ref}")

    def trade(self, ticket: Ticket, quantity: int = 1, price: str | None = None) -> None:
        """Fill, and agree. It also proves that the client has dealt with all that came before."""
        self.fill(ticket, quantity, price)
        self.agree(ticket)

    def forbid(self, expected: str, *codes: str) -> None:
        """None of these findings may have been made in this step."""
        found = [finding for finding in self.watch.findings() if finding["code"] in codes]
        self.require(not found, expected, "; ".join(f"{finding['code']}: {finding['text']}" for finding in found))
