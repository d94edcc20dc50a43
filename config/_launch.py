"""The `fixpit` command's entry point. It is in this package because no user's project has one of the same name."""

import os
import sys


def main() -> None:
    if os.environ.get("PYTHONPATH"):  # which may hold a project's own `core` or `gateway`
        sys.path.insert(0, os.path.dirname(os.path.dirname(__file__)))
    from gateway.cli.main import main as run

    run()
