"""Serving the manual under /manual/, so that it can be read with no checkout and no internet."""

import os
import posixpath
import re
from collections import Counter
from functools import cache
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from aiohttp import web

from fixpit_gateway.api.manual_files import PICTURES, follow, manual_files
from fixpit_gateway.api.openapi import openapi
from fixpit_gateway.api.reference import reference

if TYPE_CHECKING:
    from markdown_it.token import Token

_REFERENCE = "api"
_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title} · fixpit</title>
<link rel="icon" href="{top}console/icon.svg">
<link rel="stylesheet" href="{top}console/base.css">
<link rel="stylesheet" href="{top}console/manual.css">
<nav><b>fixpit</b> <a href="{top}">Console</a> <a href="{top}manual/">Manual</a> <a href="{top}manual/api">API</a></nav>
<article>
{body}</article>
</html>
"""


async def manual_page(request: web.Request) -> web.Response:
    name = request.match_info.get("name")
    if not name:  # relative, for a venue behind a proxy's prefix
        index = next(iter(_names()), _REFERENCE)
        return web.Response(status=302, headers={"Location": f"manual/{index}" if name is None else index})
    if name != _REFERENCE and name not in _names():
        return web.Response(status=404, text=render(name, _NO_PAGE), content_type="text/html")
    if (picture := PICTURES.get(posixpath.splitext(name)[1])) is not None:
        return web.Response(body=(_root() / name).read_bytes(), content_type=picture)
    return web.Response(text=_page(name), content_type="text/html")


_NO_PAGE = "# No such page\n\nThe manual has no page of this name. **Manual**, above, leads to its index."


def _root() -> Path:
    """A build by dev.py names its checkout, a wheel has a copy of the pages, and an editable install is a checkout."""
    here = Path(__file__).parent
    if (checkout := here.parents[1] / "fixpit-checkout").is_file():
        return Path(os.fsdecode(checkout.read_bytes()))
    return here / "pages" if (here / "pages").is_dir() else here.parents[2]


@cache
def _names() -> list[str]:
    return manual_files(_root())


@cache  # since the market waits while a page is made
def _page(name: str) -> str:
    return render(name, reference(openapi()) if name == _REFERENCE else (_root() / name).read_text("utf-8"))


def render(name: str, markdown: str) -> str:
    from markdown_it import MarkdownIt  # not at the top, as it would slow every start

    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    tokens = parser.parse(markdown)
    headings: list[str] = []
    repeats: Counter[str] = Counter()
    for index, token in enumerate(tokens):
        if token.type == "heading_open":
            headings.append("".join(each.content for each in tokens[index + 1].children or ()))
            anchor = _anchor(headings[-1])
            token.attrs["id"] = f"{anchor}-{repeats[anchor]}" if repeats[anchor] else anchor
            repeats[anchor] += 1
        if "style" in token.attrs:  # a column's alignment; the Content-Security-Policy forbids the attribute
            token.attrs["class"] = str(token.attrs.pop("style")).removeprefix("text-align:")
        for each in (token, *(token.children or ())):
            if each.type in ("html_block", "html_inline"):
                each.content = escape(re.sub(r"(?s)<!--.*?-->", "", each.content))
        _unlink_what_is_absent(name, token.children or [])
    body = parser.renderer.render(tokens, parser.options, {})
    return _PAGE.format(title=escape(headings[0] if headings else name), top="../" * (name.count("/") + 1), body=body)


def _anchor(heading: str) -> str:
    """As GitHub makes it."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def _unlink_what_is_absent(page: str, tokens: "list[Token]") -> None:
    """A link to the source, which is not served, becomes its text and the file's name."""
    absent = False
    for token in tokens:
        if token.type == "link_open":
            link = urlsplit(str(token.attrs["href"]))
            target = follow(page, link.path)
            absent = page != _REFERENCE and bool(link.path) and not link.scheme and target not in _names()
            if absent:
                token.tag, token.attrs = "span", {"class": "source", "data-file": target}
        elif token.type == "link_close" and absent:
            token.tag = "span"
