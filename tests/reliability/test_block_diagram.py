from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from reliability.block_diagram import Block, Diagram, TooEntangledError

N_ELEMENTS = 7


def series(*parts):
    return Block(len(parts), parts)


def parallel(*parts):
    return Block(1, parts)


def blocks(parts):
    return st.lists(parts, min_size=1, max_size=5).flatmap(
        lambda inner: st.builds(Block, st.integers(1, len(inner)), st.just(tuple(inner)))
    )


def works(part, state):
    if isinstance(part, Block):
        return sum(works(inner, state) for inner in part.parts) >= part.needed
    return state[part]


def enumerated_failure(top, q):
    states = np.array(list(product((False, True), repeat=len(q))))
    return np.where(states, 1 - q, q).prod(axis=1)[~works(top, states.T)].sum()


# With so few elements to draw from, most diagrams share some between their branches.
@settings(max_examples=100)
@given(
    blocks(st.recursive(st.integers(0, N_ELEMENTS - 1), blocks, max_leaves=8)),
    st.lists(st.floats(0, 1), min_size=N_ELEMENTS, max_size=N_ELEMENTS).map(np.array),
)
def test_any_diagram_agrees_with_enumerating_its_states(top, q):
    diagram = Diagram(top)
    birnbaum = [
        enumerated_failure(top, np.where(this, 1, q)) - enumerated_failure(top, np.where(this, 0, q))
        for this in np.eye(N_ELEMENTS, dtype=bool)
    ]

    assert diagram.failure(q[:, None])[0] == pytest.approx(enumerated_failure(top, q), abs=1e-12)
    assert diagram.birnbaum(q[:, None])[:, 0] == pytest.approx(birnbaum, abs=1e-12)


def test_a_bridge_matches_its_polynomial():
    bridge = parallel(series(0, 1), series(2, 3), series(0, 4, 3), series(2, 4, 1))
    p = np.linspace(0, 1, 11)

    survival = 1 - Diagram(bridge).failure(np.tile(1 - p, (5, 1)))

    assert survival == pytest.approx(2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5)


def test_a_large_vote_on_a_large_fleet_is_binomial():
    q = np.linspace(0.2, 0.6, 3000)
    element_failure = np.tile(q, (100, 1))
    vote = Diagram(Block(60, tuple(range(100))))

    assert vote.failure(element_failure) == pytest.approx(stats.binom.cdf(59, 100, 1 - q))
    assert vote.birnbaum(element_failure)[17] == pytest.approx(stats.binom.pmf(59, 99, 1 - q), abs=1e-12)


def test_hundreds_of_shared_elements_need_no_enumeration():
    chain = series(*(parallel(index, index + 1) for index in range(399)))
    # No two neighbours may both fail: a transfer matrix over the last element's state.
    truth = np.array([0.98, 0.02]) @ np.linalg.matrix_power([[0.98, 0.02], [0.98, 0]], 399)

    assert 1 - Diagram(chain).failure(np.full((400, 1), 0.02))[0] == pytest.approx(truth.sum())


def test_a_tiny_risk_keeps_its_digits():
    assert Diagram(parallel(0, 1, 2)).failure(np.full((3, 1), 1e-9))[0] == pytest.approx(
        1e-27, rel=1e-9, abs=0
    )


def test_a_diagram_that_would_explode_is_refused():
    far_pairs = series(*(parallel(index, index + 40) for index in range(40)))

    with pytest.raises(TooEntangledError):
        Diagram(far_pairs)
