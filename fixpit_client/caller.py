"""Calling the HTTP API."""

import json
import threading
from collections.abc import Callable, Iterator
from contextlib import closing
from datetime import date
from decimal import Decimal
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from select import select
from typing import Any
from urllib.parse import quote, urlencode, urlsplit

from fixpit_client.order import Order


class ApiError(Exception):
    """The venue refused a call. `code` is the stable start of the text, such as `UNKNOWN_SERIES`."""

    def __init__(self, status: int, code: str, text: str) -> None:
        super().__init__(text)
        self.status = status
        self.code = code


class Caller:
    """One kept-alive connection, which threads may share."""

    def __init__(self, url: str = "http://127.0.0.1:9879", token: str | None = None, timeout: float = 30.0) -> None:
        if not isinstance(url, str):
            raise TypeError(f"url is the API's address, such as 'http://127.0.0.1:9879'; not {url!r}")
        self.url = (url if "://" in url else f"http://{url}").rstrip("/")
        parts = urlsplit(self.url)
        kind = HTTPSConnection if parts.scheme == "https" else HTTPConnection
        self._connection = kind(parts.netloc, timeout=timeout)
        self._prefix = parts.path
        self._token = token
        self._headers = {} if token is None else {"Authorization": f"Bearer {token}"}
        self._lock = threading.Lock()
        self._stalled: set[str] = set()  # sessions that a fault may keep from answering a TestRequest
        self._held: set[str] = set()  # sessions whose messages may be waiting
        self._after_change: Callable[[], None] | None = None

    def request(self, method: str, path: str, body: Any = None, **query: Any) -> Any:
        """Call any route, as in `request("GET", "/api/venue")`. Raises ApiError, or ConnectionError."""
        given = {key: json.dumps(v) if isinstance(v, bool) else v for key, v in query.items() if v is not None}
        target = self._prefix + path + (f"?{urlencode(given)}" if given else "")
        data = body if body is None or isinstance(body, bytes) else json.dumps(body, default=_plain).encode()
        status, is_json, answer = self._exchange(method, target, data)
        result: Any = json.loads(answer) if is_json else answer.decode(errors="replace")
        if status >= 400:
            ours = isinstance(result, dict) and {"code", "error"} <= result.keys()
            code, text = (result["code"], result["error"]) if ours else ("", f"HTTP {status}: {str(result)[:200]}")
            raise ApiError(status, code, text)
        if method != "GET" and self._after_change is not None:
            self._after_change()
        return result

    def close(self) -> None:
        """Close the connection. The next call opens another."""
        self._connection.close()

    def _exchange(self, method: str, target: str, data: bytes | None) -> tuple[int, bool, bytes]:
        with self._lock:
            connection = self._connection
            if connection.sock is not None and select([connection.sock], [], [], 0)[0]:
                connection.close()  # the venue has closed it, as it does when it restarts
            try:
                connection.request(method, target, data, self._headers | {"Content-Type": "application/json"})
                response = connection.getresponse()
                return response.status, "json" in response.getheader("Content-Type", ""), response.read()
            except (OSError, HTTPException) as error:
                connection.close()
                raise ConnectionError(f"no fixpit API answers at {self.url}: {error}") from None

    def _call(self, method: str, *steps: object, body: Any = None, **query: Any) -> dict[str, Any]:
        for step in steps:
            if not isinstance(step, str | int) or step == "":
                raise TypeError(f"this call takes one name, symbol or id, not {step!r}{_hint(step)}")
        path = "/api/" + "/".join(quote(str(step), safe="") for step in steps)
        result = self.request(method, path, body, **query)
        if not isinstance(result, dict):
            raise ConnectionError(f"what answers at {self.url} is not a fixpit API")
        return result

    def _wait(self, timeout: float, *steps: object, **body: Any) -> dict[str, Any]:
        """On a connection of its own, so that other threads can go on calling."""
        with closing(Caller(self.url, self._token, max(timeout, 0) + 30)) as caller:
            return caller._call("POST", *steps, body={"timeout": timeout, **body})

    def _pages(self, *steps: object, **query: Any) -> Iterator[dict[str, Any]]:
        after = query.pop("after", None)
        while True:
            page = self._call("GET", *steps, after=after, **query)
            yield from page["items"]
            after = page["next"]
            if after is None:
                return


def _plain(value: object) -> str:
    if isinstance(value, Decimal):
        return format(value, "f")
    if isinstance(value, date):
        return value.isoformat()
    raise TypeError(f"{value!r} cannot be sent as JSON{_hint(value)}")


def _hint(value: object) -> str:
    return "; give the order's `id` or `cl_ord_id`" if isinstance(value, Order) else ""
