import os
import re
import shlex
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import pytest

from fixpit_client import Venue

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
README = PAGES[0].read_text("utf-8")
FIXPIT = str(Path(sys.executable).with_name("fixpit"))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    links = [link.partition("#") for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text("utf-8"))]
    targets = [(page.parent / path if path else page, anchor) for path, _, anchor in links]
    assert [(path, a) for path, a in targets if not path.exists() or (a and a not in anchors(path))] == []


def test_the_readme_links_to_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in README] == []


def test_the_readmes_first_trade_fills_on_the_demo():
    with Venue.start(files("fixpit_config").joinpath("demo.toml").read_text()) as demo:
        environment = os.environ | {"FIXPIT_FIX": f"127.0.0.1:{demo.fix_port}", "FIXPIT_URL": demo.api.url}
        commands = re.findall(r"(?m)^\$ \.venv/bin/fixpit (.*)", re.sub(r"XYZ\w{15}", demo.series(), README))
        sent, explained = (
            subprocess.run([FIXPIT, *shlex.split(c)], env=environment, capture_output=True, text=True) for c in commands
        )
    assert "ExecType(150)=F[trade]" in sent.stdout
    assert "Now filled: 10 filled" in explained.stdout


def test_the_readmes_pytest_example_passes(venue):
    defined = {}
    exec(re.search(r"```python\n(.*?)```", README, re.DOTALL)[1], defined)
    defined["test_a_find_order_routes_after_its_timer"](venue)
    assert [route["outcome"] for route in venue.api.list_routes()] == ["filled"]


def test_the_command_works_beside_a_project_with_packages_of_the_same_names(tmp_path):
    for name in ("core", "gateway"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "__init__.py").write_text("raise SystemExit('the wrong package')")
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    result = subprocess.run([FIXPIT, "--version"], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert result.stdout.startswith("fixpit "), result.stderr
