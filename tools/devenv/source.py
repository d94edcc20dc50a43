"""The checkout's own files, read once, so that an edit cannot get into half of a build."""

import tomllib
from pathlib import Path

from devenv.environment import ROOT, digest

FOLDERS = {
    "fixpit_core": "core/fixpit_core",
    "fixpit_gateway": "gateway/fixpit_gateway",
    "fixpit_client": "fixpit_client",
    "fixpit_config": "config",
}


class Source:
    def __init__(self) -> None:
        names = ("pyproject.toml", "setup.py", "requirements.lock")
        self._recipe = {name: (ROOT / name).read_bytes() for name in names}
        settings = tomllib.loads(self._recipe["pyproject.toml"].decode())
        self.project = settings["project"]
        self.recipe_key = digest(self._recipe)
        shipped = set()
        for package, folder in FOLDERS.items():  # the rest of config/ is the user's
            found = (ROOT / folder).glob("__init__.py" if folder == "config" else "**/[!.]*.py")
            shipped |= {(package, path.relative_to(ROOT / folder).as_posix()) for path in found}
        for dotted, files in settings["tool"]["setuptools"]["package-data"].items():
            package, *inner = dotted.split(".")
            shipped |= {(package, "/".join([*inner, name])) for name in files}
        paths = {(package, name): ROOT / FOLDERS[package] / name for package, name in sorted(shipped)}
        self._shipped = {place: path.read_bytes() for place, path in paths.items() if path.is_file()}
        self.key = digest(self._recipe, self._shipped)

    def write_as_installed(self, folder: Path) -> None:
        _write(folder, {f"{package}/{name}": data for (package, name), data in self._shipped.items()})

    def write_as_checkout(self, folder: Path) -> None:
        _write(folder, {f"{FOLDERS[package]}/{name}": data for (package, name), data in self._shipped.items()})
        _write(folder, self._recipe | {"README.md": (ROOT / "README.md").read_bytes()})


def _write(folder: Path, files: dict[str, bytes]) -> None:
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
