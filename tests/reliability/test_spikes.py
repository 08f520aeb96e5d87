import numpy as np

from reliability.wire.spikes import survey_noise


def test_a_survey_is_judged_alike_whatever_follows_it_in_the_batch():
    position_m, wear_mm2 = np.r_[np.arange(7) * 0.25, 50, 100], np.arange(9) % 2 * 0.1
    dense, noise_mm2 = survey_noise(
        np.array([0, 9, 18, 27]), np.r_[position_m, position_m, position_m + 200], np.tile(wear_mm2, 3), 1.0
    )
    assert dense.all()
    np.testing.assert_allclose(noise_mm2, 0.1 * np.sqrt(np.pi) / 2)
