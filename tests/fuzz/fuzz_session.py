"""Fuzz the parser and the session layer with atheris, on the pure-Python build. The arguments are libFuzzer's:

python tests/fuzz/fuzz_session.py CORPUS_FOLDER -max_total_time=600 -max_len=512 -len_control=0
"""

import sys
from pathlib import Path

import atheris

sys.path.insert(0, str(Path(__file__).parent.parent))

with atheris.instrument_imports(include=["core", "gateway"]):
    from support.session_fuzz import run


def test_one_input(data):
    run(data)


if __name__ == "__main__":
    atheris.Setup(sys.argv, test_one_input)
    atheris.Fuzz()
