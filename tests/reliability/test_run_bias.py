import numpy as np
import pytest
from pytest import approx

from reliability.wire.bias import Links, run_bias_mm

YEARS = np.arange(4) / 2


def surveyed(power, biases_mm, busy_years=0):
    """300 sections whose wear grows as a power of age, measured by runs with these biases."""
    random = np.random.default_rng(0)
    rate, age = random.lognormal(0, 0.4, (300, 1)), random.uniform(4, 20, (300, 1)) + YEARS
    wear = 15 * rate * (age / 15) ** power + rate * busy_years
    width = 4 * wear ** (1 / 3)
    wear = wear - width * biases_mm + random.normal(0, 0.03, wear.shape)
    section, run = np.indices(wear.shape).reshape(2, -1)
    return Links(section, run, 0 * run, YEARS[run], age.ravel(), wear.ravel(), width.ravel())


@pytest.mark.parametrize("power", [0.8, 1, 1.3])
def test_biases_are_found_even_when_they_look_like_a_trend(power):
    biases_mm = np.array([0.04, -0.005, 0, -0.035])
    assert run_bias_mm(surveyed(power, biases_mm))[:4] == approx(biases_mm, abs=0.006)


def test_real_extra_wear_is_no_bias():
    links = surveyed(1, np.zeros(4), busy_years=np.array([0, 0, 0, 0.5]))
    assert run_bias_mm(links)[:4] == approx(np.zeros(4), abs=0.008)


def test_a_few_sections_tell_nothing():
    links = Links(*(column[:16] for column in surveyed(1, np.zeros(4))))
    assert np.isnan(run_bias_mm(links)).all()
