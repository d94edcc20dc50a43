import os
import re
import shlex
import subprocess
import sys
import sysconfig
from importlib.metadata import distributions
from importlib.resources import files
from pathlib import Path

import pytest

from fixpit_client import Venue

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
README = PAGES[0].read_text("utf-8")
GLOSSARY_LINK = r"\[([\w ]+?)s?\]\([\w./]*glossary\.md#([\w-]+)\)"
FIXPIT = str(Path(sys.executable).with_name("fixpit"))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", re.sub(r"(?ms)^```.*?^```", "", page.read_text("utf-8")))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_leads_somewhere(page):
    links = [link.partition("#") for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text("utf-8"))]
    targets = [(page.parent / path if path else page, anchor) for path, _, anchor in links]
    assert [(path, a) for path, a in targets if not path.exists() or (a and a not in anchors(path))] == []


def test_the_index_links_to_every_page():
    index = ROOT / "docs/README.md"
    names = [page.relative_to(index.parent).as_posix() for page in PAGES[1:] if page != index]
    assert [name for name in names if f"({name})" not in index.read_text("utf-8")] == []
    assert "(docs/README.md)" in README


def test_the_pages_that_the_source_names_exist():
    folders = ("bench", "config", "core", "deploy", "examples", "fixpit_client", "gateway", "tools")
    kinds = (".py", ".toml", ".yaml", ".yml", ".scenario", ".html", ".js")
    paths = [path for folder in folders for path in (ROOT / folder).rglob("*") if path.suffix in kinds]
    named = {name for path in paths for name in re.findall(r"docs/[\w/-]+\.md", path.read_text("utf-8"))}
    assert "docs/reference/configuration.md" in named
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_each_link_to_the_glossary_leads_to_its_term():
    glossary = (ROOT / "docs/reference/glossary.md").read_text("utf-8").lower().replace("'", "")
    sections = {section.partition("\n")[0].replace(" ", "-"): section for section in glossary.split("\n## ")}
    links = {link for page in PAGES for link in re.findall(GLOSSARY_LINK, page.read_text("utf-8"))}
    assert {"ROT", "COOP", "COLA"} <= {term for term, _ in links}
    assert [term for term, anchor in links if not re.search(rf"\b{term.lower()}\b", sections[anchor])] == []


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


def test_everything_installed_is_named_for_fixpit():
    (installed,) = distributions(name="fixpit", path=[sysconfig.get_path("purelib")])
    names = {file.parts[0] for file in installed.files} | set(installed.read_text("top_level.txt").split())
    assert "fixpit_core" in names
    assert [name for name in names - {"..", "__pycache__"} if not re.match(r"(__editable__[._]+)?fixpit", name)] == []
