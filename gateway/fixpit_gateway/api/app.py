"""The aiohttp application: decoding requests, calling routes, and turning refusals into statuses."""

from collections.abc import Awaitable, Callable
from functools import partial
from importlib.resources import files
from inspect import iscoroutinefunction
from typing import Any

import msgspec
from aiohttp import web
from aiohttp.http import HttpProcessingError
from prometheus_client import generate_latest

from fixpit_core.model.refusal import Refusal
from fixpit_gateway.api import (  # noqa: F401 - importing a subject registers its routes
    activity,
    away,
    books,
    counterparties,
    firms,
    listings,
    messages,
    orders,
    replay,
    sessions,
    timers,
    venue,
    watching,
    wire,
)
from fixpit_gateway.api.context import Context
from fixpit_gateway.api.guard import check_caller
from fixpit_gateway.api.manual import manual_page
from fixpit_gateway.api.openapi import Error, openapi
from fixpit_gateway.api.route_table import ROUTES, Route
from fixpit_gateway.config.errors import explain
from fixpit_gateway.engine.reading import take_reading
from fixpit_gateway.telemetry.metrics import make_registry

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]

_STATUSES = {"UNAUTHORIZED": 401, "FOREIGN_ORIGIN": 403, "FOREIGN_HOST": 403, "TIMED_OUT": 408, "STORAGE_FAILED": 503}
_CONSOLE_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
_SAFE_HEADERS = {
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
}


def make_app(context: Context) -> web.Application:
    @web.middleware
    async def answer(request: web.Request, handler: Handler) -> web.StreamResponse:
        context.chores.expect_cycles()
        try:
            check_caller(context, request)
            response = await handler(request)
        except Refusal as refusal:
            response = _refused(request, refusal)
        except web.HTTPException as error:
            response = _unrouted(context, request, error)
        response.headers.update(_SAFE_HEADERS)
        return response

    registry = make_registry(lambda: take_reading(context.sequencer))

    async def metrics(request: web.Request) -> web.Response:
        content_type = "text/plain; version=0.0.4; charset=utf-8"
        return web.Response(body=generate_latest(registry), headers={"Content-Type": content_type})

    async def health(request: web.Request) -> web.Response:
        context.sequencer.check_working()
        return _json({"status": "ok"})

    async def description(request: web.Request) -> web.Response:
        return _json(openapi())

    app = web.Application(middlewares=[answer], client_max_size=context.config.limits.max_http_body_bytes)
    app.router.add_get("/healthz", health)
    app.router.add_get("/metrics", metrics)
    app.router.add_get("/api/openapi.json", description)
    app.router.add_get("/", _console_file)
    app.router.add_get(r"/console/{name:[a-z-]+\.(?:css|js|svg)}", _console_file)
    app.router.add_get("/manual", manual_page)
    app.router.add_get("/manual/{name:.*}", manual_page)
    for route in ROUTES:
        app.router.add_route(route.method, route.path, partial(_call, context, route))
    return app


async def _call(context: Context, route: Route, request: web.Request) -> web.Response:
    hints = route.handler.__annotations__
    arguments: dict[str, Any] = dict(request.match_info)
    if "query" in hints:
        arguments["query"] = _decode(hints["query"], dict(request.query))
    if "body" in hints:
        data = await _read_body(request)
        arguments["body"] = (
            data if hints["body"] is bytes else _decode(hints["body"], data.removeprefix(b"\xef\xbb\xbf"))
        )
    if iscoroutinefunction(route.handler):  # it waits, so takes its own turns
        return _json(await route.handler(context, **arguments))
    with context.turn():
        result = route.handler(context, **arguments)
    return _json(result)


async def _read_body(request: web.Request) -> bytes:
    try:
        return await request.read()
    except (web.RequestPayloadError, HttpProcessingError, ConnectionError):
        raise Refusal("BAD_REQUEST", "the body is cut short, or is not what its Content-Encoding says") from None


def _decode(shape: type, data: bytes | dict[str, str]) -> Any:
    try:
        if isinstance(data, dict):
            return msgspec.convert(data, shape, strict=False)
        return msgspec.json.decode(data or b"{}", type=shape)
    except msgspec.ValidationError as error:
        raise Refusal("BAD_REQUEST", explain(error, shape)) from None
    except (msgspec.DecodeError, RecursionError, UnicodeError) as error:
        cause = "the query is not UTF-8" if isinstance(data, dict) else "the body is not JSON"
        raise Refusal("BAD_REQUEST", f"{cause}: {error}") from None


async def _console_file(request: web.Request) -> web.Response:
    name = request.match_info.get("name", "index.html")
    resource = files("fixpit_gateway.api").joinpath("console", name)
    if not resource.is_file():
        raise web.HTTPNotFound
    return web.Response(
        body=resource.read_bytes(), content_type=_CONSOLE_TYPES[name.partition(".")[2]], charset="utf-8"
    )


def _json(value: Any, status: int = 200) -> web.Response:
    return web.Response(body=msgspec.json.encode(value), status=status, content_type="application/json")


def _refused(request: web.Request, refusal: Refusal) -> web.Response:
    code = refusal.code
    status = _STATUSES.get(code) or (404 if code.startswith("UNKNOWN_") else 400 if code.startswith("BAD_") else 409)
    response = _json(Error(code, str(refusal)[:1000].encode("utf-8", "replace").decode()), status)
    if status == 401:
        response.headers["WWW-Authenticate"] = "Bearer" if request.path.startswith("/api") else 'Basic realm="fixpit"'
    return response


def _unrouted(context: Context, request: web.Request, error: web.HTTPException) -> web.Response:
    code, advice = "NO_SUCH_ROUTE", f"nothing answers {request.method} here; /api/openapi.json lists the routes"
    if "Allow" in error.headers:
        advice = f"this path takes {error.headers['Allow'].replace(',', ' or ')}, not {request.method}"
    if error.status == 413:
        code, advice = "BODY_TOO_LARGE", f"limits.max_http_body_bytes is {context.config.limits.max_http_body_bytes}"
    response = _json(Error(code, f"{code}: {advice}"), error.status)
    if "Allow" in error.headers:
        response.headers["Allow"] = error.headers["Allow"]
    return response
