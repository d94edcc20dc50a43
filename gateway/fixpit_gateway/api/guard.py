"""Who may call: the token, and keeping other sites' pages out."""

import base64
from hashlib import sha256
from hmac import compare_digest
from ipaddress import ip_address

from aiohttp import web

from core.refusal import Refusal
from gateway.api.context import Context

_OPEN_PATHS = ("/healthz", "/metrics")


def check_caller(context: Context, request: web.Request) -> None:
    if request.path in _OPEN_PATHS:
        return
    origin, token = request.headers.get("Origin"), context.config.api_token
    foreign = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site") and request.path != "/"
    if foreign or (origin is not None and origin.partition("://")[2].lower() != request.host.lower()):
        raise Refusal("FOREIGN_ORIGIN", "Origin: a page from another origin may not call this venue")
    if token is not None:
        offered = _offered_token(request.headers.get("Authorization", ""))
        if not compare_digest(sha256(offered).digest(), sha256(token.encode()).digest()):
            raise Refusal("UNAUTHORIZED", "Authorization: send 'Bearer ' and the venue's api_token")
    elif (context.on_loopback or origin is not None) and not _is_own_name(context, request.host):
        # A site can point its own name at this machine, and so pass as the same origin.
        raise Refusal("FOREIGN_HOST", "Host: add this name to allowed_hosts in [venue], or set api_token")


def _offered_token(header: str) -> bytes:
    """A browser cannot add a Bearer header to a page load, so it gives the token as a Basic password."""
    scheme, _, value = header.partition(" ")
    if scheme.lower() == "bearer":
        return value.strip().encode("utf-8", "surrogateescape")
    try:
        return base64.b64decode(value).partition(b":")[2] if scheme.lower() == "basic" else b""
    except ValueError:
        return b""


def _is_own_name(context: Context, host: str) -> bool:
    name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0].lower()
    try:
        ip_address(name)
    except ValueError:
        listed = name in (allowed.lower() for allowed in context.config.allowed_hosts)
        return listed or "." not in name or name.endswith(".localhost") or name == "host.docker.internal"
    return True
