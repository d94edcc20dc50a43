"""A user's project: a folder with nothing of ours in it, and a Python that has only the packages named."""

import os
import subprocess
import sys
import sysconfig
import venv
from importlib.metadata import distributions
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]


def python_with_only(folder, *names):
    """A new virtual environment, with links to these installed packages and to what they require."""
    venv.create(folder, symlinks=True)
    site = Path(sysconfig.get_path("purelib", "venv", {"base": str(folder)}))
    installed_in = [sysconfig.get_path("purelib")]
    waiting, done = list(names), set()
    while waiting:
        name = waiting.pop()
        if name not in done:
            done.add(name)
            package = next(iter(distributions(name=name, path=installed_in)))
            for top in {file.parts[0] for file in package.files} - {"..", "__pycache__"}:
                if not (site / top).exists():
                    (site / top).symlink_to(package.locate_file(top))
            needs = map(Requirement, package.requires or ())
            waiting += [need.name for need in needs if need.marker is None or need.marker.evaluate({"extra": ""})]
    return folder / "bin" / "python"


def environment(**changes):
    """As in a user's shell: our test run's own settings are gone, and this Python's commands come first."""
    kept = {key: v for key, v in os.environ.items() if not key.startswith(("PYTEST_", "FIXPIT_", "PYTHONPATH"))}
    return kept | {"PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]} | changes


def run_pytest(folder, *arguments, python=sys.executable, **variables):
    command = [python, "-m", "pytest", "-p", "no:cacheprovider", "-p", "no:hypothesispytest", *arguments]
    return subprocess.run(
        command, cwd=folder, env=environment(**variables), capture_output=True, text=True, timeout=300
    )
