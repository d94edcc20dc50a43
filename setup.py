"""Compiles the hot modules with mypyc where a C compiler works, and otherwise leaves them as the Python they are.

FIXPIT_COMPILE=0 never compiles; FIXPIT_COMPILE=1 fails rather than fall back. An editable install is never compiled.
"""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from setuptools import find_packages, setup
from setuptools.command.build_ext import build_ext

HOT = {
    "core": "allocation amend arrival book entry events exchange handling ledger listings matching option_class order "
    "prices quotes registry repricing routing series_book timers wheel complex/strategy",
    "gateway": "desk members tally venue market_data/prices market_data/subscription market_data/view "
    "storage/framing storage/journal storage/sent_index storage/store",
    "gateway/fix": "checks faults fields framing gap layout link message outflow parser protocol pulse scanner "
    "session wire",
    "gateway/translate": "codes instruments numbers order_entry orders quoting reports style",
}
CHOICE = os.environ.get("FIXPIT_COMPILE", "")


def give_up(error):
    if CHOICE == "1":
        raise error
    print(f"fixpit is not being compiled, and will run as plain Python: {error}", file=sys.stderr)


def check_compiler():
    from distutils import ccompiler, sysconfig  # setuptools provides these

    compiler = ccompiler.new_compiler()
    sysconfig.customize_compiler(compiler)
    with TemporaryDirectory() as folder:
        source = Path(folder, "probe.c")
        source.write_text("#include <Python.h>\n")
        compiler.compile([str(source)], output_dir=folder, include_dirs=[sysconfig.get_python_inc()])


def extensions():
    if CHOICE == "0" or "bdist_wheel" not in sys.argv:
        return []
    try:
        check_compiler()
        from mypyc.build import mypycify

        paths = [f"{folder}/{name}.py" for folder, names in HOT.items() for name in names.split()]
        checks = ["--config-file=", "--follow-imports=silent", "--cache-dir=build/mypy"]
        return mypycify(checks + paths, opt_level="2", debug_level="0", multi_file=True, group_name="fixpit")
    except (Exception, SystemExit) as error:
        give_up(error)
        return []


class AllOrNothing(build_ext):
    """Compiled modules call one another directly, so a part of them is of no use."""

    def build_extensions(self):
        one_by_one = self.compiler.compile

        def in_parallel(sources, **options):
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                return [path for paths in pool.map(lambda s: one_by_one([s], **options), sources) for path in paths]

        if self.compiler.compiler_type == "unix":  # lets the modules call each other directly, not by symbol look-up
            self.compiler.compiler_so.append("-fvisibility=hidden")
        self.compiler.compile, self.parallel = in_parallel, os.cpu_count()
        try:
            super().build_extensions()
        except Exception as error:
            give_up(error)
            for extension in self.extensions:
                Path(self.get_ext_fullpath(extension.name)).unlink(missing_ok=True)
            self.extensions = []


setup(
    packages=[*find_packages(include=["core*", "gateway*", "fixpit_client*"]), "fixpit_config"],
    package_dir={"fixpit_config": "config"},
    ext_modules=extensions(),
    cmdclass={"build_ext": AllOrNothing},
)
