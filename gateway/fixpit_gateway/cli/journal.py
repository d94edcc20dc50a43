"""`fixpit journal`."""

from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

import click

from fixpit_client.describe import printable
from fixpit_gateway.cli.failure import UnusableError
from fixpit_gateway.cli.names import NAMES
from fixpit_gateway.storage.directory import check_format
from fixpit_gateway.storage.framing import StorageError
from fixpit_gateway.storage.journal import check_joined, records_in, segments_in
from fixpit_gateway.storage.store import decode_batch
from fixpit_gateway.storage.traffic import Traffic, traffic_in


@click.command()
@click.option("--data-dir", envvar="FIXPIT_DATA_DIR", default="fixpit-data", type=click.Path(path_type=Path))
@click.option("--session", help="Only this CompID's messages.")
@click.option("--order", help="Only the messages about this ClOrdID or OrderID, through its replaces and its cancel.")
@click.option("--heartbeats", is_flag=True, help="Also print Heartbeats and TestRequests.")
@click.option("--raw", is_flag=True, help="Print tag=value|, without names.")
def journal(data_dir: Path, session: str | None, order: str | None, heartbeats: bool, raw: bool) -> None:
    """Print the stored messages, oldest first: -> came in, <- went out. The venue may be running."""

    def stored() -> Iterator[Traffic]:
        return (each for each in _traffic(data_dir) if session in (None, each.session))

    try:
        check_format(data_dir)
        names = None if order is None else _names_of(order.encode("latin-1", "replace"), stored())
        for each in stored():
            about_it = names is None or any((each.session, name) in names for name in _names_in(each.raw))
            if about_it and (heartbeats or not each.is_heartbeat):
                click.echo(_line(each, raw))
    except StorageError as error:
        raise UnusableError(error) from None
    except (PermissionError, FileNotFoundError) as error:
        raise UnusableError(f"{error.filename} cannot be read: {error.strerror}") from None


def _traffic(folder: Path) -> Iterator[Traffic]:
    segments = segments_in(folder)
    check_joined(segments)
    for segment in segments:
        for position, payload in records_in(segment, segment is segments[-1]):
            yield from traffic_in(decode_batch(payload, position))


def _names_in(raw: bytes) -> list[bytes]:
    """An OrderID keeps its tag, so that it is never taken for a ClOrdID."""
    fields = [field for field in raw.split(b"\x01") if field.startswith((b"11=", b"41=", b"117=", b"37="))]
    return [field if field[:2] == b"37" else field.partition(b"=")[2] for field in fields if field != b"37=NONE"]


def _names_of(wanted: bytes, traffic: Iterator[Traffic]) -> set[tuple[str, bytes]]:
    """Every name, by session, that the venue's own messages tie to this one."""
    names: set[tuple[str, bytes]] = set()
    links: dict[tuple[str, bytes], list[tuple[str, bytes]]] = {}
    for each in traffic:
        together = [(each.session, name) for name in _names_in(each.raw)]
        names.update(name for name in together if name[1] in (wanted, b"37=" + wanted))
        for name in together if each.direction == "out" else []:
            links.setdefault(name, []).extend(together)
    waiting = list(names)
    while waiting:
        linked = set(links.get(waiting.pop(), [])) - names
        names |= linked
        waiting += linked
    return names


def _line(each: Traffic, raw: bool) -> str:
    time = datetime.fromtimestamp(each.wall_ns / 1e9, UTC).isoformat(timespec="milliseconds")[:-6]
    text = each.raw.decode("latin-1")
    if raw:
        return printable(
            f"{time} {each.session} {'->' if each.direction == 'in' else '<-'} {text.replace(chr(1), '|')}"
        )
    return f"{time} {NAMES.line(each.session, each.direction, text)}"
