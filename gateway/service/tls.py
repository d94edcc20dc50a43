"""TLS for the FIX port."""

import ssl

from gateway.config.errors import ConfigError
from gateway.config.setup import TlsSettings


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
