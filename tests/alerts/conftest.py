import pytest

from tests.alerts.nights import Nights
from tests.alerts.servers import Hook, Mailbox


@pytest.fixture
def nights(railway):
    return Nights(railway)


@pytest.fixture
def hook():
    with Hook() as server:
        yield server


@pytest.fixture
def mailbox():
    with Mailbox() as server:
        yield server
