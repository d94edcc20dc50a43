"""The manual and the API reference, as the venue serves them."""

import re
import subprocess
import sys
from html import unescape
from urllib.parse import urldefrag, urljoin

import pytest

from fixpit_gateway.api.manual import render
from fixpit_gateway.api.manual_files import manual_files
from support.project import ROOT, environment
from support.web import call, operations


def test_every_page_is_reached_and_every_link_and_anchor_works(venue):
    index = urljoin("/manual/", call(venue, "GET", "/manual/").headers["Location"])
    assert urljoin("/manual", call(venue, "GET", "/manual").headers["Location"]) == index
    pages, links = {}, [index, "/manual/README.md"]
    for link in links:
        path, anchor = urldefrag(link)
        if path not in pages:
            answer = call(venue, "HEAD" if path.endswith(".png") else "GET", path)
            assert answer.status == (302 if path == "/manual/" else 200), link
            pages[path] = answer.body
            if path.startswith("/manual/"):
                links += [urljoin(path, each) for each in re.findall(r'(?:href|src)="(?!https?:)(.*?)"', answer.body)]
        assert not anchor or f'id="{anchor}"' in pages[path], link
    assert {f"/manual/{page.relative_to(ROOT).as_posix()}" for page in (ROOT / "docs").rglob("*.md")} <= set(pages)


def test_the_reference_has_every_route_and_its_fields(venue):
    page = unescape(call(venue, "GET", "/manual/api").body)
    routes = re.findall(r"<h3[^>]*><code>(\w+) (\S+)</code>", page)
    assert sorted(routes) == sorted(operations(call(venue, "GET", "/api/openapi.json").body))
    assert "Optional. False leaves out the bots' orders. By default <code>true</code>." in page


@pytest.mark.parametrize("name", ["pyproject.toml", "docs/../setup.py", "config/demo.toml", "docs", "%3Cb%3E.md"])
def test_nothing_else_is_served(venue, name):
    status, body, _ = call(venue, "GET", f"/manual/{name}")
    assert (status, re.findall("<h1.*?>(.*?)<", body)) == (404, ["No such page"])


def test_the_manual_is_what_its_index_leads_to(tmp_path):
    texts = {
        "README.md": "[code](setup.py) [notes](notes.md)",
        "docs/README.md": "[first](guide/first.md#start) [gone](gone.md) [keys](keys.toml)",
        "docs/guide/first.md": "![picture](../pictures/one.png) [back](../README.md)\n\n[next]: second.md",
    }
    for name in [*texts, "docs/guide/second.md", "docs/pictures/one.png", "docs/mine.md", "docs/keys.toml", "notes.md"]:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(texts.get(name, ""))
    assert manual_files(tmp_path)[0] == "docs/README.md"
    assert set(manual_files(tmp_path)) == {*texts, "docs/guide/second.md", "docs/pictures/one.png"}


def test_markup_stays_text_and_a_link_to_the_source_names_its_file():
    page = render("docs/a/b.md", "# A\n<!-- hidden -->\n\n<b>bold</b> [demo](../../config/demo.toml)\n## A")
    assert '&lt;b&gt;bold&lt;/b&gt; <span class="source" data-file="config/demo.toml">demo</span>' in page
    assert "hidden" not in page
    assert re.findall(r'id="(.*?)"', page) == ["a", "a-1"]
    assert 'href="../../../console/base.css"' in page


def test_a_build_by_dev_py_serves_the_checkouts_pages(tmp_path):
    def python(code, folder):
        variables = environment(FIXPIT_VENV=str(tmp_path), PYTHONPATH=str(folder))
        return subprocess.check_output(
            [sys.executable, "-c", code], cwd=tmp_path, env=variables, text=True
        ).splitlines()

    (build,) = python("from devenv import builds, source; print(builds.plain(source.Source()))", ROOT / "tools")
    module, *names = python(
        "from fixpit_gateway.api import manual as m; print(m.__file__, *m._names(), sep='\\n')", build
    )
    assert module.startswith(build)
    assert names == manual_files(ROOT)
