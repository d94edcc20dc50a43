"""Making the compiled build, from the wheel that `pip install .` would install."""

import compileall
import os
import shlex
import shutil
import subprocess
import sysconfig
import zipfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

from devenv import builds, locks
from devenv.builds import BUILDS
from devenv.environment import CHOICE, PIP, VENV, digest
from devenv.source import Source

COST = "about 2.5 CPU-minutes"
LOG = VENV / "compile.log"
_LOCK = VENV / "compile.lock"
_WORK = BUILDS / "work"


@cache
def compiler() -> str | None:
    """What the C compiler says that it is, or None if there is none, or Python has no headers."""
    if os.name == "nt":
        return "unknown"  # only setuptools can find Microsoft's
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        return None
    try:
        command = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
        return repr((command, subprocess.run([*command, "--version"], capture_output=True, check=True).stdout))
    except (OSError, ValueError, subprocess.CalledProcessError):
        return None


def compiled(source: Source) -> Path:
    return BUILDS / f"compiled-{source.key}"


def fallback(source: Source) -> Path:
    """What the wheel holds if compiling fails. It is not tried again until the source or the compiler changes."""
    return BUILDS / f"uncompiled-{source.key}-{digest(compiler())}"


def finished(source: Source) -> Path | None:
    if builds.is_whole(compiled(source)):
        return compiled(source)
    return fallback(source) if CHOICE != "1" and builds.is_whole(fallback(source)) else None


def is_under_way(source: Source) -> bool:
    return (_WORK / source.key).exists() and locks.is_locked(_LOCK)


def make(source: Source, tick: Callable[[], None]) -> Path | None:
    """Build it, or wait for whoever is doing so, calling `tick` all the while. None means that pip failed."""
    with locks.locked(_LOCK, tick):
        if finished(source) is None:
            shutil.rmtree(_WORK, ignore_errors=True)
            try:
                wheel = _build_wheel(source, tick)
                if wheel is not None:
                    _unpack(wheel, source)
            finally:
                shutil.rmtree(_WORK, ignore_errors=True)
        return finished(source)


def _build_wheel(source: Source, tick: Callable[[], None]) -> Path | None:
    folder = _WORK / source.key
    source.write_as_checkout(folder)
    command = [*PIP, "wheel", "--verbose", "--no-deps", "--wheel-dir", "dist", "."]
    environment = {**os.environ, "TMPDIR": str(_WORK)}  # so that nothing is left about, however it is stopped
    with LOG.open("wb") as log, subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log) as pip:
        while pip.returncode is None:
            try:
                pip.wait(0.5)
            except subprocess.TimeoutExpired:
                tick()
    return None if pip.returncode else next(folder.glob("dist/*.whl"))


def _unpack(wheel: Path, source: Source) -> None:
    with zipfile.ZipFile(wheel) as archive:
        names = [name for name in archive.namelist() if ".dist-info/" not in name]
        build = compiled(source) if any(name.endswith((".so", ".pyd")) for name in names) else fallback(source)
        with builds.making(build) as draft:
            archive.extractall(draft, names)
            compileall.compile_dir(draft, ddir=build, quiet=2)
