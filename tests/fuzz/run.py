"""Fuzz one target with atheris, on the pure-Python build. The arguments after the first are libFuzzer's:

python tests/fuzz/run.py TARGET [CORPUS_FOLDER or FIND] -max_total_time=600

With --sanitize before the target, clang builds the native codec with sanitizers and coverage, and that is used.
"""

import logging
import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import atheris

sys.path.insert(0, str(Path(__file__).parent.parent))

from support.fuzz import TARGETS, sanitized


def again_with_sanitizers(arguments):
    with TemporaryDirectory(prefix="fixpit-sanitized-") as folder:
        sanitized.build("clang", folder, "address,undefined,fuzzer-no-link")
        environment = sanitized.environment(folder, os.path.join(atheris.path(), "asan_with_fuzzer.so"))
        return subprocess.run([sys.executable, __file__, *arguments], env=environment, check=False).returncode


def main(name="", *arguments):
    if name == "--sanitize":
        sys.exit(again_with_sanitizers(arguments))
    if name not in TARGETS:
        sys.exit(f"{__doc__}\nThe targets are {', '.join(TARGETS)}.")
    with atheris.instrument_imports(include=["fixpit_client", "fixpit_core", "fixpit_gateway"]):
        if sanitized.FOLDER in os.environ:
            sanitized.use()
        target = import_module(f"support.fuzz.{name}")

    logging.getLogger("fixpit").addHandler(logging.NullHandler())  # or its warnings bury the fuzzer's lines

    def test_one_input(data):
        target.run(data)

    with TemporaryDirectory(prefix="fixpit-seeds-") as seeds:
        for number, seed in enumerate(target.SEEDS):
            Path(seeds, str(number)).write_bytes(seed)
        folders = [] if any(Path(each).is_file() for each in arguments) else [seeds]
        longest = max(map(len, target.SEEDS))
        atheris.Setup([sys.argv[0], f"-max_len={longest + 32}", "-timeout=10", *arguments, *folders], test_one_input)
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
