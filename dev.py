#!/usr/bin/env python3
"""Set up a private environment in .venv, and then run fixpit or its tests in it.

    python3 dev.py serve [OPTIONS]     or any other fixpit subcommand
    python3 dev.py test [PYTEST ARGUMENTS]
    python3 dev.py lint
    python3 dev.py bench [NAME...]

fixpit is installed as users get it: compiled where there is a C compiler, and again whenever its source changes.
With FIXPIT_COMPILE=0 it is installed editable instead, in .venv-editable, which suits work on the code.
FIXPIT_VENV names another folder for the environment.
With FIXPIT_REQUIRE_ALL=1 the tests also get QuickFIX and Playwright, and fail rather than skip if a part is missing.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
EDITABLE = os.environ.get("FIXPIT_COMPILE") == "0"
VENV = ROOT / os.environ.get("FIXPIT_VENV", ".venv-editable" if EDITABLE else ".venv")
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PACKAGES = ["core", "gateway", "fixpit_client", "config"]


def run(program, *arguments, cwd=ROOT):
    environment = {**os.environ, "PATH": f"{PROGRAMS}{os.pathsep}{os.environ.get('PATH', '')}"}
    command = [str(PROGRAMS / program), *map(str, arguments)]
    if cwd is None and os.name == "posix":
        os.execve(command[0], command, environment)  # so that signals reach the venue itself
    status = subprocess.run(command, cwd=cwd, env=environment, check=False).returncode
    if status:
        sys.exit(status)


def digest(paths):
    return hashlib.sha256(b"".join(bytes(path) + path.read_bytes() for path in sorted(paths))).hexdigest()


def once(name, key, *pip_arguments):
    """Run pip, unless it was last run for the same key."""
    stamp = VENV / f"{name}.stamp"
    if not stamp.exists() or stamp.read_text() != key:
        compiling = " (compiling takes about a minute)" if pip_arguments == (".",) else ""
        print(f"Installing {name} into {VENV.name}{compiling} ...", file=sys.stderr)
        shutil.rmtree(ROOT / "build", ignore_errors=True)  # setuptools would pack whatever an earlier build left there
        run(
            "python",
            "-m",
            "pip",
            "install",
            "-q",
            "--disable-pip-version-check",
            "-c",
            "requirements.lock",
            *pip_arguments,
        )
        stamp.write_text(key)


def set_up(*extras):
    import tomllib

    if (
        not (VENV / "fixpit.stamp").exists()
        and subprocess.run([sys.executable, "-m", "venv", VENV], check=False).returncode
    ):
        sys.exit("Python's venv module is needed; on Debian or Ubuntu, install python3-venv.")
    inputs = [ROOT / name for name in ("pyproject.toml", "setup.py", "requirements.lock")]
    if EDITABLE:
        once("fixpit", digest(inputs), "-e", ".")
    else:
        source = [path for name in PACKAGES for path in (ROOT / name).rglob("*.*") if "__pycache__" not in path.parts]
        once("fixpit", digest(inputs + source), ".")
    groups = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    for extra in extras:
        once(f"{extra} tools", digest(inputs), *groups[extra])


def main(command, *arguments):
    if command == "test":
        set_up("test", *(["peers"] if os.environ.get("FIXPIT_REQUIRE_ALL") else []))
        run("pytest", "-q", "-n", "auto", "--maxprocesses", "8", *arguments)
    elif command == "lint":
        set_up("test", "lint")
        run("ruff", "check", ".")
        run("ruff", "format", "--check", ".")
        run("mypy")
        run("lint-imports")
    elif command == "bench":
        set_up()
        run("python", "bench/run.py", *arguments)
    else:
        set_up()
        run("fixpit", command, *arguments, cwd=None)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036 - this is how an older Python is told
        sys.exit("fixpit needs Python 3.11 or later.")
    if sys.argv[1:2] in ([], ["-h"], ["--help"]):
        sys.exit(__doc__)
    main(*sys.argv[1:])
