"""The builds of fixpit in an environment, and which one it runs.

A build is a folder that appears whole and never changes. A .pth file names the current one, and Python reads that as it
starts, so a running venue keeps the build that it began with.
"""

import shutil
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from devenv import locks
from devenv.environment import ROOT, VENV, digest, install, site_packages, stamp
from devenv.source import FOLDERS, Source

BUILDS = VENV / "builds"
_POINTER = "fixpit-build.pth"
_IN_USE = "in-use"


@contextmanager
def making(build: Path) -> Iterator[Path]:
    draft = build.with_name(f"draft-{build.name}")
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir(parents=True)
    (draft / _IN_USE).touch()
    # The venue reads the manual from there, so that a change to a page needs no new build.
    (draft / "fixpit-checkout").write_bytes(bytes(ROOT))
    yield draft
    shutil.rmtree(build, ignore_errors=True)  # what an interrupted removal left
    draft.rename(build)


def is_whole(build: Path) -> bool:
    return (build / _IN_USE).exists()


def plain(source: Source) -> Path:
    """It is only a copy, so it needs none of the build tools."""
    build = BUILDS / f"plain-{source.key}"
    if not is_whole(build):
        with making(build) as draft:
            source.write_as_installed(draft)
    return build


def use(build: Path, source: Source) -> None:
    _install_commands(source.project)
    pointer = site_packages() / _POINTER
    former = pointer.read_text()
    line = f"import sys; sys.path.append({str(build)!a}); {locks.sharing_code(build / _IN_USE)}\n"
    if former != line:
        draft = pointer.with_suffix(".draft")
        draft.write_text(line)
        draft.replace(pointer)
        for old in [path.parent for path in BUILDS.glob(f"*/{_IN_USE}")]:
            # The former one is spared too, as a program may have read the pointer and not yet marked its build.
            wanted = source.key in old.name or old.name in former or old.name.startswith("draft-")
            if not wanted and locks.remove_unless_shared(old / _IN_USE):
                shutil.rmtree(old, ignore_errors=True)


def _install_commands(project: dict[str, Any]) -> None:
    """As in an editable install, pip gets a wheel with no code, to make the command and register the plugin."""
    name, version = project["name"], project["version"]
    info = f"{name}-{version}.dist-info"
    groups = {"console_scripts": project["scripts"], **project["entry-points"]}
    files = {
        _POINTER: "",
        f"{info}/METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
        + "".join(f"Requires-Dist: {each}\n" for each in project["dependencies"]),
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        f"{info}/top_level.txt": "".join(f"{package}\n" for package in FOLDERS),
        f"{info}/entry_points.txt": "".join(
            f"[{group}]\n" + "".join(f"{key} = {value}\n" for key, value in entries.items())
            for group, entries in groups.items()
        ),
    }
    files[f"{info}/RECORD"] = "".join(f"{path},,\n" for path in [*files, f"{info}/RECORD"])
    if not (site_packages() / _POINTER).exists():  # someone has run pip by hand
        stamp("fixpit").unlink(missing_ok=True)
    with TemporaryDirectory() as folder:
        wheel = Path(folder, f"{name}-{version}-py3-none-any.whl")
        with zipfile.ZipFile(wheel, "w") as archive:
            for path, text in files.items():
                archive.writestr(path, text)
        install("fixpit", digest(files), "-q", "--no-index", "--no-deps", "--force-reinstall", str(wheel))
