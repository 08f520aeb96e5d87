import pytest

from tests.assess.depot import Depot


@pytest.fixture
def railway(bare_railway):
    return bare_railway


@pytest.fixture
def on_frames(tmp_path):
    return Depot(tmp_path)
