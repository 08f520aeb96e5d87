import pytest


@pytest.fixture
def railway(bare_railway):
    """No rule here needs the data docs or the report."""
    return bare_railway
