"""Running a venue on its two ports until it is told to stop."""

import asyncio
import logging
import os
import signal
import socket
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from ipaddress import ip_address
from pathlib import Path

from aiohttp import web

from fixpit_gateway.api.app import make_app
from fixpit_gateway.api.context import Context
from fixpit_gateway.bots.market import Bots
from fixpit_gateway.config.errors import ConfigError
from fixpit_gateway.config.setup import Config
from fixpit_gateway.engine.recovery import close_venue, open_venue
from fixpit_gateway.replay.player import Player
from fixpit_gateway.service.acceptor import Acceptor, SocketTransport
from fixpit_gateway.service.garbage import Collector
from fixpit_gateway.service.pacer import Pacer
from fixpit_gateway.service.tls import TlsServer, tls_context

_BACKLOG = 1024
_DESCRIPTORS = 10_240

_log = logging.getLogger("fixpit")


def run(config: Config, on_ready: Callable[[Context], None], until_stdin_closes: bool) -> None:
    """Raises ConfigError or StorageError if it cannot start."""
    _allow_many_connections()
    with asyncio.Runner(loop_factory=_loop_factory()) as runner:
        runner.run(_serve(config, on_ready, until_stdin_closes))


def _allow_many_connections() -> None:
    """The usual soft limit, 256 or 1024 descriptors, would run out before the limits on connections."""
    with suppress(ImportError, ValueError, OSError):  # Windows has no such limit
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < _DESCRIPTORS:
            resource.setrlimit(resource.RLIMIT_NOFILE, (min(hard, _DESCRIPTORS) if hard >= 0 else _DESCRIPTORS, hard))


def _loop_factory() -> Callable[[], asyncio.AbstractEventLoop]:
    try:
        import uvloop
    except ImportError:
        return asyncio.new_event_loop
    return asyncio.new_event_loop if os.environ.get("FIXPIT_LOOP") == "asyncio" else uvloop.new_event_loop


def _stop_signal(until_stdin_closes: bool) -> asyncio.Event:
    loop, stop = asyncio.get_running_loop(), asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        try:
            loop.add_signal_handler(number, stop.set)
        except NotImplementedError:  # Windows
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))

    def watch_stdin() -> None:
        while os.read(0, 4096):
            pass
        with suppress(RuntimeError):  # it has stopped already
            loop.call_soon_threadsafe(stop.set)

    if until_stdin_closes:
        threading.Thread(target=watch_stdin, daemon=True).start()
    return stop


async def _serve(config: Config, on_ready: Callable[[Context], None], until_stdin_closes: bool) -> None:
    loop, stop, tls = asyncio.get_running_loop(), _stop_signal(until_stdin_closes), tls_context(config.tls)
    with ExitStack() as stack:
        sequencer = open_venue(config, Path(config.data_dir))
        stack.callback(close_venue, sequencer)
        fix_socket = stack.enter_context(_listen(config.host, config.fix_port, "fix"))
        http_socket = stack.enter_context(_listen(config.host, config.http_port, "http"))
        bots, collector = Bots(sequencer, config.bots), Collector()
        player = None if config.replay is None else Player(sequencer, bots, config.replay)
        if player is not None:
            stack.callback(player.close)
            player.start()
        bots.prime()
        pacer = Pacer(sequencer, bots, player, collector)
        acceptor = Acceptor(sequencer, pacer)
        context = Context(config, sequencer, bots, player, pacer, _address(fix_socket), _address(http_socket))
        if config.api_token is None and not ip_address(http_socket.getsockname()[0]).is_loopback:
            _log.warning("listening on %s with no api_token: whoever reaches it can drive the API", config.host)

        runner = web.AppRunner(make_app(context), access_log=None, shutdown_timeout=1)
        await runner.setup()
        await web.SockSite(runner, http_socket, backlog=_BACKLOG).start()
        server = (
            await loop.create_server(lambda: SocketTransport(acceptor), sock=fix_socket, backlog=_BACKLOG)
            if tls is None
            else TlsServer(acceptor, fix_socket, tls)
        )
        collector.start()
        pacer.poke()
        on_ready(context)

        await stop.wait()
        server.close()
        pacer.stop()
        await runner.cleanup()
        await acceptor.log_everyone_out("SHUTTING_DOWN: the venue is stopping; log on again once it is back")
    _log.info("stopped")


def _listen(host: str, port: int, name: str) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=_BACKLOG)
    except (OSError, UnicodeError, TypeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise ConfigError(f"cannot listen on {host}:{port}: {cause}; change --{name}-port or --host") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # connections inherit it
    return listener


def _address(listener: socket.socket) -> str:
    host, port, *_ = listener.getsockname()
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
