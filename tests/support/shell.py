"""Running the `fixpit` command: in this process where that will do, and as a real one for `serve`."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager
from types import SimpleNamespace

from click.testing import CliRunner

from fixpit_gateway.cli.main import fixpit

FREE_PORTS = ("--fix-port", "0", "--http-port", "0")
_COMMAND = [sys.executable, "-P", "-m", "fixpit_gateway"]


def run(*words, stdin=None):
    """An exception that escapes the command, which a user would see as a traceback, fails the test."""
    unset = {name: None for name in os.environ if name.startswith("FIXPIT_")}
    return CliRunner().invoke(fixpit, [str(word) for word in words], stdin, unset, catch_exceptions=False)


def _environment(variables):
    return {name: value for name, value in os.environ.items() if not name.startswith("FIXPIT_")} | variables


def run_apart(folder, *words, **variables):
    command, environment = [*_COMMAND, *map(str, words)], _environment(variables)
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=60)


@contextmanager
def serving(folder, *words, **variables):
    """`fixpit serve`, once it is ready. It must exit with 0 when it is stopped."""
    log = folder / "serve.log"
    command, pipe = [*_COMMAND, "serve", *map(str, words), "--until-stdin-closes"], subprocess.PIPE
    with log.open("w") as errors:
        child = subprocess.Popen(
            command, cwd=folder, env=_environment(variables), stdin=pipe, stdout=pipe, stderr=errors, text=True
        )
    try:
        ready = re.fullmatch(r"fixpit ready fix=(\S+):(\d+) http=\1:(\d+)\n", child.stdout.readline())
        assert ready, log.read_text()
        yield SimpleNamespace(host=ready[1], fix=int(ready[2]), http=int(ready[3]), log=log, pid=child.pid)
    finally:
        try:
            child.communicate(timeout=60)
        finally:
            child.kill()
    assert child.returncode == 0, log.read_text()
