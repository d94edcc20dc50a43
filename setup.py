"""Where a C compiler works, builds the native codec and compiles the hot modules with mypyc. Otherwise all is Python.

FIXPIT_COMPILE=0 never compiles; FIXPIT_COMPILE=1 fails rather than fall back. An editable install is never compiled.
"""

import os
import runpy
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py

HOT = {
    "core/fixpit_core/model": "prices",
    "core/fixpit_core/state": "book crowd events hidden ledger level listings odd_lot_wheel option_class order "
    "order_index series_book strategy_book timers",
    "core/fixpit_core/matching": "allocation continuous fitting matcher turns",
    "core/fixpit_core/routing": "repricing route_timer",
    "core/fixpit_core/orders": "arrival checks quotes",
    "core/fixpit_core/complex": "matching strategy",
    "core/fixpit_core/exchange": "cancel_replace exchange families",
    "gateway/fixpit_gateway/common": "tally",
    "gateway/fixpit_gateway/fix/dialect": "fields",
    "gateway/fixpit_gateway/fix/codec": "chosen framing layout message parser wire",
    "gateway/fixpit_gateway/fix/session": "checks connection duties faults gap heartbeats protocol rate_limit "
    "responder send_queue state tap",
    "gateway/fixpit_gateway/telemetry": "counters",
    "gateway/fixpit_gateway/translate": "codes instruments numbers orders quotes report_format reports",
    "gateway/fixpit_gateway/market_data": "prices subscriber subscription view",
    "gateway/fixpit_gateway/storage": "framing journal sent_index store",
    "gateway/fixpit_gateway/engine": "apply_message clocks dispatcher members mistakes order_entry quoting "
    "replaying sequencer",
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


def can_optimize_at_link(compiler):
    with TemporaryDirectory() as folder:
        source = Path(folder, "probe.c")
        source.write_text("int probe(void) { return 0; }\n")
        command = [*compiler.linker_so, "-fPIC", "-flto=auto", str(source), "-o", str(source.with_suffix(".so"))]
        return subprocess.run(command, capture_output=True).returncode == 0


def native(name):
    source = f"gateway/fixpit_gateway/fix/codec/{name}.c"
    flags = [] if os.name == "nt" else ["-O3"]  # which adds up a checksum many bytes at a time
    return Extension(f"fixpit_gateway.fix.codec.{name}", [source], extra_compile_args=flags)


def extensions():
    if CHOICE == "0" or "bdist_wheel" not in sys.argv:
        return []
    try:
        check_compiler()
        from mypyc.build import mypycify

        paths = [f"{folder}/{name}.py" for folder, names in HOT.items() for name in names.split()]
        checks = ["--config-file=", "--follow-imports=silent", "--cache-dir=build/mypy"]
        compiled = mypycify(checks + paths, opt_level="2", debug_level="0", multi_file=True, group_name="fixpit")
        return compiled + [native(name) for name in ("native_reader", "native_writer")]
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
        if sys.platform == "linux":  # and call Python's own functions with one jump, not two
            self.compiler.compiler_so.append("-fno-plt")
        if self.compiler.compiler_type == "unix" and can_optimize_at_link(self.compiler):  # and inline one another
            self.compiler.compiler_so.append("-flto")
            self.compiler.linker_so += ["-flto=auto", "-O2"]
        self.compiler.compile, self.parallel = in_parallel, os.cpu_count()
        try:
            super().build_extensions()
        except Exception as error:
            give_up(error)
            for extension in self.extensions:
                Path(self.get_ext_fullpath(extension.name)).unlink(missing_ok=True)
            self.extensions = []


class OnlyOurs(build_py):
    """Leaves out a user's own scripts in config/, and whatever an earlier build left behind. Adds the manual."""

    def manual(self):
        return runpy.run_path("gateway/fixpit_gateway/api/manual_files.py")["manual_files"](Path())

    def get_source_files(self):
        return [*super().get_source_files(), *self.manual()]

    def find_package_modules(self, package, folder):
        modules = super().find_package_modules(package, folder)
        return [each for each in modules if package != "fixpit_config" or each[1] == "__init__"]

    def run(self):
        for package in self.package_dir:
            shutil.rmtree(Path(self.build_lib, package), ignore_errors=True)
        super().run()
        for name in () if self.editable_mode else self.manual():
            copy = Path(self.build_lib, "fixpit_gateway/api/pages", name)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(name, copy)


Path("fixpit.egg-info/SOURCES.txt").unlink(missing_ok=True)  # or an sdist takes in every file that it lists
setup(
    packages=[
        *find_packages("core"),
        *find_packages("gateway"),
        *find_packages(include=["fixpit_client*"]),
        "fixpit_config",
    ],
    package_dir={
        "fixpit_core": "core/fixpit_core",
        "fixpit_gateway": "gateway/fixpit_gateway",
        "fixpit_client": "fixpit_client",
        "fixpit_config": "config",
    },
    ext_modules=extensions(),
    cmdclass={"build_ext": AllOrNothing, "build_py": OnlyOurs},
)
