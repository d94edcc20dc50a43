"""The seeded fuzzing of the codec again, with its C built to stop on a bad access or on undefined behaviour."""

import subprocess
import sys
from pathlib import Path

import pytest

from support.fuzz import sanitized
from support.needs import need_file, need_program

SCRIPT = """
from support.fuzz import sanitized
sanitized.use()
from test_fuzz_targets import test_seeded_input_does_no_harm_and_reaches_far as fuzz
for name in ("framing", "scanner", "native"):
    fuzz(name)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the sanitizer is preloaded as Linux does it")
def test_the_native_codec_is_clean_under_the_sanitizers(tmp_path):
    gcc, here = need_program("gcc"), Path(__file__).parent
    runtime = subprocess.check_output([gcc, "-print-file-name=libasan.so"], text=True).strip()
    need_file(Path(runtime), "GCC's AddressSanitizer")
    sanitized.build(gcc, tmp_path)
    environment = sanitized.environment(tmp_path, runtime) | {"PYTHONPATH": f"{here}:{here.parent}"}
    done = subprocess.run([sys.executable, "-P", "-c", SCRIPT], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
