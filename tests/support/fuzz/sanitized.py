"""The native codec, built with AddressSanitizer and UBSan, in place of whichever the install has."""

import os
import subprocess
import sysconfig

from fixpit_gateway.fix import codec

FOLDER = "FIXPIT_SANITIZED"


def build(compiler, folder, sanitizers="address,undefined"):
    flags = ["-shared", "-fPIC", "-g", "-O1", "-Wall", "-Werror", f"-fsanitize={sanitizers}"]
    flags += ["-fno-sanitize-recover=all", "-I", sysconfig.get_path("include")]
    for name in ("native_reader", "native_writer"):
        source = os.path.join(codec.__path__[0], f"{name}.c")
        subprocess.run([compiler, *flags, source, "-o", os.path.join(folder, f"{name}.so")], check=True)


def environment(folder, runtime):
    """Python's own allocator would hide an overrun inside its pools."""
    added = {FOLDER: str(folder), "LD_PRELOAD": runtime, "PYTHONMALLOC": "malloc", "ASAN_OPTIONS": "detect_leaks=0"}
    return os.environ | added


def use():
    """In a process with that environment, before the codec's modules are imported."""
    codec.__path__.insert(0, os.environ[FOLDER])
    from fixpit_gateway.fix.codec import chosen

    assert chosen.seal.__self__.__file__.startswith(os.environ[FOLDER])
