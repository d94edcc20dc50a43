import pytest

from support.rig import Rig


@pytest.fixture
def rig(tmp_path):
    rig = Rig(tmp_path)
    yield rig
    rig.crash()


@pytest.fixture
def data(rig):
    return rig.folder / "data"
