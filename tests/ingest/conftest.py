import pytest

from flows.ingest.formats import delimited, lines


@pytest.fixture
def small_blocks(monkeypatch):
    """Makes a file of a few kilobytes span many blocks."""
    monkeypatch.setattr(delimited, "CHUNK_BYTES", 4096)
    monkeypatch.setattr(delimited, "_HEAD_BYTES", 1024)
    monkeypatch.setattr(lines, "_START_BYTES", 1024)
