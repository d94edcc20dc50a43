"""Tests with real third-party parts are skipped where those are missing, unless FIXPIT_REQUIRE_ALL is set."""

import importlib.util
import os
import shutil

import pytest


def _lacking(what):
    reason = f"needs {what}"
    if os.environ.get("FIXPIT_REQUIRE_ALL"):
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason, allow_module_level=True)


def need_program(*names):
    """The path of the first of these that is installed."""
    return next(filter(None, map(shutil.which, names)), None) or _lacking(f"the program {names[0]}")


def need_module(name, package):
    if importlib.util.find_spec(name) is None:
        _lacking(f"the Python package {package}")
    return importlib.import_module(name)


def need_file(path, what):
    """`path`, which comes with `what`."""
    return path if path.exists() else _lacking(what)
