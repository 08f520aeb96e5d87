import pytest

from flows._frames import plain_text
from tests.assess.depot import Depot


@pytest.fixture
def railway(bare_railway):
    return bare_railway


@pytest.fixture
def on_frames(tmp_path):
    return Depot(tmp_path)


@pytest.fixture(autouse=True)
def as_in_a_night():
    with plain_text():
        yield
