"""The log: one line for each event, readable or JSON. A client's text can never start a line or move the cursor."""

import json
import logging
import sys
from datetime import UTC, datetime
from typing import Final

from fixpit_client.describe import printable

_LINES_A_SECOND: Final = 20  # for one kind of event in one session
_ROUTINE: Final = ("logon", "logout", "disconnect", "resend")

_log: Final = logging.getLogger("fixpit")


def _time(record: logging.LogRecord) -> str:
    return datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


class _Readable(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        subject = f"{record.__dict__['session']} {record.__dict__['event']}: " if "event" in record.__dict__ else ""
        line = f"{_time(record)} {record.levelname:<7} {printable(subject + record.getMessage())}"
        if record.exc_info:
            line += "".join(f"\n    {printable(part)}" for part in self.formatException(record.exc_info).split("\n"))
        return line


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        fields = {"time": _time(record), "level": record.levelname.lower()}
        fields |= {key: record.__dict__[key] for key in ("session", "event") if key in record.__dict__}
        fields["message"] = record.getMessage()
        if record.exc_info:
            fields["traceback"] = self.formatException(record.exc_info)
        return json.dumps(fields)


def start_logging(log_format: str, level: str) -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Json() if log_format == "json" else _Readable())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    _log.setLevel(level.upper())


class SessionLog:
    """Holds a flood of one event to a few lines a second, so that the log cannot hold up trading."""

    def __init__(self) -> None:
        self._second = 0
        self._lines: dict[tuple[str, str], int] = {}

    def write(self, event: str, who: str, text: str, monotonic_ns: int) -> None:
        if monotonic_ns // 10**9 != self._second:
            self._second = monotonic_ns // 10**9
            self._lines.clear()
        key = (event, "" if event == "unconnected" else who)
        count = self._lines[key] = self._lines.get(key, 0) + 1
        if count <= _LINES_A_SECOND:
            more = " (any more like it in this second are counted but not logged)" if count == _LINES_A_SECOND else ""
            level = logging.INFO if event in _ROUTINE else logging.WARNING
            _log.log(level, "%s%s", text, more, extra={"event": event, "session": who})
