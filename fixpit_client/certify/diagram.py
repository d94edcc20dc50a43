"""A step's events as a sequence diagram, in SVG."""

from collections.abc import Sequence
from html import escape
from textwrap import shorten

from fixpit_client.certify.tape import Event
from fixpit_client.describe import Names, printable

_DRIVER, _CLIENT, _VENUE, _WIDTH = 70, 430, 1010, 1060
_TOP, _ROW = 62, 46
_ENDS = {
    "request": (_DRIVER, _CLIENT),
    "answer": (_CLIENT, _DRIVER),
    "sent": (_CLIENT, _VENUE),
    "received": (_VENUE, _CLIENT),
}
_TELLING_TAGS = (11, 41, 38, 44, 32, 31, 14, 151, 19, 43, 7, 16, 36, 141, 112, 58)


def diagram(events: Sequence[Event], names: Names, failed: bool) -> str:
    """If the step failed on the driver's last answer, that is marked."""
    height = _TOP + _ROW * len(events)
    parts = [f'<svg viewBox="0 0 {_WIDTH} {height}" role="img" aria-label="Sequence diagram">']
    for name, x in (("Driver", _DRIVER), ("Your client", _CLIENT), ("Venue", _VENUE)):
        parts.append(f'<path class="life" d="M{x} 26V{height}"/><text class="lane" x="{x}" y="18">{name}</text>')
    for row, event in enumerate(events):
        style = "bad" if event.lost or (failed and event is events[-1] and event.kind == "answer") else event.kind
        title = f"<title>{escape(event.line(names))}</title>"
        parts.append(f'<g class="{style}">{title}{_row(event, _TOP + _ROW * row, names)}</g>')
    return "".join(parts) + "</svg>"


def _row(event: Event, y: int, names: Names) -> str:
    if event.kind == "note":
        box = f'<rect x="{_CLIENT + 30}" y="{y - 16}" width="{_VENUE - _CLIENT - 60}" height="24" rx="4"/>'
        return box + _text((_CLIENT + _VENUE) // 2, y, event.text, 74)
    start, end = _ENDS[event.kind]
    middle, back, room = (start + end) // 2, -8 if end > start else 8, abs(end - start) // 7
    if event.lost:
        arrow = f"M{start} {y}H{middle}m-5 -5l10 10m0 -10l-10 10"
    else:
        arrow = f"M{start} {y}H{end}m{back} -4L{end} {y}l{back} 4"
    above, below = _labels(event, names)
    return f'<path d="{arrow}"/>{_text(middle, y - 7, above, room)}{_text(middle, y + 13, below, room, "detail")}'


def _labels(event: Event, names: Names) -> tuple[str, str]:
    if event.kind in ("request", "answer"):
        words = event.text.strip("{}").replace('"', "").replace(": ", " ").removeprefix("do ").split(", ")
        words = [word.replace("average_price", "average") for word in words if not word.startswith("series")]
        return ", ".join(words[:3]), ", ".join(words[3:])
    message = event.message
    kind = names.meaning("150", message.get(150))
    above = f"#{message.get(34)} {names.message(message.get(35))}" + (kind and f": {kind}") + " (lost)" * event.lost
    return above, " ".join(f"{tag}={message[tag]}" for tag in _TELLING_TAGS if tag in message)


def _text(x: int, y: int, words: str, room: int, style: str = "") -> str:
    return f'<text class="{style}" x="{x}" y="{y}">{escape(shorten(printable(words), room, placeholder="…"))}</text>'
