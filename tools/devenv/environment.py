"""The virtual environment: making it, installing into it, and running its programs."""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CHOICE = os.environ.get("FIXPIT_COMPILE", "")
VENV = ROOT / os.environ.get("FIXPIT_VENV", ".venv-editable" if CHOICE == "0" else ".venv")
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PIP = [str(PROGRAMS / "python"), "-m", "pip", "--disable-pip-version-check"]


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


def run(program: str, *arguments: str, cwd: Path | None = ROOT) -> None:
    environment = {**os.environ, "PATH": f"{PROGRAMS}{os.pathsep}{os.environ.get('PATH', '')}"}
    command = [str(PROGRAMS / program), *arguments]
    if cwd is None:
        if os.name == "posix":
            os.execve(command[0], command, environment)  # so that signals reach the venue itself
        signal.signal(signal.SIGINT, lambda *_: None)  # the venue gets Ctrl-C too, and needs time to save its state
    status = subprocess.run(command, cwd=cwd, env=environment, check=False).returncode
    if status:
        sys.exit(status)


def create() -> None:
    if not any(VENV.glob("*.stamp")):
        say(f"Making a Python environment in {VENV.name} ...")
        if subprocess.run([sys.executable, "-m", "venv", VENV], stdout=sys.stderr, check=False).returncode:
            sys.exit("Python's venv module is needed; on Debian or Ubuntu, install python3-venv.")


def site_packages() -> Path:
    return next(VENV.glob("Lib/site-packages" if os.name == "nt" else "lib/*/site-packages"))


def stamp(name: str) -> Path:
    return VENV / f"{name}.stamp"


def is_installed(name: str, key: str) -> bool:
    return stamp(name).exists() and stamp(name).read_text() == key


def install(name: str, key: str, *pip_arguments: str) -> None:
    """Run pip, unless it was last run for the same key."""
    if not is_installed(name, key):
        say(f"Installing {name} into {VENV.name} ...")
        if stamp(name).exists():
            stamp(name).write_text("")  # in case pip is interrupted
        command = [*PIP, "install", "-c", "requirements.lock", *pip_arguments]
        if subprocess.run(command, cwd=ROOT, stdout=sys.stderr, check=False).returncode:
            sys.exit(f"pip could not install {name}; its reason is above.")
        stamp(name).write_text(key)
