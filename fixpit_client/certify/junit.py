"""Results as JUnit XML: a case for each step."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from fixpit_client.certify.step import Result
from fixpit_client.describe import Names, printable

_ELEMENTS = {"failed": "failure", "error": "error", "skipped": "skipped"}


def junit_xml(results: Sequence[Result], names: Names) -> bytes:
    root = _totalled("testsuites", "fixpit certify", results)
    for suite, group in groupby(results, lambda result: result.step.suite):
        cases = list(group)
        root.append(parent := _totalled("testsuite", suite, cases))
        for result in cases:
            case = SubElement(parent, "testcase", classname=suite, name=result.step.name, time=f"{result.seconds:.3f}")
            output = [printable(f"Warning: {warning}") for warning in result.warnings]
            if result.outcome != "passed":
                lines = [printable(line) for line in result.text.split("\n")]
                problem = SubElement(case, _ELEMENTS[result.outcome], message=". ".join(lines[:2]))
                problem.text = "\n".join([result.step.requirement, *lines])
            if result.outcome in ("failed", "error"):
                output += [event.line(names) for event in result.events]
            if output:
                SubElement(case, "system-out").text = "\n".join(output)
    indent(root)
    return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"


def _totalled(tag: str, name: str, results: Sequence[Result]) -> Element:
    count = Counter(result.outcome for result in results)
    totals = {"tests": len(results), "failures": count["failed"], "errors": count["error"]}
    if tag == "testsuite":  # the schema of Jenkins's xUnit plugin refuses it on the root
        totals["skipped"] = count["skipped"]
    seconds = sum(result.seconds for result in results)
    return Element(tag, {key: str(total) for key, total in totals.items()}, name=name, time=f"{seconds:.3f}")
