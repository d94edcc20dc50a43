"""Results as one HTML page, which has no script and fetches nothing."""

from collections import Counter
from collections.abc import Sequence
from html import escape
from itertools import groupby

from fixpit_client.certify.diagram import diagram
from fixpit_client.certify.step import Result
from fixpit_client.describe import Names, printable

_MOST_EVENTS = 150
_HEAD = """<!doctype html><html lang="en"><meta charset="utf-8"><title>fixpit certify</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
:root { color-scheme: light dark; --ink: #1b2330; --dim: #5d6878; --rule: #d9dee6; --paper: #fff; --panel: #f4f6f9;
  --good: #17753c; --bad: #c0272d; --warn: #8a5a00; --ours: #1f5fbf }
@media (prefers-color-scheme: dark) { :root { --ink: #e4e8ee; --dim: #9aa5b4; --rule: #333c49; --paper: #14181f;
  --panel: #1d232c; --good: #56c784; --bad: #ff7b7f; --warn: #e5b556; --ours: #7fb0ff } }
body { font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper); max-width: 1100px;
  margin: 2rem auto; padding: 0 1rem }
h1, h3 { margin: 0 } a { color: inherit } small { color: var(--dim); font-size: inherit }
section { border: 1px solid var(--rule); border-left: 4px solid var(--bad); border-radius: 6px; padding: 1rem;
  margin: 1.5rem 0 }
pre { background: var(--panel); padding: .75rem; white-space: pre-wrap; overflow-wrap: anywhere; font-size: 13px }
table { border-collapse: collapse; width: 100% }
td { border-top: 1px solid var(--rule); padding: .3rem .5rem; vertical-align: top; overflow-wrap: anywhere }
td:nth-child(1) { width: 4.5rem; font-weight: 600 } td:nth-child(2) { width: 14rem }
td:nth-child(4) { width: 3.5rem; text-align: right; color: var(--dim) }
.passed { color: var(--good) } .failed, .error { color: var(--bad) } .skipped, .warning { color: var(--warn) }
svg { width: 100% } svg text { fill: currentColor; text-anchor: middle; font-size: 13px }
svg path { stroke: currentColor; fill: none } svg rect { fill: var(--panel); stroke: var(--rule) }
svg .life { color: var(--rule) } svg .lane { font-weight: 700; font-size: 14px }
svg .detail { font: 11px ui-monospace, monospace } svg .sent { color: var(--ours) }
svg .request, svg .answer, svg .note { color: var(--dim) } svg .bad { color: var(--bad); font-weight: 700 }
</style>
"""


def verdict(results: Sequence[Result]) -> str:
    outcomes = {result.outcome for result in results}
    if "error" in outcomes:
        return "Could not be run"
    return "Not certified" if "failed" in outcomes else "Certified" if "passed" in outcomes else "Nothing was tested"


def totals(results: Sequence[Result]) -> str:
    count, seconds = Counter(result.outcome for result in results), sum(result.seconds for result in results)
    return f"{count['passed']} passed, {count['failed']} failed, {count['skipped']} skipped, in {seconds:.1f} s"


def html_report(results: Sequence[Result], names: Names, subject: str) -> bytes:
    problems = [result for result in results if result.outcome in ("failed", "error")]
    parts = [_HEAD, f'<h1 class="{"failed" if problems else "passed"}">{verdict(results)}</h1>']
    parts.append(f"<p>{totals(results)}<br><small>fixpit certify: {_safe(subject)}</small></p>")
    parts += [_problem(result, names) for result in problems]
    for suite, group in groupby(results, lambda result: result.step.suite):
        parts += [f"<h2>{suite}</h2><table>", *map(_row, group), "</table>"]
    return "\n".join([*parts, "</html>\n"]).encode()


def _problem(result: Result, names: Names) -> str:
    step, events = result.step, result.events[-_MOST_EVENTS:]
    count = f"The last {len(events)} events" if len(events) < len(result.events) else "The messages in full"
    lines = "\n".join(event.line(names) for event in events)
    return (
        f'<section id="{step.name}"><h3>{step.suite}/{step.name}</h3><small>{_safe(step.requirement)}</small>'
        f"<pre>{_safe(result.text)}</pre>{_warnings(result)}{diagram(events, names, 'in its belief' in result.text)}"
        "<small>TestRequests that were answered, and their Heartbeats, are left out.</small>"
        f"<details><summary>{count}</summary><pre>{_safe(lines)}</pre></details></section>"
    )


def _row(result: Result) -> str:
    name = result.step.name
    link = f'<a href="#{name}">{name}</a>' if result.outcome in ("failed", "error") else name
    reason = f'<div class="skipped">{_safe(result.text)}</div>' if result.outcome == "skipped" else ""
    return (
        f'<tr><td class="{result.outcome}">{result.outcome}<td>{link}'
        f"<td>{_safe(result.step.requirement)}{reason}{_warnings(result)}<td>{result.seconds:.1f} s"
    )


def _warnings(result: Result) -> str:
    return "".join(f'<div class="warning">{_safe(warning)}</div>' for warning in result.warnings)


def _safe(text: str) -> str:
    return escape("\n".join(map(printable, text.split("\n"))))
