"""The client under test: starting it, and waiting on its session."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from fixpit_client.api import ApiError
from fixpit_client.certify.bench import SENDER, Bench
from fixpit_client.certify.driver import Driver
from fixpit_client.certify.step import CannotRunError
from fixpit_client.session import WaitError

Found = TypeVar("Found")


class Candidate:
    def __init__(self, bench: Bench, driver: Driver, patience: float) -> None:
        self.bench = bench
        self.driver = driver
        self.patience = patience
        self.logon_patience = 7 * patience  # by default beyond the 30 s that QuickFIX waits to reconnect
        self.watch = bench.venue.session(SENDER)
        self.reconnects = True
        self.answers_tests = True
        self.started_at = 0  # on the tape
        self.refs = 0

    def start(self) -> None:
        self.started_at = self.bench.tape.mark()
        self.driver.start(self.bench.variables)
        if not self.logs_on(self.started_at, self.logon_patience):
            where = "{FIXPIT_FIX} as {FIXPIT_SENDER} to {FIXPIT_TARGET}".format_map(self.bench.variables)
            why = "" if self.bench.tape.mark() > self.started_at else ": it never connected"
            raise CannotRunError(f"The client did not log on to {where} within {self.logon_patience:g} s{why}")
        self.answers_tests = self.sync()

    def restart(self) -> None:
        """What it sent and the venue never had is forgiven, in case it keeps its numbers in a file."""
        self.driver.stop()
        api = self.bench.venue.api
        with suppress(ApiError):
            api.disconnect_session(SENDER)
        api.set_sequence_numbers(SENDER, next_in=self.last_number() + 1)
        self.start()

    def last_number(self) -> int:
        """The MsgSeqNum of the latest message that it sent for the first time."""
        sent = reversed(self.bench.tape.messages("sent", self.started_at))
        return next((int(m[34]) for m in sent if m.get(43) != "Y" and m.get(34).isdecimal() and len(m[34]) < 10), 0)

    def poll(self, look: Callable[[], Found], seconds: float | None = None) -> Found:
        """What `look` finds, as soon as that is anything, or else at the deadline."""
        deadline, pause = time.monotonic() + (seconds or self.patience), 0.001
        while True:
            self.driver.check()
            late = time.monotonic() > deadline  # read first, so that a stalled machine still gets one more look
            if (found := look()) or late:
                return found
            time.sleep(pause := min(pause * 1.5, 0.05))

    def logs_on(self, since: int, seconds: float) -> bool:
        return bool(self.poll(lambda: self.bench.tape.messages("received", since, "A"), seconds))

    def logged_on(self) -> bool:
        return bool(self.bench.venue.api.get_session(SENDER)["logged_on"])

    def sync(self) -> bool:
        """Whether it answers a TestRequest. One that lands in a gap is gap-filled away, so there are three tries."""
        for share in (0.05, 0.25, 1):
            self.driver.check()
            with suppress(WaitError, ApiError):
                self.watch.sync(timeout=self.patience * share)
                return True
        return False

    def catch_up(self) -> bool:
        """Let it read what it has been sent. That it ignores TestRequests must fail only the step about them."""
        if self.answers_tests:
            return self.sync()
        time.sleep(self.patience / 50)
        return self.logged_on()
