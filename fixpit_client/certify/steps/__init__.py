"""The suites. Each public function of a suite's module is a step. They run in the order written."""

from inspect import isfunction

from fixpit_client.certify.step import Step
from fixpit_client.certify.steps import options, orders, protections, races, session

STEPS = [
    Step(function)
    for module in (session, orders, races, options, protections)
    for name, function in vars(module).items()
    if isfunction(function) and function.__module__ == module.__name__ and not name.startswith("_")
]
SUITES = list(dict.fromkeys(step.suite for step in STEPS))
