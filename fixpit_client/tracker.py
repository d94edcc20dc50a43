"""Keeping each Order in step with what the venue says of it."""

from collections.abc import Callable
from functools import cached_property
from typing import get_args

from fixpit_client.insider import insider_at
from fixpit_client.instruments import root_of
from fixpit_client.message import Message, Pairs
from fixpit_client.nasdaq import answering, completed
from fixpit_client.order import PENDING_STATES, Order, Status, check_order
from fixpit_client.session import Session
from fixpit_client.spelling import one_of


class Tracker(Session):
    id_prefix = ""
    """Put before each ClOrdID that is made up. Set it if the venue has seen this CompID's orders today."""

    _ids_made = 0

    @cached_property
    def _by_id(self) -> dict[str, Order]:
        return {}

    @cached_property
    def _by_order_id(self) -> dict[str, Order]:
        return {}

    @cached_property
    def _by_number(self) -> dict[str, list[Order]]:
        """By the MsgSeqNum that they were sent with, which is all that a Reject names."""
        return {}

    @cached_property
    def _unanswered_quotes(self) -> dict[Order, int]:
        """Each with its MsgSeqNum."""
        return {}

    @cached_property
    def _roots_quoted(self) -> set[str]:
        return set()

    def _sent(self) -> None:
        """Called after each of Trader's calls has sent its message."""

    def _track(self, code: str, pairs: Pairs, orders: dict[str, Order]) -> None:
        if self.dialect == "nasdaq":
            pairs = completed(code, answering(self.received, dict(pairs).get(9370, ""), pairs), self.comp_id)
        number = self._post(code, pairs)
        self._by_number[str(number)] = list(orders.values())
        if code == "S":
            self._unanswered_quotes.update(dict.fromkeys(orders.values(), number))
        self._by_id.update(orders)
        self._sent()

    def _new_id(self) -> str:
        self._ids_made += 1
        return f"{self.id_prefix}{self.comp_id}-{self._ids_made}"

    def _on_message(self, message: Message) -> None:
        order = self._by_id.get(message.get(11) or message.get(117))
        if message.type in ("3", "j"):
            for each in self._by_number.get(message.get(45), []):
                each.refusals.append(message)
                each._text = message.get(58)
        elif order is not None and message.type == "8":
            self._on_report(order, message)
        elif order is not None:
            order.refusals.append(message)
            order._text = message.get(58)

    def _on_report(self, order: Order, report: Message) -> None:
        if report[150] != "8":  # the refusal of a repeated ClOrdID has the first order's OrderID
            order = self._by_order_id.get(report[37], order)  # a ClOrdID used twice names two orders
        elif report[39] != "8" and not order.reports:
            order.refusals.append(report)
            order._text = report.get(58)
            return
        if order.reports and report[150] == "8":  # it refuses a raw message that used this order's ClOrdID
            return
        self._by_order_id[report[37]] = order
        if report[150] not in PENDING_STATES:
            order.cl_ord_id, order._text = report[11], report.get(58, order._text)
        (order.leg_reports if report.get(442) == "2" else order.reports).append(report)

    def _on_synced(self, through: int) -> None:
        """The venue says nothing of a quote that it accepts, so one that it has passed without a refusal stands."""
        passed = [quote for quote, number in self._unanswered_quotes.items() if number <= through]
        insider = insider_at(self.host, self.port)
        if passed and not (insider is not None and insider.is_holding(self.comp_id, "S")):
            for quote in passed:
                quote._accepted = True
                del self._unanswered_quotes[quote]
                if not quote.refusals:
                    self._roots_quoted.add(root_of(quote.instrument))

    def _post_logon(self, reset: bool | None) -> None:
        super()._post_logon(reset)
        if self.next_out == 2:  # the numbers have started again, so what was on its way will never be answered
            self._unanswered_quotes.clear()

    def _why_waiting(self) -> str:
        insider = insider_at(self.host, self.port)
        if insider is not None:
            return insider.running_timers()
        notice = next((message for message in reversed(self.received) if message.type == "R"), None)
        if notice is None:
            return ""
        timer = f"the timer of {notice.get(58)} notice {notice.get(131)}"
        return f" If the venue's clock is manual, {timer} ends only when you advance it."

    def _reached(self, order: Order, status: str | None, filled: int) -> tuple[Callable[[], bool], str]:
        check_order(order)
        status = None if status is None else one_of("status", get_args(Status), status)
        if not isinstance(filled, int):
            raise TypeError(f"filled is a number of contracts, not {filled!r}")
        if order in self._unanswered_quotes:
            self._probe()

        def reached() -> bool:
            heard = order.status != "pending" if status is None else order.status == status
            return heard and order.filled >= filled

        return reached, f"{order.cl_ord_id} to be {status or 'answered'}" + (f" with {filled} filled" if filled else "")
