"""The plan's rules, on frames."""

import os
from datetime import date, timedelta
from functools import partial

import pandas as pd
import pytest
from pydantic import ValidationError

from flows.assess.plan import assessment, planner
from flows.assess.plan.candidates import LIVES, Forecasts
from flows.context import Night
from flows.workspace import Workspace
from schemas.arrow import conform
from schemas.settings import Settings
from schemas.tables import RESULTS

AS_OF = date(2026, 7, 1)
COSTS = {"renewal_cost_per_km": 20_000, "insert_cost": 1_500, "possession_cost": 4_000}


def lives(years, prefix=""):
    days = [None] * 3 if years is None else [years * 365 * stretch for stretch in (1, 1.1, 1.3)]
    return {prefix + name: value for name, value in zip(LIVES, days, strict=True)}


def section(name, years, km=0.0, **columns):
    place = {"section_id": name, "line": "L", "track": name, "wire": 1, "start_km": km, "end_km": km + 0.5}
    wear = {"mean_wear_mm2": 20.0, "mean_limit_mm2": 30.0, "local_limit_mm2": 35.0, "status": "ok"}
    return place | wear | lives(years, "mean_") | columns


def spot(name, km, years, wear_mm2=25.0):
    return {"section_id": name, "km": km, "length_m": 4.0, "wear_mm2": wear_mm2} | lives(years)


def item(name, kind, years, method, status="ok"):
    life = {"residual_life_years": years, "governing_method": method, "status": status}
    return {"equipment_id": name, "kind": kind} | life


def frame(name, rows):
    return conform(RESULTS[name], rows).to_pandas(date_as_object=False)


def plan(
    sections=(),
    spots=(),
    items=(),
    drafts=(),
    before=None,
    as_of=AS_OF,
    costs=COSTS,
    solver=planner.solve,
    **settings,
):
    forecasts = Forecasts(
        frame("wire_life", list(sections)),
        frame("wire_hot_spots", list(spots)),
        frame("equipment_life", list(items)),
        pd.DataFrame({"section_id": list(drafts), "draft": True}),
    )
    previous = before["work_plan"] if before else frame("work_plan", [])
    tables = planner.make_plan(forecasts, previous, as_of, Settings(plan=costs | settings), solver)
    return {name: frame(name, rows) for name, rows in tables.items()}


def jobs(tables, *columns):
    rows = tables["work_plan"].sort_values(["asset_id", "from_km"])[["asset_id", *columns]]
    return [tuple(row) for row in rows.astype(object).where(rows.notna(), None).to_numpy()]


def omissions(tables):
    return dict(tables["work_plan_omissions"][["asset_id", "reason"]].to_numpy().tolist())


def test_a_section_gets_an_insert_or_is_renewed_early_whichever_costs_less():
    spots = [spot("one", 0.1, 2), *(spot("many", km / 10, 2) for km in range(1, 5))]
    tables = plan([section("one", 20), section("many", 3), section("sound", 20)], spots)
    assert jobs(tables, "work", "year", "cost", "reason", "n_inserts_spared") == [
        ("many", "renewal", 2028, 10_000, "spares_inserts", 4),
        ("one", "insert", 2028, 1_500, "due", None),
    ]


def test_spots_close_together_are_one_insert_that_covers_them():
    tables = plan([section("A", 30)], [spot("A", 0.1, 3), spot("A", 0.12, 1), spot("A", 0.499, 1)])
    assert jobs(tables, "from_km", "to_km", "year") == [("A", 0.093, 0.127, 2027), ("A", 0.492, 0.5, 2027)]


def test_only_jobs_of_one_track_block_and_year_share_a_possession():
    places = {"A": ("1", 0), "B": ("1", 4), "C": ("1", 6), "D": ("2", 0)}
    tables = plan([section(n, 3 if n == "B" else 2, km, track=track) for n, (track, km) in places.items()])
    assert jobs(tables, "possession_id", "possession_cost", "reason") == [
        ("A", "L/1/km0/2028", 2_000, "due"),
        ("B", "L/1/km0/2028", 2_000, "shares_possession"),
        ("C", "L/1/km5/2028", 4_000, "due"),
        ("D", "L/2/km0/2028", 4_000, "due"),
    ]
    year = tables["work_plan_years"].set_index("year").loc[2028]
    assert (year["cost"], year["n_possessions"], year["cost_when_due"]) == (52_000, 3, 42_000)


def test_wire_is_ordered_by_its_wear_and_never_for_doubt_or_a_status():
    sections = [
        section("past", None, mean_wear_mm2=31.0),
        section("past at one place", None, max_wear_mm2=36.0, worst_km=0.2),
        section("failed", 25, status="critical"),
        section("doubted", 0, needs_check=True),
        section("urgent", 0.01, needs_check=True, status="critical", life_p10_days=3.0),
        section("drafted", 0),
        section("unseen", None, mean_wear_mm2=None),
        section("new spot", 25),
    ]
    tables = plan(
        sections, [spot("new spot", 0.1, None, wear_mm2=33.0)], drafts=["drafted"], budget_per_year=0
    )
    assert jobs(tables, "work", "year", "reason", "late") == [
        ("past", "renewal", 2026, "critical", False),
        ("past at one place", "insert", 2026, "critical", False),
        ("urgent", "renewal", 2026, "critical", False),
    ]
    assert omissions(tables) == {
        "drafted": "drafted",
        "doubted": "needs_check",
        "past at one place": "no_forecast",
        "unseen": "no_forecast",
        "new spot": "spot_without_forecast",
    }
    assert tables["work_plan_years"]["shortfall"][0] == 33_500


def test_a_short_budget_brings_work_forward_before_it_lets_any_be_late():
    sections = [section("A", 0.6), section("B", 0.7), section("C", 1.4)]
    tables = plan(sections, budget_per_year=14_000, budget_by_year={"2028": 0})
    assert jobs(tables, "year", "reason", "late") == [
        ("A", 2026, "budget", False),
        ("B", 2027, "due", False),
        ("C", 2029, "late", True),
    ]
    years = tables["work_plan_years"]
    assert (years["cost"] <= years["budget"]).all()
    assert (years["shortfall"].sum(), years["n_late"].tolist()[:3]) == (pytest.approx(14_000), [0, 1, 0])
    assert jobs(plan(sections[:1], budget_per_year=100), "year", "late") == [("A", None, True)]


def test_equipment_joins_by_its_id_or_kind_and_needs_no_possession():
    items = [
        item("T1", "Transformer", 0.0, "thermal", "critical"),
        item("T5", "transformer", 0.0, "thermal", "warning"),
        item("T2", "transformer", 2.0, "condition", "critical"),
        item("T3", "transformer", 3.0, "age"),
        item("T4", "transformer", None, None),
        item("B1", "breaker", 1.0, "age"),
    ]
    costs = {
        "equipment_costs": {"transformer": 900, "T3": 700},
        "equipment_repair_costs": {"transformer": 50},
    }
    tables = plan(items=items, **costs)
    assert jobs(tables, "work", "year", "cost", "possession_id") == [
        ("T1", "replacement", 2026, 900, None),
        ("T2", "repair", 2028, 50, None),
        ("T3", "replacement", 2029, 700, None),
    ]
    assert omissions(tables) == {"T4": "no_forecast", "T5": "needs_check", "B1": "no_cost"}
    assert tables["work_plan_years"][["cost", "n_possessions"]].sum().tolist() == [1650, 0]


def test_an_item_that_awaits_a_check_is_no_job_and_bad_oil_buys_no_transformer():
    items = [
        item("T1", "transformer", 0.0, "condition", "critical") | {"needs_check": True},
        item("T2", "transformer", 0.0, "condition", "critical") | {"governing_part": "oil"},
    ]
    costs = {"equipment_costs": {"transformer": 900}}
    tables = plan(items=items, **costs)
    assert (jobs(tables), omissions(tables)) == ([], {"T1": "needs_check", "T2": "no_cost"})
    tables = plan(items=items, equipment_repair_costs={"transformer": 50}, **costs)
    assert jobs(tables, "work", "cost") == [("T2", "repair", 50)]


def test_a_spot_with_no_cost_for_an_insert_is_listed_and_not_renewed():
    tables = plan([section("A", 30)], [spot("A", 0.1, 0)], costs={"renewal_cost_per_km": 20_000})
    assert (jobs(tables), omissions(tables)) == ([], {"A": "no_cost"})


def test_a_new_survey_keeps_ids_and_years_unless_it_brings_real_news():
    before = plan([section("A", 30), section("B", 2.45), section("C", 4)], [spot("A", 0.104, 2.45)])
    sections = [section("A", 30), section("B", 2.55), section("C", 1)]
    after = plan(sections, [spot("A", 0.118, 2.5)], before=before)
    assert jobs(after, "job_id") == jobs(before, "job_id")
    assert jobs(after, "year")[2] == ("C", 2027)
    assert jobs(after, "year")[:2] == jobs(before, "year")[:2] == [("A", 2028), ("B", 2028)]
    assert jobs(plan(sections), "year")[0] == ("B", 2029)


def test_a_fixed_year_holds_unless_it_has_passed_or_the_work_is_critical():
    sections = [section("A", 2), section("B", 0), section("C", 5)]
    a, b, c = (job_id for _, job_id in jobs(plan(sections), "job_id"))
    tables = plan(sections, fixed_years={a: 2030, b: 2030, c: 2025, "jb-mistyped": 2027})
    assert jobs(tables, "year", "reason", "late") == [
        ("A", 2030, "fixed", True),
        ("B", 2026, "critical", False),
        ("C", 2031, "due", False),
    ]
    assert omissions(tables) == dict.fromkeys((b, c, "jb-mistyped"), "fix_unused")


def test_days_that_pass_bring_no_new_search_until_a_late_job_turns_critical(tmp_path, monkeypatch):
    searches = []
    monkeypatch.setattr(assessment, "solve", lambda *given: searches.append(1) or planner.solve(*given))
    solver = partial(assessment._solve_once, Night(Workspace(tmp_path, Settings()), AS_OF, "run"))

    def years_after(days):
        sections = [
            section(name, None)
            | {f"mean_{life}": max(p10 + 40 * n - days, 0) for n, life in enumerate(LIVES)}
            for name, p10 in (("A", 40), ("B", 130), ("C", 900))
        ]
        tables = plan(sections, as_of=AS_OF + timedelta(days), solver=solver, budget_per_year=14_000)
        return [year for _, year in jobs(tables, "year")], len(searches)

    assert [years_after(days) for days in (0, 1, 20, 90)] == [([2026, 2027, 2028], 1)] * 4
    assert [years_after(days) for days in (110, 150)] == [([2026, 2026, 2028], 2)] * 2


def test_sections_whose_model_failed_are_all_listed():
    tables = plan(
        [{"section_id": "A", "status": "no_data"}], items=[{"equipment_id": "T", "status": "no_data"}]
    )
    assert (jobs(tables), omissions(tables)) == ([], {"A": "no_forecast"})


def test_a_railway_with_nothing_due_has_years_and_no_jobs():
    tables = plan()
    assert (jobs(tables), tables["work_plan_years"]["cost"].tolist()) == ([], [0] * 10)


def test_the_solver_cannot_write_to_our_output(monkeypatch, capfd):
    monkeypatch.setattr(planner, "schedule", lambda *_: os.write(1, b"from C++"))
    planner.solve(None, 0)
    os.write(1, b"ours")
    assert capfd.readouterr().out == "ours"


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"plan": {"discount_rate": 4}}, "discount_rate"),
        ({"work_orders": {"columns": {"acton": "X"}}}, "did you mean 'action'"),
        ({"work_orders": {"max_lengths": {"asset_id": 12}}}, "max_lengths cannot take 'asset_id'"),
        ({"work_orders": {"columns": {"action": "X", "place": "X"}}}, "same header"),
        ({"work_orders": {"encoding": "base64"}}, "not a text encoding"),
    ],
)
def test_a_mistaken_setting_is_named(settings, cause):
    with pytest.raises(ValidationError, match=cause):
        Settings(**settings)
