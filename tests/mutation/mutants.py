"""A seeded sample of mutmut's mutants of the rule modules."""

import ast
import hashlib
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import libcst
from mutmut.mutation.file_mutation import create_mutations

CORE = Path(__file__).resolve().parents[2] / "core" / "fixpit_core"
FOLDERS = ("matching", "routing", "orders", "day", "crosses", "complex", "exchange")
STATE = ("book", "level", "hidden", "crowd", "ledger")
MESSAGE = re.compile(r'f?"(?!"")[^"]* [^"]*"')  # message text has spaces in it; codes do not


@dataclass
class Mutant:
    name: str  # made of code, not of line numbers, so that it outlives edits elsewhere
    path: Path
    function: str
    lines: range  # of its statement, as far as the change
    source: str


def sample(seed, size):
    """Ranked by a hash of the name, so that an edit to one function leaves the rest of the sample as it was."""
    paths = [path for folder in FOLDERS for path in sorted((CORE / folder).glob("*.py"))]
    paths += [CORE / "state" / f"{name}.py" for name in STATE]
    mutants = [mutant for path in paths for mutant in _mutants_of(path)]
    print(f"{len(mutants)} mutants to choose from", flush=True)
    return sorted(mutants, key=lambda mutant: hashlib.sha256(f"{seed} {mutant.name}".encode()).digest())[:size]


def functions(tree, prefix=""):
    """(qualified name, node) of each function and method."""
    for node in tree.body:
        if isinstance(node, ast.ClassDef):
            yield from functions(node, f"{prefix}{node.name}.")
        elif isinstance(node, ast.FunctionDef):
            yield prefix + node.name, node


def _mutants_of(path):
    text = path.read_text()
    tree, lines, seen = ast.parse(text), text.splitlines(keepends=True), Counter()
    starts = [node.lineno for node in ast.walk(tree) if isinstance(node, ast.stmt)]
    function_at = {line: name for name, node in functions(tree) for line in range(node.lineno, node.end_lineno + 1)}

    def offsets(span):
        ends = (span.start_line, span.start_column), (span.end_line, span.end_column)
        return [sum(map(len, lines[: line - 1])) + column for line, column in ends]

    module, mutations, _, _ = create_mutations(str(path), text)
    for mutation in mutations:
        span = mutation.source_span
        function = function_at.get(span.start_line)
        if function is None or _is_of_message(module, mutation):
            continue
        # A span leaves out its node's parentheses and leading space, so the change is placed by its text.
        old, new = (module.code_for_node(node) for node in (mutation.original_node, mutation.mutated_node))
        start, end = offsets(span)
        at = text.find(old, max(0, end - len(old)), start + len(old))
        if at >= 0:
            source = text[:at] + new + text[at + len(old) :]
        else:  # it has several lines, which were rendered without their indentation
            source = module.deep_replace(mutation.original_node, mutation.mutated_node).code
        first = max(line for line in starts if line <= span.start_line)
        last = span.end_line + source.count("\n") - text.count("\n")
        before, after = "".join(lines[first - 1 : span.end_line]), "\n".join(source.split("\n")[first - 1 : last])
        name = f"{path.parent.name}/{path.stem} {function}: {_change(before.split(), after.split())}"
        seen[name] += 1
        name += f" #{seen[name]}" if seen[name] > 1 else ""
        yield Mutant(name, path, function, range(first, span.end_line + 1), source)


def _is_of_message(module, mutation):
    """Whether it only rewrites message text, or takes that out of a call."""
    kept = mutation.mutated_node.children
    gone = [node.value for node in mutation.original_node.children if isinstance(node, libcst.Arg) and node not in kept]
    return all(MESSAGE.fullmatch(module.code_for_node(node)) for node in gone or [mutation.original_node])


def _shared(old, new):
    """How many words both begin with."""
    return next((n for n, (a, b) in enumerate(zip(old, new, strict=False)) if a != b), min(len(old), len(new)))


def _change(old, new):
    """The words that differ, between two words of context: `if size [> => >=] 0:`."""
    head = _shared(old, new)
    tail = _shared(old[head:][::-1], new[head:][::-1])
    was, now = (" ".join(words[head : len(words) - tail]) for words in (old, new))
    return " ".join([*old[:head][-2:], f"[{was} => {now}]", *old[len(old) - tail :][:2]])
