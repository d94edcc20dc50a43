"""Which files make up the manual. setup.py runs this too, so it imports nothing of fixpit's."""

import posixpath
import re
from pathlib import Path

INDEXES = ("docs/README.md", "README.md")
PICTURES = {".png": "image/png", ".svg": "image/svg+xml", ".jpg": "image/jpeg", ".gif": "image/gif"}
_LINK = re.compile(r"(?:\]\(|^\[[^\]]+\]: +)([^)\s#]+)", re.MULTILINE)


def follow(page: str, link: str) -> str:
    """The name, from the project's root, of what a relative link leads to."""
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), link))


def manual_files(root: Path) -> list[str]:
    """The indexes, and the pages and pictures in docs/ that links lead to from them: not a user's own notes."""
    found = [name for name in INDEXES if (root / name).is_file()]
    for page in found:
        for link in _LINK.findall((root / page).read_text("utf-8")) if page.endswith(".md") else ():
            name = follow(page, link)
            wanted = name.startswith("docs/") and name.endswith((".md", *PICTURES))
            if wanted and name not in found and (root / name).is_file():
                found.append(name)
    return found
