import pytest

from support.replaying import Replaying


@pytest.fixture
def play(tmp_path):
    rigs = []

    def play(text, **keys):
        rigs.append(Replaying(tmp_path / str(len(rigs)), text, **keys))
        return rigs[-1]

    yield play
    for rig in rigs:
        rig.crash()
