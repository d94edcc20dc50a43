"""The wheel, the sdist and the image's build context hold all of fixpit, and nothing of the user's who builds them."""

import re
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

from support.needs import need_program
from support.project import ROOT, environment

SOURCE = ("core/fixpit_core", "gateway/fixpit_gateway", "fixpit_client")
CONFIGS = {"__init__.py", "demo.toml", "example-quotes.csv", "example-series.csv", "example.toml", "test.toml"}
BUILD_FILES = {"README.md", "pyproject.toml", "setup.py"}
IN_CONFIG = ["config/mine.toml", "config/mine.csv", "config/mine.py", "config/mine.key", "config/mine/demo.toml"]
ELSEWHERE = [
    "mine.toml",
    "docs/mine.toml",
    "deploy/mine.toml",
    "fixpit_client/.mine",
    "gateway/fixpit_gateway/api/console/mine.toml",
]
IN_DOCS = ["docs/mine.md", "docs/mine.png"]  # no page links to them
LEFT_BY_A_BUILD = ["build/lib/fixpit_config/mine.toml", "fixpit.egg-info/SOURCES.txt"]


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A copy of the source with a user's files strewn about it, and the names of fixpit's own."""
    folder = tmp_path_factory.mktemp("checkout")
    for name in (*SOURCE, "docs"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    (folder / "config").mkdir()
    for name in BUILD_FILES | {f"config/{name}" for name in CONFIGS}:
        shutil.copy(ROOT / name, folder / name)
    ours = files_in(folder)
    for name in IN_CONFIG + IN_DOCS + ELSEWHERE + LEFT_BY_A_BUILD:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("config/mine.toml\n")
    return folder, ours


def build(kind, folder, target):
    command = [sys.executable, "-c", f"from setuptools import build_meta; build_meta.build_{kind}({str(target)!r})"]
    done = subprocess.run(command, cwd=folder, env=environment(FIXPIT_COMPILE="0"), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    (archive,) = target.iterdir()
    return archive


def test_the_sdist(checkout, tmp_path):
    folder, ours = checkout
    with tarfile.open(build("sdist", folder, tmp_path)) as sdist:
        names = {member.name.partition("/")[2] for member in sdist if member.isfile()}
    assert {name for name in names if ".egg-info/" not in name} == ours | {"PKG-INFO", "setup.cfg"}


def test_the_wheel(checkout, tmp_path):
    folder, ours = checkout
    with zipfile.ZipFile(build("wheel", folder, tmp_path)) as wheel:
        names = {name for name in wheel.namelist() if ".dist-info/" not in name}
    manual = {name for name in ours if name.startswith("docs/")} | {"README.md"}
    code = {
        re.sub("^config/", "fixpit_config/", re.sub("^(core|gateway)/", "", n)) for n in ours - BUILD_FILES - manual
    }
    assert names == code | {f"fixpit_gateway/api/pages/{name}" for name in manual}


def reaches_docker(name):
    """The last line that matches the file, or a folder above it, decides."""
    lines = [line for line in (ROOT / ".dockerignore").read_text().splitlines() if not line.startswith("#")]
    for line in reversed(lines):
        pattern = re.escape(line.removeprefix("!")).replace(r"\*\*/", "(.+/)?").replace(r"\*", "[^/]*")
        if re.fullmatch(f"{pattern}(/.+)?", name):
            return line.startswith("!")
    return True


def test_the_images_build_context(checkout):
    wanted = checkout[1] | {"requirements.lock", "deploy/healthcheck.py"}
    unwanted = {*IN_CONFIG, *ELSEWHERE, *LEFT_BY_A_BUILD, "fixpit-data/snapshot", "gateway/fixpit-data/snapshot"}
    assert set(filter(reaches_docker, wanted | unwanted)) == wanted


def test_git_leaves_a_users_configuration_out(tmp_path):
    git = need_program("git")
    subprocess.run([git, "init", "-q", tmp_path], check=True)
    shutil.copy(ROOT / ".gitignore", tmp_path)
    asked = [*IN_CONFIG, *(Path("config", name) for name in CONFIGS)]
    done = subprocess.run([git, "check-ignore", *asked], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.split() == IN_CONFIG
