"""The sessions, each joined to the orders that it owns."""

from __future__ import annotations

import re
from typing import Final

from core.order import Owner
from core.registry import Registry
from gateway.fix.dialect import FIX44
from gateway.fix.session import LogonRefusedError, Post, Session
from gateway.fix.settings import NAME_PATTERN, SessionSettings
from gateway.fix.wire import quoted
from gateway.storage.sent_index import SentIndex
from gateway.translate.style import STYLES

_NOBODY: Final[list[Member]] = []


class Member(Session):
    def __init__(self, post: Post, settings: SessionSettings, configured: bool, registry: Registry) -> None:
        super().__init__(post, settings)
        self.configured = configured
        self.owner = _owner(registry, settings)
        self.style = STYLES[FIX44, True]
        self.sent_index = SentIndex()
        self.orders_to_reject = 0
        self.subscriptions = 0

    def speak(self, version: str) -> None:
        self.version = version
        if version:
            self.style = STYLES[version, self.settings.dialect == "phlx"]


class Members:
    def __init__(self, post: Post, sessions: tuple[SessionSettings, ...], registry: Registry) -> None:
        self.post = post
        self.by_name = {settings.comp_id: Member(post, settings, True, registry) for settings in sessions}
        self.has_drop_copies = any(settings.drop_copy for settings in sessions)
        self._registry = registry
        self._configured_count = len(sessions)
        self._firms = {member.owner.firm for member in self.by_name.values()}
        self._drop_copies: dict[str, list[Member]] = {}
        for member in self.by_name.values():
            if member.settings.drop_copy:
                self._drop_copies.setdefault(member.owner.firm, []).append(member)

    def named(self, comp_id: str) -> Member:
        """One that is not configured is made on first sight."""
        member = self.by_name.get(comp_id)
        if member is None:
            settings = SessionSettings(comp_id, dialect="standard", fresh_start=True)
            member = self.by_name[comp_id] = Member(self.post, settings, False, self._registry)
        return member

    def admit(self, comp_id: str, accept_unknown: bool) -> Member:
        member, limit = self.by_name.get(comp_id), self.post.limits.max_unknown_sessions
        if member is not None and member.configured:
            return member
        if not accept_unknown:
            raise LogonRefusedError(f"UNKNOWN_COMP_ID: add a [[session]] for {quoted(comp_id)}, or set accept_unknown")
        if re.match(NAME_PATTERN, comp_id) is None:
            raise LogonRefusedError("BAD_COMP_ID: SenderCompID(49) must be up to 64 ASCII characters, with no colon")
        if comp_id in self._firms:
            raise LogonRefusedError(f"UNKNOWN_COMP_ID: {comp_id} is a firm with sessions of its own; use one of them")
        if member is None and len(self.by_name) - self._configured_count >= limit:
            raise LogonRefusedError(f"TOO_MANY_SESSIONS: {limit} unknown CompIDs have logged on; use one of them again")
        return self.named(comp_id)

    def copied_to(self, firm: str) -> list[Member]:
        """A drop copy starts with its first Logon, which settles the version to write."""
        if not self.has_drop_copies:
            return _NOBODY
        return [member for member in self._drop_copies.get(firm, _NOBODY) if member.version]

    def rejoin(self, registry: Registry) -> None:
        """The exchange has been replaced."""
        self._registry = registry
        for member in self.by_name.values():
            member.owner = _owner(registry, member.settings)
            member.orders_to_reject = 0


def _owner(registry: Registry, settings: SessionSettings) -> Owner:
    owner = registry.owner(settings.comp_id, "")
    owner.firm, owner.floor_broker = settings.firm or settings.comp_id, settings.floor_broker
    return owner
