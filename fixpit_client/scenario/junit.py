"""Results as JUnit XML: a suite for each file, and a case for each scenario.

A case has no `file`, which the schemas of Ant and of Jenkins's xUnit plugin refuse; its `classname` says the same.
"""

from collections.abc import Sequence
from itertools import groupby
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from fixpit_client.describe import printable
from fixpit_client.scenario.player import Result


def junit_xml(results: Sequence[Result]) -> bytes:
    root = Element("testsuites", _counts("fixpit", results))
    for file, group in groupby(results, lambda result: printable(result.path.as_posix())):
        cases = list(group)
        suite = SubElement(root, "testsuite", _counts(file, cases))
        for result in cases:
            name, seconds = printable(result.name), f"{result.seconds:.3f}"
            case = SubElement(suite, "testcase", classname=file, name=name, time=seconds)
            problems = result.mistakes + result.differences
            if problems:
                problem = SubElement(
                    case, "error" if result.mistakes else "failure", message=problems[0].split("\n")[0]
                )
                problem.text = "\n".join([*problems, result.story]).rstrip()
            if result.traffic:
                SubElement(case, "system-out").text = result.traffic
    indent(root)
    return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"


def _counts(name: str, results: Sequence[Result]) -> dict[str, str]:
    return {
        "name": name,
        "tests": str(len(results)),
        "failures": str(sum(bool(result.differences and not result.mistakes) for result in results)),
        "errors": str(sum(bool(result.mistakes) for result in results)),
        "time": f"{sum(result.seconds for result in results):.3f}",
    }
