"""Reading the chains that a configuration names."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from msgspec.structs import asdict

from fixpit_gateway.chains.chain import read_chain
from fixpit_gateway.chains.keys import ChainError, ChainKeys
from fixpit_gateway.chains.recording import Recording
from fixpit_gateway.chains.source import Source
from fixpit_gateway.config.errors import ConfigError
from fixpit_gateway.config.keys import ListingFile, ListingKeys, ReplayKeys
from fixpit_gateway.config.setup import FileRead, Replay, ReplaySetup


@contextmanager
def opened(key: str, folder: Path, name: str) -> Iterator[Source]:
    try:
        with (folder / name).open("rb") as file:
            yield Source(file, name)
    except OSError as error:
        raise ConfigError(f"{key}: {name}: it cannot be read: {error.strerror or error}") from None
    except ChainError as error:
        raise ConfigError(f"{key}: {name}: {error}") from None


def read_listings(keys: ListingKeys, folder: Path) -> Iterator[FileRead]:
    for entry in keys.files:
        own = ListingFile(file=entry) if isinstance(entry, str) else entry
        given = {key: value for table in (keys, own) for key, value in asdict(table).items() if value not in (None, {})}
        with opened("listings.files", folder, own.file) as source:
            chain = read_chain(source, ChainKeys(**{k: given[k] for k in ChainKeys.__struct_fields__ if k in given}))
        yield FileRead(own.file, chain.symbols(), chain.describe(), chain.conventions.warnings)


def read_replay(keys: ReplayKeys, folder: Path) -> tuple[Replay, FileRead]:
    with opened("replay.file", folder, keys.file) as source:
        recording = Recording((folder / keys.file).absolute(), source, keys)
    read = FileRead(keys.file, recording.chain.symbols(), recording.describe(), recording.chain.conventions.warnings)
    return Replay(keys.file, recording, keys.speed), read


def replay_setup(replay: Replay, market: str) -> ReplaySetup:
    found = replay.recording
    return ReplaySetup(found.digest, market, found.chain.rows, found.first_ns, found.last_ns, found.out_of_order)
