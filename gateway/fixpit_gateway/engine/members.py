"""The sessions, each joined to the orders that it owns."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Final

from fixpit_core.model.refusal import Refusal
from fixpit_core.state.order import Order, Owner
from fixpit_core.state.order_index import OrderIndex, Outcome
from fixpit_gateway.config.setup import Setup
from fixpit_gateway.fix.codec.message import Message
from fixpit_gateway.fix.codec.parser import read_fields
from fixpit_gateway.fix.codec.wire import frame, quoted, text_field
from fixpit_gateway.fix.dialect.omissions import Omissions
from fixpit_gateway.fix.session.checks import check_entitled
from fixpit_gateway.fix.session.settings import NAME_PATTERN, SessionSettings
from fixpit_gateway.fix.session.state import LogonRefusedError, SessionContext
from fixpit_gateway.market_data.subscriber import Subscriber
from fixpit_gateway.storage.records import Finding, MemberRecord, SessionEntry
from fixpit_gateway.storage.sent_index import SentIndex
from fixpit_gateway.translate import nasdaq_reports
from fixpit_gateway.translate.codes import PENDING_CANCEL, PENDING_STATES
from fixpit_gateway.translate.rewriting import as_pending

_FINDINGS_OF_A_KIND: Final = 20
_FINDING_BYTES: Final = 2000
_NOBODY: Final[list[Member]] = []
NEW_DAY: Final = "NEW_TRADING_DAY: both sequence numbers start again; log on with MsgSeqNum 1"


class Member(Subscriber):
    def __init__(
        self, context: SessionContext, settings: SessionSettings, configured: bool, order_index: OrderIndex
    ) -> None:
        super().__init__(context, settings)
        self.configured = configured
        self.owner = _owner(order_index, settings)
        self.sent_index = SentIndex()
        self.orders_to_reject = 0
        self.nasdaq = settings.dialect == "nasdaq"
        self.pending_states = settings.pending_states or self.nasdaq
        self.tailored = self.nasdaq or bool(settings.omit_tags)
        self.held_types: set[str] = set()
        self.held: list[tuple[bytes, bool]] = []  # each with whether it has had its pending state
        self.findings: list[Finding] = []
        self._new_findings: tuple[Finding, ...] = ()
        self._omissions: Omissions | None = None
        self._whole: list[bytes] = []

    def speak(self, version: str) -> None:
        super().speak(version)
        if self.settings.omit_tags:
            self._omissions = Omissions(self.settings.omit_tags, not (self.format.phlx or self.format.fix42))

    def tailor(self, code: str, body: str) -> str:
        if self.nasdaq and code == "8":
            body = nasdaq_reports.finished(body)
        if self._omissions is None:
            return body
        if code == "8" and not self.settings.drop_copy:
            self._whole.append(frame(self.version, f"35=8\x01{body}"))
        return self._omissions.apply(body)

    def with_pending_state(self, body: str, subject: Order | Outcome | None) -> str:
        """For an answer that gives an order's status."""
        if not (self.pending_states and isinstance(subject, Order) and subject.live):
            return body
        state = PENDING_CANCEL if subject.awaits_cancel else self.held_state(subject)
        return as_pending(body, state) if state else body

    def held_state(self, order: Order) -> str:
        """The pending state that held requests have put a live order in, or "". A cancel outranks a replace."""
        requests = [_request_in(raw) for raw, announced in self.held if announced]
        states = [state for state, named in requests if self.owner.ids.get(named) is order or named == order.cl_ord_id]
        return PENDING_CANCEL if PENDING_CANCEL in states else states[0] if states else ""

    def note_finding(self, code: str, text: str, raw: bytes) -> None:
        """Only the first few of each kind are kept, so that a flood of one cannot hide another."""
        super().note_finding(code, text, raw)
        if [finding.code for finding in self.findings].count(code) < _FINDINGS_OF_A_KIND:
            finding = Finding(code, self.context.wall_ns, text[:_FINDING_BYTES], raw[:_FINDING_BYTES])
            self.findings.append(finding)
            self._new_findings += (finding,)
            if not self.changed:
                self.mark_changed()

    def take_entry(self) -> SessionEntry:
        """Its part of the batch in hand. The outbox is left for whoever delivers it."""
        previous = -1 if self.renumbered else self.sent_index.latest_position
        outbox = self.outbox
        entry = SessionEntry(
            self.name,
            self.version,
            self.next_in,
            self.next_out,
            self.renumbered,
            previous,
            len(outbox),
            b"".join(outbox),
        )
        if self._new_findings:
            entry.findings, self._new_findings = self._new_findings, ()
        if self._whole:
            entry.whole, self._whole = b"".join(self._whole), []
        return entry

    def end_numbering(self) -> SessionEntry:
        """Start both numbers from 1, and return what the batch in hand has sent under the old ones."""
        if self.responder is not None and not self.responder.leaving:
            self.tell("5", text_field(NEW_DAY))
        entry = self.take_entry()
        self.outbox = []
        self.renumber(1, 1)
        self.renumbered = True
        return entry

    def record(self) -> MemberRecord:
        index = self.sent_index
        latest = (index.latest_number, index.latest_position)
        numbers = (self.next_in, self.next_out, self.orders_to_reject)
        record = MemberRecord(self.name, self.version, *numbers, index.marks, latest, index.unmarked)
        record.findings, record.held_types, record.held = self.findings, sorted(self.held_types), self.held
        return record

    def restore(self, record: MemberRecord) -> None:
        self.speak(record.version)
        self.next_in, self.next_out, self.orders_to_reject = record.next_in, record.next_out, record.orders_to_reject
        index = self.sent_index
        index.marks, index.unmarked = record.marks, record.unmarked
        index.latest_number, index.latest_position = record.latest
        self.findings, self.held_types, self.held = record.findings, set(record.held_types), record.held

    def start_afresh(self, order_index: OrderIndex) -> None:
        self.owner, self.orders_to_reject = _owner(order_index, self.settings), 0
        self.held_types, self.held, self.findings, self._new_findings = set(), [], [], ()
        self.duties.forget()


class Members:
    def __init__(self, context: SessionContext, setup: Setup, order_index: OrderIndex) -> None:
        sessions, everyone = setup.sessions, [*setup.sessions, setup.unknown_sessions]
        self.context = context
        self.by_name = {settings.comp_id: Member(context, settings, True, order_index) for settings in sessions}
        self.has_drop_copies = any(settings.drop_copy for settings in everyone)
        self.has_pending_states = any(each.pending_states or each.dialect == "nasdaq" for each in everyone)
        self.ended: list[SessionEntry] = []  # yesterday's last messages to the `reset_daily` sessions, until journalled
        self._setup = setup
        self._registry = order_index
        self._configured_count = len(sessions)
        self._firms = {member.owner.firm for member in self.by_name.values()}
        self._drop_copies: dict[str, list[Member]] = {}
        for member in self.by_name.values():
            self._enrol(member)

    def _enrol(self, member: Member) -> None:
        if member.settings.drop_copy:
            self._drop_copies.setdefault(member.owner.firm, []).append(member)

    def named(self, comp_id: str) -> Member:
        """One that is not configured is made on first sight."""
        member = self.by_name.get(comp_id)
        if member is None:
            settings = self._setup.unknown_sessions.given_to(comp_id)
            member = self.by_name[comp_id] = Member(self.context, settings, False, self._registry)
            self._enrol(member)
        return member

    def admit(self, logon: Message) -> Member:
        comp_id = logon.get(49)
        if self._check_welcome(comp_id) is None:  # one that is turned away must not take a place
            check_entitled(self._setup.unknown_sessions, logon)
        return self.named(comp_id)

    def check_expected(self, comp_id: str) -> None:
        """Refuse a CompID that could never log on."""
        try:
            self._check_welcome(comp_id)
        except LogonRefusedError as refusal:
            raise Refusal("UNKNOWN_SESSION", f"{comp_id[:64]} could not log on ({refusal})") from None

    def _check_welcome(self, comp_id: str) -> Member | None:
        member, limit = self.by_name.get(comp_id), self.context.limits.max_unknown_sessions
        if member is not None and member.configured:
            return member
        if not self._setup.accept_unknown:
            raise LogonRefusedError(f"UNKNOWN_COMP_ID: add a [[session]] for {quoted(comp_id)}, or set accept_unknown")
        if re.match(NAME_PATTERN, comp_id) is None:
            raise LogonRefusedError("BAD_COMP_ID: SenderCompID(49) must be up to 64 ASCII characters, with no colon")
        if comp_id in self._firms:
            raise LogonRefusedError(f"UNKNOWN_COMP_ID: {comp_id} is a firm with sessions of its own; use one of them")
        if member is None and len(self.by_name) - self._configured_count >= limit:
            raise LogonRefusedError(f"TOO_MANY_SESSIONS: {limit} unknown CompIDs have logged on; use one of them again")
        return member

    def copied_to(self, firm: str) -> list[Member]:
        """A drop copy starts with its first Logon, which settles the version to write."""
        if not self.has_drop_copies:
            return _NOBODY
        return [member for member in self._drop_copies.get(firm, _NOBODY) if member.version]

    def of_firm(self, firm: str) -> list[Member]:
        """Its sessions that have ever logged on."""
        return [member for member in self.by_name.values() if member.owner.firm == firm and member.version]

    def start_day(self) -> None:
        self.ended += [
            member.end_numbering() for member in self.by_name.values() if member.settings.reset_daily and member.version
        ]

    def records(self) -> list[MemberRecord]:
        """The API can set a session up before its first Logon."""
        return [
            member.record()
            for member in self.by_name.values()
            if member.version
            or member.orders_to_reject
            or member.held_types
            or (member.next_in, member.next_out) != (1, 1)
        ]

    def rejoin(self, order_index: OrderIndex) -> None:
        """The exchange has been replaced."""
        self._registry = order_index
        for member in self.by_name.values():
            member.start_afresh(order_index)


@lru_cache(maxsize=2048)
def _request_in(raw: bytes) -> tuple[str, str]:
    """A cancel's or a replace's pending state, and its OrigClOrdID."""
    tags, values = read_fields(raw.decode("latin-1"))
    return PENDING_STATES[values[tags.index(35)]], values[tags.index(41)]


def _owner(order_index: OrderIndex, settings: SessionSettings) -> Owner:
    owner = order_index.owner(settings.comp_id, "")
    owner.firm, owner.floor_broker = settings.firm or settings.comp_id, settings.floor_broker
    return owner
