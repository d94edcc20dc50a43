"""Running `fixpit serve` as a child process."""

import os
import re
import shlex
import subprocess
import sys
import threading
from pathlib import Path

_READY = re.compile(r"fixpit ready fix=(\S+):([0-9]+) http=(\S+):([0-9]+)")
_START_TIMEOUT_S = 60


class StartError(RuntimeError):
    """A private venue did not start. Its text has what the venue said."""


class Process:
    def __init__(self, config: Path, data_dir: Path, log: Path) -> None:
        self.log = log
        self.fix_port = 0
        self.http_port = 0
        self._arguments = ["--config", str(config), "--data-dir", str(data_dir), "--host", "127.0.0.1"]
        self.start()

    def start(self) -> None:
        """On free ports the first time, and on the same ones after that."""
        ports = ["--fix-port", str(self.fix_port), "--http-port", str(self.http_port)]
        # -P keeps the working directory off the path, where a project's `secrets.py` would hide Python's own.
        command = shlex.split(os.environ.get("FIXPIT", ""), posix=os.name != "nt") or [
            sys.executable,
            "-P",
            "-m",
            "fixpit_gateway",
        ]
        try:
            with self.log.open("ab") as log:
                self.child = subprocess.Popen(
                    [*command, "serve", *self._arguments, *ports, "--until-stdin-closes"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=log,
                    env=_environment(),
                )
        except OSError as error:
            raise StartError(f"fixpit did not start: cannot run {command[0]}: {error.strerror}") from None
        assert self.child.stdout is not None
        answered = threading.Event()
        watched = (self.child, answered, self.log.stat().st_size)
        threading.Thread(target=self._kill_if_silent, args=watched, daemon=True).start()
        ready = _READY.match(self.child.stdout.readline().decode())
        answered.set()
        if ready is None:
            self.stop(kill=True)
            raise StartError(f"fixpit did not start: {self.log.read_text(errors='replace')[-2000:].strip()}")
        self.fix_port, self.http_port = int(ready[2]), int(ready[4])

    def _kill_if_silent(self, child: "subprocess.Popen[bytes]", answered: threading.Event, size: int) -> None:
        """One that is reading a long file logs its progress, and is waited for."""
        while not answered.wait(_START_TIMEOUT_S):
            if size == (size := self.log.stat().st_size):
                child.kill()
                return

    def stop(self, kill: bool) -> None:
        if kill:
            self.child.kill()
        try:
            self.child.communicate(timeout=_START_TIMEOUT_S)  # closing its input asks it to stop
        except subprocess.TimeoutExpired:
            self.child.kill()
            self.child.communicate()


def _environment() -> dict[str, str]:
    """Settings meant for some other venue do not apply."""
    return {key: value for key, value in os.environ.items() if not key.startswith("FIXPIT_") or key == "FIXPIT_LOOP"}
