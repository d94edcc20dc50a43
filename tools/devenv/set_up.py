"""Bringing the environment up to date, and telling the user which build they get."""

import sys
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path
from typing import Literal

from devenv import background, builds, compiling, environment, locks
from devenv.compiling import COST, LOG
from devenv.environment import CHOICE, VENV, install, say
from devenv.source import Source

_PROGRESS_EVERY_S = 15
_PLAIN = "fixpit is running as plain Python, which does the same but more slowly."


def set_up(*extras: str, compile_when: Literal["now", "background", "never"], explain: bool = False) -> None:
    """With `explain`, say why the build is plain even if that is no news."""
    source = Source()
    with _alone():
        environment.create()
        if CHOICE == "0":
            install("fixpit", source.recipe_key, "-e", ".")
        else:
            install("dependencies", source.recipe_key, *source.project["dependencies"])
        for extra in extras:
            install(f"{extra} tools", source.recipe_key, "-q", *source.project["optional-dependencies"][extra])
    if CHOICE == "0":
        return
    if (CHOICE == "1" or compile_when == "now") and compiling.finished(source) is None:
        _compile_now(source)  # outside the lock, so that a venue can start meanwhile
    with _alone():
        build = compiling.finished(source) or builds.plain(source)
        builds.use(build, source)
        if build != compiling.compiled(source) and compile_when != "never":
            _see_to_compiling(source, build, explain or compile_when == "now")


def _alone() -> AbstractContextManager[None]:
    return locks.locked(
        VENV / "install.lock", cache(lambda: say(f"Waiting for another dev.py to set up {VENV.name} ..."))
    )


def _compile_now(source: Source) -> None:
    if compiling.is_under_way(source):
        say(f"Waiting for the compiled build, which is already being made ({COST} in all) ...")
    else:
        say(f"Compiling fixpit, which takes {COST} ..." if compiling.compiler() else "Building fixpit ...")
    if compiling.make(source, _progress()) is None:
        say("\n".join(LOG.read_text(errors="replace").splitlines()[-40:]))
        sys.exit(f"fixpit could not be {'compiled' if CHOICE == '1' else 'built'}. The whole log is {LOG}")


def _progress() -> Callable[[], None]:
    started, shown = time.monotonic(), 0

    def tick() -> None:
        nonlocal shown
        if time.monotonic() - started >= shown + _PROGRESS_EVERY_S:
            shown += _PROGRESS_EVERY_S
            say(f"  still building after {shown} s; the log is {LOG}")

    return tick


def _see_to_compiling(source: Source, build: Path, explain: bool) -> None:
    if compiling.compiler() is None:
        why = "For the compiled build, install a C compiler and Python's headers (on Debian, gcc and python3-dev)."
    elif build == compiling.fallback(source):
        why = f"Compiling failed, as {LOG} tells. To try again, run dev.py once with FIXPIT_COMPILE=1."
    elif compiling.is_under_way(source):
        why = "The compiled build is still being made, and will be used from the first start after it is done."
    else:
        if background.FAILED.exists():
            background.FAILED.unlink()
            kept = LOG.replace(LOG.with_name("compile-failed.log")) if LOG.exists() else LOG
            say(f"The last try at the compiled build failed, as {kept} tells.")
        why, explain = (
            f"The compiled build is being made in the background at low priority, which takes {COST},\n"
            "and will be used from the first start after it is done.\n"
            f"That goes on after fixpit ends; `{background.start()}` stops it.",
            True,
        )
    if explain:
        say(f"{_PLAIN}\n{why}")
