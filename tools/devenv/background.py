"""Compiling at low priority, in a process that outlives the command that started it.

Were it to end with the venue, someone who only ever runs fixpit for a minute would never get the compiled build.
"""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

from devenv import compiling
from devenv.environment import ROOT, VENV
from devenv.source import Source

FAILED = VENV / "compile.failed"
_LOOK_EVERY_S = 3


def start() -> str:
    """Return the command that would stop it."""
    command = [sys.executable, "-m", "devenv.background"]
    # It holds none of our streams, so a pipe from dev.py closes when the venue ends. Its own group keeps Ctrl-C off.
    apart = {"cwd": ROOT / "tools"} | dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW | subprocess.IDLE_PRIORITY_CLASS
        return f"taskkill /T /F /PID {subprocess.Popen(command, creationflags=flags, **apart).pid}"
    with subprocess.Popen(command, process_group=0, **apart) as parent:  # in a new session, Linux would ignore nice
        return f"kill -- -{parent.pid}"


def _stop_with_children() -> None:
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/T", "/F", "/PID", str(os.getpid())], check=False)
    else:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        os.killpg(0, signal.SIGTERM)
    sys.exit()


def _work() -> None:
    source, looked = Source(), time.monotonic()

    def stop_if_outdated() -> None:
        nonlocal looked
        if time.monotonic() > looked + _LOOK_EVERY_S:
            looked = time.monotonic()
            with suppress(OSError, ValueError, KeyError):  # the checkout has gone, or is being changed
                if VENV.exists() and Source().key == source.key:
                    return
            _stop_with_children()

    if compiling.make(source, stop_if_outdated) is None:
        FAILED.touch()


if __name__ == "__main__":
    if sys.platform != "win32":
        if os.fork():  # or it would be the venue's child, which nobody reaps
            os._exit(0)
        os.nice(10)  # any lower, and on a busy machine `dev.py test` would wait for it almost for ever
    _work()
