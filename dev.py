#!/usr/bin/env python3
"""Set up a private environment in .venv, and then run fixpit or its tests in it.

    python3 dev.py serve [OPTIONS]     or any other fixpit subcommand
    python3 dev.py test [PYTEST ARGUMENTS]
    python3 dev.py lint
    python3 dev.py bench [NAME...]

A fixpit subcommand starts at once as plain Python. Where there is a C compiler, the compiled build is made in the
background and is used from the next start; likewise after the source changes. test and bench wait for it.

With FIXPIT_COMPILE=1 every command waits for the compiled build, and fails if it cannot be made.
With FIXPIT_COMPILE=0 nothing is compiled: fixpit is installed editable in .venv-editable, which suits work on the code.
FIXPIT_VENV names another folder for the environment.
With FIXPIT_REQUIRE_ALL=1 the tests also get QuickFIX and Playwright, and fail rather than skip if a part is missing.
"""

import os
import sys
from pathlib import Path


def main(command, *arguments):
    from devenv.environment import run
    from devenv.set_up import set_up

    if command == "test":
        set_up("test", *(["peers"] if os.environ.get("FIXPIT_REQUIRE_ALL") else []), compile_when="now")
        run("pytest", "-q", "-n", "auto", "--maxprocesses", "8", *arguments)
    elif command == "lint":
        set_up("test", "lint", compile_when="never")
        run("ruff", "check", ".")
        run("ruff", "format", "--check", ".")
        run("mypy")
        run("lint-imports")
    elif command == "bench":
        set_up(compile_when="now")
        run("python", "-m", "bench.run", *arguments)
    else:
        set_up(compile_when="background", explain=command in ("serve", "--version"))
        run("fixpit", command, *arguments, cwd=None)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036 - this is how an older Python is told
        sys.exit("fixpit needs Python 3.11 or later.")
    if sys.argv[1:2] in ([], ["-h"], ["--help"]):
        sys.exit(__doc__)
    sys.path.insert(0, str(Path(__file__).resolve().parent / "tools"))
    try:
        main(*sys.argv[1:])
    except KeyboardInterrupt:
        print("\nInterrupted. It is safe to run the command again.", file=sys.stderr)
        sys.exit(130)
