"""TLS for the FIX port."""

import asyncio
import socket
import ssl

from fixpit_gateway.config.errors import ConfigError
from fixpit_gateway.config.setup import TlsSettings
from fixpit_gateway.service.acceptor import Acceptor, SocketTransport

_RETRY_S = 0.1


def tls_context(settings: TlsSettings | None) -> ssl.SSLContext | None:
    if settings is None:
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    files = f"tls.certificate and tls.key: {settings.certificate} and {settings.key or 'its key'}"
    try:
        context.load_cert_chain(settings.certificate, settings.key, password="")  # never prompt for a pass phrase
        if settings.client_ca:
            files = f"tls.client_ca: {settings.client_ca}"
            context.load_verify_locations(settings.client_ca)
            context.verify_mode = ssl.CERT_REQUIRED
    except OSError as error:
        cause = "expected matching, unencrypted PEM files" if isinstance(error, ssl.SSLError) else error.strerror
        raise ConfigError(f"{files} cannot be used: {cause}") from None
    return context


class TlsServer:
    """The loop's own TLS server neither limits the handshakes under way nor says why one failed."""

    def __init__(self, acceptor: Acceptor, listener: socket.socket, context: ssl.SSLContext) -> None:
        self._acceptor = acceptor
        self._listener = listener
        self._context = context
        self._limits = acceptor.sequencer.context.limits
        self._loop = asyncio.get_running_loop()
        self._handshakes: dict[asyncio.Task[None], str] = {}  # each with its address, oldest first
        listener.setblocking(False)
        self._accepting = self._loop.create_task(self._accept())

    def close(self) -> None:
        for task in (self._accepting, *self._handshakes):
            task.cancel()

    async def _accept(self) -> None:
        limit = self._limits.max_pending_connections
        while True:
            try:
                peer, (host, port, *_) = await self._loop.sock_accept(self._listener)
            except OSError:  # out of descriptors, or the peer has gone already
                await asyncio.sleep(_RETRY_S)
                continue
            task = self._loop.create_task(self._shake_hands(peer, f"{host}:{port}"))
            self._handshakes[task] = f"{host}:{port}"
            task.add_done_callback(lambda done: self._handshakes.pop(done, None))
            if len(self._handshakes) > limit:
                oldest = next(iter(self._handshakes))
                oldest.cancel()
                text = f"TOO_MANY_CONNECTIONS: over {limit} were in a TLS handshake, and this was the oldest"
                self._report(self._handshakes.pop(oldest), text)
            await asyncio.sleep(0)  # a queue of connections must not hold up trading

    async def _shake_hands(self, peer: socket.socket, address: str) -> None:
        timeout_ms = self._limits.logon_timeout_ms
        try:
            await self._loop.connect_accepted_socket(
                lambda: SocketTransport(self._acceptor),
                peer,
                ssl=self._context,
                ssl_handshake_timeout=timeout_ms / 1000,
            )
        except ssl.SSLError as error:
            cause = getattr(error, "verify_message", None) or str(error.reason).lower().replace("_", " ")
            self._report(address, f"TLS_FAILED: {cause}; this port takes FIX only over TLS, as [tls] sets it up")
        except ConnectionAbortedError:
            self._report(address, f"LOGON_TIMEOUT: no TLS handshake came within {timeout_ms} ms")
        except OSError:  # a port probe is not worth a line in the log
            peer.close()

    def _report(self, address: str, text: str) -> None:
        sequencer = self._acceptor.sequencer
        sequencer.begin()
        sequencer.notify("unconnected", address, text)
        sequencer.commit()
