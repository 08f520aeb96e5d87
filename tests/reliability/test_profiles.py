import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate

from reliability.wire.profiles import BUILT_IN, Profile, face_width_mm, profile_key, segment_area_mm2

PROFILES = {profile.name: profile for profile in BUILT_IN}


@pytest.mark.parametrize(
    ("height_mm", "area_mm2"),
    [(9.00, 21.01), (9.52, 15.65), (10.91, 3.95), (8.20, 29.96), (7.77, 35.05), (11.3, 1.68), (10.42, 7.54)],
)
def test_mf_100_matches_the_papers_table(height_mm, area_mm2):
    assert PROFILES["MF-100"].area_from_height(height_mm) == approx(area_mm2, abs=0.012)


@pytest.mark.parametrize(
    ("name", "heights_mm"), [("MF-85", (7.53, 7.07)), ("MF-100", (8.20, 7.77)), ("MF-150", (10.05, 9.70))]
)
def test_the_limits_lie_at_the_papers_heights(name, heights_mm):
    profile = PROFILES[name]
    assert profile.height_from_area([profile.mean_limit_mm2, profile.local_limit_mm2]) == approx(
        heights_mm, abs=0.012
    )


@given(radius_mm=st.floats(4, 9), share=st.floats(0.001, 1))
def test_area_is_the_integral_of_the_face_width_and_width_gives_it_back(radius_mm, share):
    depth_mm = share * radius_mm
    area_mm2, _ = integrate.quad(face_width_mm, 0, depth_mm, args=(radius_mm,))
    assert segment_area_mm2(depth_mm, radius_mm) == approx(area_mm2, rel=1e-6)
    profile = Profile("any", 1, 1, 2 * radius_mm, radius_mm)
    assert profile.area_from_width(face_width_mm(depth_mm, radius_mm)) == approx(area_mm2, rel=1e-6)


def test_a_table_goes_on_rising_below_its_last_height():
    profile = Profile("own", 20, 25, table=((10, 12), (11, 4), (12, 0)))
    assert profile.area_from_height([12.1, 11.5, 9]) == approx([0, 2, 20])


def test_no_geometry_is_invented():
    assert np.isnan(PROFILES["BrF-150"].area_from_height(10)) and np.isnan(
        PROFILES["MF-120"].area_from_width(5)
    )


@pytest.mark.parametrize(
    ("spelling", "name"),
    [("МФ-100", "MF-100"), ("mf100", "MF-100"), ("АС – 107", "AC-107"), ("Bronze 150", "BrF-150")],
)
def test_spellings(spelling, name):
    assert profile_key(spelling) == profile_key(name)
