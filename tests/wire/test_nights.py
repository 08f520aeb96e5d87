"""Work that is kept from night to night gives what one night on everything would."""

import shutil
from dataclasses import replace

import pytest

from flows.assess.wire import digest, following, layout
from tests.railway import Railway, judging_directly
from validation.faults import frost, in_runs, offset, together
from validation.nightly import PLAN, night_by_night, tables
from validation.runs import Case, railway, run_on
from validation.textured import LAST_DAY
from validation.textures import synthetic

FAULTS = together(in_runs(offset(100, 200), 0, -1), in_runs(frost(1), -2))


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    plan = replace(PLAN, n_sections=6, n_runs=6, length_m=(200, 300), due_share=0.7)
    files, _ = railway(Case(FAULTS, plan), synthetic(), seed=3)
    root, digested, digest_day = tmp_path_factory.mktemp("nights"), [], digest._digest_day

    def counted(lot, reader, assigner, day, runs):
        digested.extend(run.survey_id for run in runs)
        return digest_day(lot, reader, assigner, day, runs)

    with judging_directly(), pytest.MonkeyPatch.context() as patch:
        patch.setattr(digest, "_digest_day", counted)
        outcome = night_by_night(files, root, faulty_run=-2, first_night=3)
    return root, outcome, digested


def test_a_faulty_run_resolves_no_alert(nights):
    root, outcome, _ = nights
    assert Railway(root).column("SELECT count(*) FROM survey_runs WHERE verdict = 'set_aside'") == [2]
    assert outcome.opened >= 3 and outcome.resolved == 0


def test_each_run_is_read_once(nights):
    assert len(nights[2]) == len(set(nights[2])) == 2 * 6


def test_night_by_night_equals_all_at_once_however_the_tracks_are_cut_into_lots(
    nights, tmp_path, monkeypatch
):
    at_once = shutil.copytree(nights[0], tmp_path / "at once", ignore=shutil.ignore_patterns("derived"))
    monkeypatch.setattr(layout, "LONGEST_LOT_KM", 1)
    # And shared out between processes, as a large network's are.
    monkeypatch.setattr(following, "FEWEST_READINGS_APART", 0)
    run_on({}, at_once, LAST_DAY)
    assert len(list(at_once.glob("lake/derived/wire/*.parquet"))) == 2
    assert tables(at_once) == tables(nights[0])
