"""Who may call: the token, and keeping other sites' pages out."""

import base64
from ipaddress import ip_address

from aiohttp import web

from fixpit_core.model.refusal import Refusal
from fixpit_gateway.api.context import Context
from fixpit_gateway.common.passwords import is_secret
from fixpit_gateway.config.setup import Config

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
        if not is_secret(offered, token):
            raise Refusal("UNAUTHORIZED", "Authorization: send 'Bearer ' and the venue's api_token")
    elif not _is_own_name(context.config, name := _name_in(request.host)):
        # A site can point its own name at this machine, and so pass as the same origin.
        ways = "--allowed-hosts, FIXPIT_ALLOWED_HOSTS or allowed_hosts in [venue]"
        raise Refusal("FOREIGN_HOST", f"Host: if {name[:253]} is this venue, add it to {ways}; or set api_token")


def _offered_token(header: str) -> bytes:
    """A browser cannot add a Bearer header to a page load, so it gives the token as a Basic password."""
    scheme, _, value = header.partition(" ")
    if scheme.lower() == "bearer":
        return value.strip().encode("utf-8", "surrogateescape")
    try:
        return base64.b64decode(value).partition(b":")[2] if scheme.lower() == "basic" else b""
    except ValueError:
        return b""


def _name_in(host: str) -> str:
    return (host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]).lower()


def _is_own_name(config: Config, name: str) -> bool:
    try:
        ip_address(name)
    except ValueError:
        listed = map(_name_in, (*config.allowed_hosts, config.host, "host.docker.internal"))
        return "." not in name or name.endswith(".localhost") or name in listed
    return True
