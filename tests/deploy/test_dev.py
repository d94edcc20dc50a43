"""dev.py, with real environments and pip, on a tiny project whose build is instant or waits to be let go."""

import os
import re
import select
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pip
import pytest

from support.project import ROOT, environment

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it uses process groups")

PYPROJECT = """
[build-system]
requires = []
build-backend = "setup"
backend-path = ["."]
[project]
name = "fixpit"
version = "1"
dependencies = ["pip"]
scripts = {fixpit = "fixpit_gateway:main"}
entry-points = {}
[tool.setuptools.package-data]
"""
BACKEND = """
import os, pathlib, zipfile

def build_wheel(folder, *_, **__):
    with open(os.environ["GATE"]) as gate:
        outcome = gate.read()
    assert outcome != "broken", "the build is broken"
    with zipfile.ZipFile(f"{folder}/fixpit-1-py3-none-any.whl", "w") as wheel:
        for path in pathlib.Path("gateway/fixpit_gateway").iterdir():
            wheel.write(path, path.relative_to("gateway"))
        if outcome == "compiled":
            wheel.writestr("fixpit_gateway/hot.so", os.environ.get("NICE", "0"))
        wheel.writestr("fixpit-1.dist-info/METADATA", "Metadata-Version: 2.1\\nName: fixpit\\nVersion: 1\\n")
        wheel.writestr("fixpit-1.dist-info/WHEEL", "Wheel-Version: 1.0\\n")
    return "fixpit-1-py3-none-any.whl"

def prepare_metadata_for_build_wheel(folder, *_, **__):
    os.mkdir(info := f"{folder}/fixpit-1.dist-info")
    pathlib.Path(info, "METADATA").write_text("Metadata-Version: 2.1\\nName: fixpit\\nVersion: 1\\n")
    return "fixpit-1.dist-info"
"""
PROGRAM = """
import pathlib, sys

def main():
    here = pathlib.Path(__file__).parent
    for _ in iter(sys.stdin.readline, "") if sys.argv[1] == "serve" else [0]:
        build = f"compiled {(here / 'hot.so').read_text()}" if (here / "hot.so").exists() else "interpreted"
        print((here / "edition.py").read_text(), build, flush=True)
"""


class Clone:
    def __init__(self, folder):
        self.folder, self.gate, self.groups = folder, folder / "gate", []
        shutil.copy(ROOT / "dev.py", folder)
        shutil.copytree(ROOT / "tools/devenv", folder / "tools/devenv")
        (folder / "gateway/fixpit_gateway").mkdir(parents=True)
        files = {"pyproject.toml": PYPROJECT, "setup.py": BACKEND, "requirements.lock": "", "README.md": ""}
        for name, text in (files | {"gateway/fixpit_gateway/__init__.py": PROGRAM}).items():
            (folder / name).write_text(text)
        self.edit("first")
        # The priority is noted and not lowered, or the other tests would starve these.
        (folder / "sitecustomize.py").write_text("import os\nos.nice = lambda by: os.environ.update(NICE=str(by))")
        os.mkfifo(self.gate)
        # Borrowing our pip saves the seconds that installing one takes.
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder / ".venv"], check=True)
        site, ours = next(folder.glob(".venv/lib/*/site-packages")), Path(pip.__file__).parent
        for path in (ours, *ours.parent.glob("pip-*.dist-info")):
            (site / path.name).symlink_to(path)
        (folder / ".venv/pip.stamp").touch()

    def edit(self, edition):
        (self.folder / "gateway/fixpit_gateway/edition.py").write_text(edition)

    def start(self, command, **variables):
        given = environment(CC="true", GATE=str(self.gate), PIP_NO_INDEX="1", PYTHONPATH=str(self.folder)) | variables
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        words = [sys.executable, self.folder / "dev.py", command]
        return subprocess.Popen(words, env=given, text=True, process_group=0, **pipes)

    def finish(self, process):
        out, said = process.communicate(timeout=120)
        self.groups += map(int, re.findall(r"kill -- -(\d+)", said))
        return out.strip(), said

    def run(self, **variables):
        return self.finish(self.start("--version", **variables))

    def outcome(self, text):
        """From now on a build ends at once, in this way."""
        self.gate.unlink()
        self.gate.write_text(text)


def ask(venue):
    venue.stdin.write("\n")
    venue.stdin.flush()
    return venue.stdout.readline().strip()


@pytest.fixture
def clone(tmp_path):
    made = Clone(tmp_path)
    yield made
    for group in made.groups:
        with suppress(ProcessLookupError):
            os.killpg(group, signal.SIGKILL)


def test_it_starts_plain_and_is_compiled_next_time_though_the_venue_was_interrupted(clone):
    venues = [clone.start("serve") for _ in range(2)]
    assert [ask(venue) for venue in venues] == ["first interpreted"] * 2
    os.killpg(venues[0].pid, signal.SIGINT)
    said = clone.finish(venues[0])[1]
    assert "plain Python" in said
    with clone.gate.open("w") as gate:  # which opens once the background build has got that far
        out, said = clone.run()
        assert (out, "still being made" in said) == ("first interpreted", True)
        gate.write("compiled")
    assert clone.run(FIXPIT_COMPILE="1")[0] == "first compiled 10"  # so at low priority, and not built again
    assert clone.run() == ("first compiled 10", "")

    for edition in ("second", "third"):
        clone.edit(edition)
        out, said = clone.run(CC="false")
        assert (out, "install a C compiler" in said) == (f"{edition} interpreted", True)
    kept = sorted(path.name.partition("-")[0] for path in (clone.folder / ".venv/builds").iterdir())
    assert (ask(venues[1]), kept) == ("first interpreted", ["plain"] * 3)
    clone.finish(venues[1])


def test_a_failure_is_told_and_is_tried_again_only_on_request(clone):
    clone.outcome("broken")
    failed = clone.start("--version", FIXPIT_COMPILE="1")
    assert ("the build is broken" in clone.finish(failed)[1], failed.returncode) == (True, 1)
    clone.outcome("fell back")
    assert "Compiling failed" in clone.finish(clone.start("bench"))[1]
    out, said = clone.run()
    assert (out, "Compiling failed" in said, clone.groups) == ("first interpreted", True, [])
    clone.outcome("compiled")
    assert clone.run(FIXPIT_COMPILE="1")[0].startswith("first compiled")


def test_the_background_build_stops_once_its_source_has_changed(clone):
    clone.run()
    with clone.gate.open("w") as gate:
        clone.edit("second")
        watch = select.poll()
        watch.register(gate, select.POLLERR)  # which a pipe shows once its reader has gone
        assert watch.poll(60_000)
