"""Writing the log to standard error, readable or as JSON. No text can start a line or move the cursor."""

import json
import logging
import re
import sys
import time
from datetime import UTC, datetime

from aiohttp.http import HttpProcessingError
from aiohttp.web import RequestPayloadError

from fixpit_client.describe import printable
from fixpit_gateway.service.line_writer import LineWriter
from fixpit_gateway.telemetry.logs import Throttle

_LONGEST_MESSAGE = 1000
_LONGEST_TRACEBACK = 20_000
_SUBJECT = ("session", "peer", "event")
_LEADING_WORDS = re.compile(r"[A-Z][a-z]+(?: [A-Za-z0-9-]+)+")

_log = logging.getLogger("fixpit")


def start_logging(log_format: str, level: str) -> None:
    """From here on, libraries' logs, Python's warnings and uncaught exceptions take the same form as our own lines."""
    flush_log()
    handler = _Handler()
    handler.setFormatter(_Json() if log_format == "json" else _Readable())
    logging.basicConfig(level=max(logging.WARNING, getattr(logging, level.upper())), handlers=[handler], force=True)
    _log.setLevel(level.upper())
    logging.captureWarnings(True)
    sys.excepthook = lambda _, error, __: _log.critical("stopped by a fault of its own", exc_info=error)
    sys.unraisablehook = lambda fault: _log.error("an exception was ignored", exc_info=fault.exc_value)


def flush_log() -> None:
    for handler in logging.getLogger().handlers:
        handler.flush()


class _Handler(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._writer = LineWriter(sys.stderr, self._loss_notice)
        self._throttle = Throttle()

    def emit(self, record: logging.LogRecord) -> None:
        try:
            note = "" if hasattr(record, "event") else self._admit(record)  # SessionLog has its own throttle
            if note is not None and record.levelno >= _log.level:
                record.msg, record.args = _shortened(record.getMessage(), _LONGEST_MESSAGE) + note, None
                self._writer.write(self.format(record))
        except Exception:
            self.handleError(record)

    def flush(self) -> None:
        self._writer.flush()

    def _admit(self, record: logging.LogRecord) -> str | None:
        _restate_bad_http(record)
        kind = (record.name, record.getMessage()[:200] if record.name == _log.name else record.levelname)
        return self._throttle.admit(kind, time.monotonic_ns())

    def _loss_notice(self, count: int) -> str:
        text = f"{count} lines were lost, because standard error was not being read"
        return self.format(logging.LogRecord(_log.name, logging.WARNING, "", 0, text, None, None))


def _restate_bad_http(record: logging.LogRecord) -> None:
    """aiohttp reports a client's mistake with a traceback that quotes the request, and so perhaps the API token."""
    error = record.exc_info[1] if record.exc_info and record.name.startswith("aiohttp.") else None
    if isinstance(error, HttpProcessingError):
        words = _LEADING_WORDS.match(error.message)
        cause = words[0] if words else type(error).__name__
    elif isinstance(error, RequestPayloadError):
        cause = "the body cannot be decoded"
    elif isinstance(error, ConnectionError):
        cause = "the connection was lost during a request"
    else:
        return
    if isinstance(record.args, tuple) and record.args:
        record.peer = str(record.args[0])
    record.event, record.msg, record.args, record.exc_info = "bad-http", cause, None, None
    record.levelno, record.levelname = logging.WARNING, "WARNING"


def _shortened(text: str, limit: int) -> str:
    return text if len(text) <= limit else f"{text[: limit // 2]} ... {text[-limit // 2 :]}"


def _time(record: logging.LogRecord) -> str:
    return datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def _subject(record: logging.LogRecord) -> dict[str, str]:
    return {key: getattr(record, key) for key in _SUBJECT if hasattr(record, key)}


class _Readable(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        subject = " ".join(_subject(record).values())
        text = f"{subject}: {record.getMessage()}" if subject else record.getMessage()
        lines = [f"{_time(record)} {record.levelname:<7} {text}"]
        if record.exc_info:
            traceback = _shortened(self.formatException(record.exc_info), _LONGEST_TRACEBACK)
            lines += [f"    {line}" for line in traceback.split("\n")]
        return "\n".join(map(printable, lines))


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        fields = {"time": _time(record), "level": record.levelname.lower(), **_subject(record)}
        fields["message"] = record.getMessage()
        if record.exc_info:
            fields["traceback"] = _shortened(self.formatException(record.exc_info), _LONGEST_TRACEBACK)
        return json.dumps(fields)
