"""A driver that is the user's program, speaking a line of JSON at a time."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from typing import IO

from fixpit_client.certify.belief import Json
from fixpit_client.certify.step import CannotRunError
from fixpit_client.describe import printable

_LONGEST_LINE = 65_536
_GRACE_S = 3  # for it to log out and end, once its input has
# Leads the driver's process group, and ends it when its input closes: so also if we are killed, at whatever moment.
_KEEPER = "read line; kill -s KILL 0"
_ADVICE = "Its standard output is for answers alone; send logs to standard error"


class _Lines(threading.Thread):
    """The latest lines of a pipe, read as they come so that the writer never blocks."""

    def __init__(self, pipe: IO[bytes] | None, kept: int) -> None:
        super().__init__(daemon=True)
        assert pipe is not None
        self.lines: deque[str] = deque(maxlen=kept)
        self.arrived = threading.Event()
        self._pipe = pipe
        self.start()

    def run(self) -> None:
        with self._pipe:
            while line := self._pipe.readline(_LONGEST_LINE):
                if line.strip():
                    self.lines.append(line.decode(errors="replace").rstrip())
                    self.arrived.set()


class Program:
    polled = True

    def __init__(self, command: str, timeout: float) -> None:
        self._command = command
        self._timeout = timeout
        self._child: subprocess.Popen[bytes] | None = None
        self._keeper: subprocess.Popen[bytes] | None = None
        self._grace = _GRACE_S

    def start(self, variables: Mapping[str, str]) -> None:
        pipe, environment, group = subprocess.PIPE, {**os.environ, **variables}, None
        if sys.platform != "win32":
            self._keeper = subprocess.Popen(_KEEPER, shell=True, stdin=pipe, process_group=0)
            group = self._keeper.pid
        self._child = subprocess.Popen(
            self._command, shell=True, stdin=pipe, stdout=pipe, stderr=pipe, env=environment, process_group=group
        )
        self._output, self._errors = _Lines(self._child.stdout, 100), _Lines(self._child.stderr, 20)

    def ask(self, request: Json, truth: Json | None = None) -> Json:
        assert self._child is not None
        assert self._child.stdin is not None
        self.check()
        asked, deadline = json.dumps(request), time.monotonic() + self._timeout
        with suppress(OSError):  # the wait says what became of it
            self._child.stdin.write(asked.encode() + b"\n")
            self._child.stdin.flush()
        while not self._output.lines:
            self._check_alive()
            if time.monotonic() > deadline:
                raise self._failure(f"did not answer {asked} within {self._timeout:g} s. Does it flush each line?")
            self._output.arrived.wait(0.05)
            self._output.arrived.clear()
        line = self._output.lines.popleft()
        with suppress(ValueError, RecursionError):
            if isinstance(answer := json.loads(line), dict):
                return answer
        raise self._failure(f"answered {asked} with {line[:200]!r}, which is not a JSON object. {_ADVICE}")

    def check(self) -> None:
        if self._output.lines:
            raise self._failure(f"printed {self._output.lines[0][:200]!r} without being asked. {_ADVICE}")
        self._check_alive()

    def stop(self) -> None:
        child, keeper, self._child, self._keeper = self._child, self._keeper, None, None
        try:
            if child is not None and child.stdin is not None:
                with suppress(OSError):
                    child.stdin.close()
                with suppress(subprocess.TimeoutExpired):
                    child.wait(self._grace)
        finally:
            if keeper is not None:
                with keeper, suppress(ProcessLookupError, PermissionError):
                    os.killpg(keeper.pid, signal.SIGKILL)
            elif child is not None:
                subprocess.run(["taskkill", "/F", "/T", "/PID", str(child.pid)], capture_output=True)
            if child is not None:
                child.kill()  # in case it has left the group
                child.wait()

    def _check_alive(self) -> None:
        assert self._child is not None
        if (status := self._child.poll()) is not None:
            self._errors.join(1)
            how = f"was killed by signal {-status}" if status < 0 else f"ended with exit status {status}"
            raise self._failure(f"{how} before its input did")

    def _failure(self, what: str) -> CannotRunError:
        self._grace = 0
        errors = "".join(f"\n  {printable(line[:300])}" for line in self._errors.lines.copy())
        return CannotRunError(f"The driver {what}" + (errors and f"\nThe end of its standard error:{errors}"))
