"""The address of a FIX port, as a flag gives it."""

from fixpit_gateway.cli.failure import UnusableError


def host_and_port(address: str) -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    if not (host and port.isdecimal() and int(port) < 65_536):
        raise UnusableError(f"--fix must be HOST:PORT, not {address}")
    return host.strip("[]"), int(port)
