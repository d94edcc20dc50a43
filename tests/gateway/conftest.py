import logging

import pytest

from support.rig import Rig
from support.talk import Wire, venue_config


@pytest.fixture
def start(tmp_path, caplog):
    """Starts the test's venue, in process. An error in its log fails the test."""
    rigs = []

    def start(**keys):
        rigs.append(Rig(tmp_path, venue_config(**keys)))
        return rigs[-1]

    caplog.set_level(logging.INFO, "fixpit")
    yield start
    for rig in rigs:
        rig.crash()
    assert not [record.getMessage() for record in caplog.get_records("call") if record.levelno >= logging.ERROR]


@pytest.fixture
def rig(start):
    return start()


@pytest.fixture
def client(rig):
    """CLIENT1, logged on: both sides go on from 2."""
    return rig.log_on()


@pytest.fixture
def dial():
    """Opens real connections, and closes them after the test."""
    wires = []

    def dial(venue, *arguments, **options):
        wires.append(Wire(venue.fix_port, *arguments, **options))
        return wires[-1]

    yield dial
    for wire in wires:
        wire.socket.close()
