"""A pytest plugin that tries each mutant in a fork, against only the tests that reach it, quickest first."""

import ast
import gc
import os
import pickle
import resource
import signal
import sys
import time
from collections import defaultdict
from functools import reduce
from types import CodeType

from _pytest.runner import runtestprotocol
from mutants import CORE, functions

MEMORY_BYTES = 2 << 30


class Trial:
    def __init__(self, mutants):
        self.mutants, self.survivors, self.finished = mutants, [], False

    def pytest_runtestloop(self, session):
        if session.testsfailed:
            return None
        gc.freeze()
        items = session.items
        baseline = _forked(self._baseline, items)
        if baseline is None:
            return True
        seconds, reached = baseline
        for mutant in self.mutants:
            covering = {index for line in mutant.lines for index in reached[str(mutant.path), line]}
            tests = [(items[index], seconds[index]) for index in sorted(covering, key=seconds.__getitem__)]
            if _forked(_survives, mutant, tests):
                self.survivors.append(mutant)
                print(f"survived {len(tests)} tests, line {mutant.lines[-1]}: {mutant.name}", flush=True)
        self.finished = True
        return True

    def _baseline(self, items):
        """Each test's time, and the tests that reach each line."""
        paths = {str(mutant.path) for mutant in self.mutants}
        wanted = {(str(mutant.path), mutant.function) for mutant in self.mutants}
        seconds, reached, lines = [], defaultdict(list), set()

        def on_line(frame, event, argument):
            lines.add((frame.f_code.co_filename, frame.f_lineno))
            return on_line

        def on_call(frame, event, argument):
            code = frame.f_code
            if code.co_filename in paths and (code.co_filename, code.co_qualname.partition(".<")[0]) in wanted:
                return on_line(frame, event, argument)
            return None

        for index, item in enumerate(items):
            started = time.process_time()
            sys.settrace(on_call)
            if not _passes(item):
                print(f"failed: {item.nodeid}", flush=True)
                return None
            sys.settrace(None)
            seconds.append(time.process_time() - started)
            for line in lines:
                reached[line].append(index)
            lines.clear()
        return seconds, reached


def _passes(item):
    return not any(report.failed for report in runtestprotocol(item, log=False))


def _survives(mutant, tests):
    try:
        _plant(mutant)
    except Exception as error:  # a mutant that was never tried must not count as killed
        print(f"could not be planted: {error!r}", flush=True)
        return True
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    for item, seconds in tests:
        signal.setitimer(signal.ITIMER_PROF, 1 + 2 * seconds)  # processor time, so a busy machine kills nothing
        if not _passes(item):
            return False
    return True


def _plant(mutant):
    """Swap the function's code in place, which reaches every module that has imported it."""
    module = sys.modules[".".join(mutant.path.relative_to(CORE.parent).with_suffix("").parts)]
    assert module.__file__ == str(mutant.path)
    names = mutant.function.split(".")
    function = reduce(getattr, names, module)
    function = getattr(function, "__func__", function)
    code = compile(mutant.source, mutant.path, "exec")
    for name in names:
        code = next(inner for inner in code.co_consts if isinstance(inner, CodeType) and inner.co_name == name)
    function.__code__ = code
    arguments = dict(functions(ast.parse(mutant.source)))[mutant.function].args
    function.__defaults__ = tuple(eval(ast.unparse(value), vars(module)) for value in arguments.defaults)
    named = zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True)
    function.__kwdefaults__ = {key.arg: eval(ast.unparse(value), vars(module)) for key, value in named if value}


def _forked(function, *arguments):
    """The function's result, or None if its process died."""
    reader, writer = os.pipe()
    child = os.fork()
    if not child:
        try:
            with open(writer, "wb") as pipe:
                pickle.dump(function(*arguments), pipe)
        finally:
            os._exit(0)
    os.close(writer)
    with open(reader, "rb") as pipe:
        answer = pipe.read()
    os.waitpid(child, 0)
    return pickle.loads(answer) if answer else None
