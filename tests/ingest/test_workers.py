"""Blocks are cleaned out of turn, on two threads, and given in turn."""

import threading
from functools import partial
from types import SimpleNamespace

import pytest

from flows.ingest.rows import workers

AS_IT_IS = SimpleNamespace(clean=lambda block: block)


@pytest.fixture
def slow_first(monkeypatch):
    """Makes blocks of which the first waits until the fifth is begun, which only the caller can then do."""
    monkeypatch.setattr(workers, "WORKERS", 2)
    fifth_begun = threading.Event()

    def make(number, failing):
        if number == 0:
            assert fifth_begun.wait(30)
        if number == 4:
            fifth_begun.set()
        if number in failing:
            raise ValueError(number)
        return number

    return lambda failing=(): (partial(make, number, failing) for number in range(40))


def test_blocks_come_in_order(slow_first):
    assert list(workers.cleaned_in_order(slow_first(), AS_IT_IS)) == list(range(40))


def test_the_first_fault_is_raised_after_all_the_blocks_before_it(slow_first):
    given = []
    with pytest.raises(ValueError, match=r"^2$"):
        given.extend(workers.cleaned_in_order(slow_first({2, 4}), AS_IT_IS))
    assert given == [0, 1]
