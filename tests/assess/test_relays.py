from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.railway import BareRailway

DATA = Path(__file__).parents[2] / "data"
HEADER = "pool_id,relay_type,in_service,in_stock,depot,family,mtbf_h,lead_time_h,observed_since\n"
POOLS = """\
007,A,9930,99,,,50000,,
007,A,9930,5,,,50000,,
exact,A,9930,12,,,50000,,
=1+1,A,9930,11,,,50000,,
unknown,A,100,3,,,,,
just-begun,A,100,3,,,,,2025-12-29
idle,A,0,0,,,,,
quiet,A,500,0,,,50000,,2025-01-01
future,A,9930,12,,,50000,,2030-01-01
failures,A,100,9,North,time,,,2025-01-01
swaps,A,100,9,,,,,2025-01-01
both,A,100,9,,,,,2025-01-01
changed-words,A,100,9,,,,,2025-01-01
bursts,A,100,9,,,,,2025-01-01
undated,A,100,9,,,,,
yesterday,A,100,9,,,,,
repairs,A,100,9,,,,,2025-01-01
same-day,A,100,9,,,,,2025-01-01
one,A,5000,1,,,50000,,
one-old,A,5000,1,West,thin,50000,,
sibling,A,5000,1,West,thin,,,
one-batch,A,5000,9,,,50000,,
steady,A,5000,3,,,50000,,
stopped,A,100,1,,,,,
stopped-declared,A,100,1,,,,,2025-01-01
resumed,A,100,1,,,,,
Новий,B,200,9,North,time,,,
unrated,C,50,1,North,voltage,,,
"""
SUPPLIED = """\
pool_id,relay_type,in_service,in_stock,mtbf_h,lead_time_h,observed_since,on_order,due_on,in_repair,\
repaired_share,repair_time_h
undated order,A,400,3,100000,1200,,10,,,,
due tomorrow,A,400,3,100000,1200,,10,2026-01-01,,,
overdue,A,400,3,100000,1200,,10,2025-12-01,,,
due too late,A,400,11,100000,1200,,10,2026-12-01,,,
part ordered,A,400,3,100000,1200,,4,2026-01-01,2,,
mended,A,400,12,100000,1200,,,,,0.75,400
empty log,A,500,1,50000,720,2023-01-01,,,,,
empty and unrated,A,5000,1,,720,2023-01-01,,,,,
in years,A,500,1,5.7,720,,,,,,
campaign,A,400,9,,24,2025-01-01,,,,,
unmarked,A,400,9,,24,2025-01-01,,,,,
flood,A,400,9,,24,2025-01-01,,,,,
noted,A,400,99,,24,2025-01-01,,,,,
"""
DAYS = pd.date_range("2025-01-01", "2025-12-31", freq="5D")


def events(pool, days, event="failure", **columns):
    return pd.DataFrame({"asset_id": pool, "occurred_at": pd.to_datetime(days), "event": event, **columns})


@pytest.fixture(scope="module")
def depot(tmp_path_factory):
    railway = BareRailway(tmp_path_factory.mktemp("relays"))
    railway.drop("relays", HEADER + POOLS)
    railway.drop("relays", (DATA / "papers/relay-spares/relays.csv").read_bytes(), "paper.csv")
    railway.drop("relays", SUPPLIED, "supplied.csv")
    log = [
        *(events(pool, DAYS) for pool in ("campaign", "unmarked", "flood", "noted")),
        events(
            "noted",
            ["2025-04-02", "2025-04-03"],
            "replacement",
            quantity=40,
            notes=["Планова заміна", "unplanned"],
        ),
        events("campaign", ["2025-04-02"], "replacement", quantity=400, planned="yes"),
        events("unmarked", ["2025-04-02"], "replacement", quantity=400),
        events("flood", ["2025-04-02"], "replacement", quantity=400, planned="no"),
        events("failures", [*DAYS, "2024-06-01", "2026-06-01"]),
        events("swaps", DAYS, "replacement"),
        events("both", DAYS),
        events("both", DAYS + pd.Timedelta(days=2), "replacement"),
        events("both", DAYS + pd.Timedelta(days=3), "repair"),
        events("changed-words", DAYS[:30]),
        events("changed-words", DAYS[35:], "replacement"),
        events("bursts", DAYS[::6], quantity=6),
        events("undated", DAYS[36:]),
        events("yesterday", ["2025-12-30"]),
        events("one", ["2025-12-20"]),
        events("one-old", ["2023-05-20"]),
        events("one-batch", ["2025-12-20"], quantity=40),
        events("steady", DAYS),
        events("stopped", DAYS[:36]),
        events("stopped-declared", DAYS[:36]),
        events("resumed", [*DAYS[:36], DAYS[-1]]),
        events("repairs", DAYS, "repair"),
        events(
            "same-day", ["2025-03-01"] * 5, event_id=[None, None, "a", "a", "b"], quantity=[1, 1, 50, 2, 0]
        ),
    ]
    railway.drop(
        "events", pd.concat(log).astype({"quantity": "Int64"}).sample(frac=1, random_state=0).sort_index()
    )
    railway.run("2025-12-31")
    return railway


@pytest.fixture(scope="module")
def pools(depot):
    return {row["pool_id"]: row for row in depot.query("FROM relay_spares")}


def test_with_no_log_it_is_the_papers_model(pools):
    pool = pools["007"]
    assert (pool["stock_needed"], pool["to_order"], pool["status"]) == (12, 7, "critical")
    assert pool["note"] == "a resupply time of 24 h is assumed"
    assert pool["expected_demand"] == pytest.approx(5.958)
    assert pool["p_no_shortage"] == pytest.approx(stats.poisson.cdf(5, 5.958))
    assert [pools[name]["status"] for name in ("=1+1", "exact", "future")] == ["warning", "ok", "ok"]


def test_the_papers_fleet_needs_35_against_12(depot):
    row = depot.one("FROM relay_unification WHERE depot IS NULL")
    assert (row["stock_separate"], row["stock_unified"], row["stock_saved"]) == (35, 12, 23)
    assert (row["n_pools"], row["n_types"], row["in_service"]) == (20, 19, 9930)
    assert row["p_no_shortage"] == pytest.approx(0.99164, abs=5e-6)


def test_no_rate_gives_no_figure(depot, pools):
    pool = pools["unknown"]
    assert [pool[name] for name in ("expected_demand", "stock_needed", "to_order", "p_no_shortage")] == [
        None
    ] * 4
    assert pool["status"] == "no_data" and "mtbf_h" in pool["note"]
    assert (pools["just-begun"]["status"], pools["just-begun"]["stock_needed"]) == ("no_data", None)
    family = depot.one("FROM relay_unification WHERE family = 'voltage'")
    assert (family["stock_separate"], family["stock_unified"]) == (None, None)
    assert "1 pool with no failure rate" in family["note"]
    assert (pools["idle"]["stock_needed"], pools["idle"]["status"]) == (0, "ok")


def test_each_demand_counts_once_and_without_k(pools):
    for name in ("failures", "swaps", "both"):
        assert pools[name]["logged_demand"] == 73
        assert pools[name]["expected_demand"] == pytest.approx(0.2, rel=0.01)
    assert pools["changed-words"]["logged_demand"] == 68
    assert pools["same-day"]["logged_demand"] == 4
    assert "1 event before observed_since" in pools["failures"]["note"]
    assert pools["repairs"]["logged_demand"] == 0 and "73 repairs" in pools["repairs"]["note"]


def test_bursts_need_more_than_steady_demand(pools):
    assert pools["bursts"]["stock_poisson"] == pools["swaps"]["stock_needed"] == 2
    assert pools["bursts"]["stock_needed"] == 6


def test_no_failures_yet_is_not_no_spares(pools):
    assert pools["quiet"]["stock_needed"] == 1
    assert "check that the log is complete" in pools["quiet"]["note"]


def test_a_thin_log_may_raise_the_stock_but_only_a_steady_one_lowers_it(pools):
    for name in ("one", "one-old"):
        pool = pools[name]
        assert (pool["expected_demand"], pool["stock_needed"]) == (pytest.approx(3), 8)
        assert pool["status"] == "critical" and "from mtbf_h alone" in pool["note"]
    assert pools["sibling"]["expected_demand"] == pytest.approx(3)
    assert pools["one-batch"]["stock_needed"] > 8
    assert pools["steady"]["expected_demand"] == pytest.approx(0.2, rel=0.03)


def test_an_implausible_silence_is_no_exposure(pools):
    for name in ("stopped", "stopped-declared", "resumed"):
        assert pools[name]["expected_demand"] == pytest.approx(0.2, rel=0.05)
        assert pools[name]["status"] == "warning" and "silence" in pools[name]["note"]


def test_a_log_with_no_start_begins_at_its_first_event_or_a_month_back(pools):
    assert pools["undated"]["logged_from"] == DAYS[36].date()
    assert pools["undated"]["expected_demand"] == pytest.approx(0.2, rel=0.02)
    assert pools["yesterday"]["logged_from"] == date(2025, 12, 2)
    assert "2025-12-02" in pools["yesterday"]["note"]


def test_a_new_pool_borrows_its_familys_rate_with_doubt(pools):
    pool = pools["Новий"]
    assert (pool["rate_basis"], pool["expected_demand"]) == ("family", pytest.approx(0.4))
    assert pool["stock_needed"] > pool["stock_poisson"]


def test_alerts_agree_with_status(depot, pools):
    alerts = {row["asset_id"]: row for row in depot.query("FROM alerts WHERE kind = 'spares_short'")}
    short = {name: pool["status"] for name, pool in pools.items() if pool["to_order"] or pool["on_order"]}
    assert alerts.pop("empty log")["action"].startswith("Check that the log is complete")
    assert {name: alert["severity"] for name, alert in alerts.items()} == short
    assert "5 in stock, 12 needed" in alerts["007"]["message"]
    assert "1 needed; that is the least stock" in alerts["quiet"]["message"]
    assert alerts["007"]["action"] == "Order 7 of type A"


@pytest.mark.parametrize(
    ("name", "to_order", "status", "action"),
    [
        ("undated order", 0, "critical", "Order no more, but hasten"),
        ("due tomorrow", 0, "watch", "Order no more; check"),
        ("overdue", 0, "critical", "Chase the overdue order"),
        ("due too late", 0, "critical", "Order no more, but hasten"),
        ("part ordered", 3, "critical", "Order 3 of type A"),
    ],
)
def test_what_is_on_its_way_is_not_ordered_again_and_the_risk_still_shows(
    depot, pools, name, to_order, status, action
):
    pool = pools[name]
    assert (pool["stock_needed"], pool["to_order"], pool["status"]) == (12, to_order, status)
    assert pool["p_no_shortage"] == pytest.approx(stats.poisson.cdf(pool["in_stock"], 6))
    assert depot.one("FROM alerts WHERE asset_id = ?", name)["action"].startswith(action)


def test_an_order_counts_from_its_date(pools):
    first_day, rest = stats.poisson(6 / 50), stats.poisson(6 * 49 / 50)
    exact = sum(first_day.pmf(k) * rest.cdf(13 - k) for k in range(4))
    assert pools["due tomorrow"]["p_with_order"] == pytest.approx(exact, abs=1e-4)
    assert pools["overdue"]["p_with_order"] == pools["overdue"]["p_no_shortage"]


def test_a_quick_repair_shortens_the_resupply(pools):
    assert (pools["mended"]["lead_time_h"], pools["mended"]["stock_needed"]) == (
        600,
        stats.poisson.ppf(0.99, 3),
    )


def test_a_campaign_is_no_random_demand(pools):
    # Three of the 400 answer the failures of the fortnight before.
    names = ("campaign", "unmarked", "flood")
    assert [pools[name]["logged_demand"] for name in names] == [73, 73, 470]
    assert [pools[name]["status"] for name in names[:2]] == ["ok", "watch"]
    assert "400 relays changed by plan" in pools["campaign"]["note"]
    assert pools["noted"]["logged_demand"] == 73 + 40 - 3


@pytest.mark.parametrize(
    ("name", "status", "words"),
    [
        ("empty log", "watch", "0 demands where mtbf_h implies 329"),
        ("empty and unrated", "watch", "no demand in 131,520,000 relay-hours"),
        ("in years", "no_data", "5.7 h cannot be true"),
    ],
)
def test_what_cannot_be_true_is_not_ok(pools, name, status, words):
    assert pools[name]["status"] == status and words in pools[name]["note"]


def test_explain(depot):
    assert "1.25 × 9930 × 24 h / 50000 h = 5.958" in depot.cli("explain", "007").out
    assert "relays/export.csv:3" in depot.cli("explain", "007").out
    assert "73 drawn in 876,000 relay-hours" in depot.cli("explain", "both").out
    for name in ("unknown", "just-begun", "idle", "Новий"):
        assert "Note: " in depot.cli("explain", name).out


def test_settings_and_a_target_out_of_reach(railway):
    railway.settings("[relays]\np_fitted_in_time = 0.9\nlog_counts_needless_swaps = false")
    railway.drop("relays", HEADER + "big,A,9930,50,,time,50000,,\nlogged,A,100,9,,,,1,2025-01-01\n")
    railway.drop("events", events("logged", DAYS))
    railway.run("2025-12-31")
    big, logged = railway.query("FROM relay_spares ORDER BY pool_id")
    assert (big["stock_needed"], big["to_order"], big["status"]) == (None, None, "critical")
    assert big["p_no_shortage"] == pytest.approx(np.exp(-0.5958))
    assert "out of reach" in big["note"] and "out of reach" in railway.cli("explain", "big").out
    assert railway.one("FROM relay_unification")["stock_unified"] is None
    assert "Speed up" in railway.one("FROM alerts WHERE kind = 'spares_short'")["action"]
    assert logged["expected_demand"] == pytest.approx(1.25 * 0.2 / 24, rel=0.01)


def test_an_alert_outlasts_a_drift_and_a_withdrawn_log_but_not_a_delivery(railway):
    def states(as_of, delivered_stock):
        rows = f"drifts,A,100,1,,,,,2025-01-01\ndelivered,A,100,{delivered_stock},,,,,2025-01-01\n"
        railway.drop("relays", HEADER + rows + "withdrawn,A,100,1,,,1000000,,\n")
        railway.run(as_of)
        query = """SELECT status || ' ' || state FROM relay_spares JOIN alerts ON asset_id = pool_id
            ORDER BY pool_id DESC"""
        return railway.column(query)

    days = [*DAYS[:57], *pd.date_range("2025-11-01", "2026-07-01", freq="25D")]
    railway.drop("events", pd.concat(events(pool, days) for pool in ("drifts", "delivered")))
    railway.drop("events", events("withdrawn", DAYS), "withdrawn.csv")
    assert states("2025-12-31", 0) == ["warning open", "warning open", "critical open"]
    assert railway.cli("retract", "events/withdrawn.csv").status == 0
    assert states("2026-03-15", 1) == ["ok open", "ok open", "ok resolved"]
    assert states("2026-07-01", 1) == ["ok open", "ok resolved", "ok resolved"]


def test_monthly_totals_for_many_pools(railway):
    random, months = np.random.default_rng(0), pd.date_range("2023-01-01", periods=36, freq="MS")
    mean = np.geomspace(0.1, 300, 400)
    is_bursty = np.arange(400) % 4 == 0
    counts = np.where(
        is_bursty, random.negative_binomial(mean / 3, 0.25, (36, 400)), random.poisson(mean, (36, 400))
    )
    month, pool = np.nonzero(counts)
    railway.drop("events", events(pool, months[month], quantity=counts[month, pool]))
    railway.drop("relays", HEADER + "".join(f"{pool},A,1,0,,,,730,2023-01-01\n" for pool in range(400)))
    railway.run("2025-12-31")
    stock = np.array(railway.column("SELECT stock_needed FROM relay_spares ORDER BY pool_id::INT"))
    assert stats.nbinom.cdf(stock, mean / 3, 0.25)[is_bursty].mean() >= 0.98
    assert stats.poisson.cdf(stock, mean)[~is_bursty].mean() >= 0.99
    assert stock[~is_bursty].sum() <= 1.04 * stats.poisson.ppf(0.99, mean[~is_bursty]).sum()
