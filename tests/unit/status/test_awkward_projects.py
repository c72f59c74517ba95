"""Projects unlike the reference cases must end in a right number, a blank with its reason, or advice."""

import numpy as np
import pandas as pd
import pytest
from juveniles import catches, run, site_list

from salmostat.core.problems import SalmostatError
from salmostat.status.benchmark_model import BenchmarkModel

pytestmark = pytest.mark.slow

STATED = {"capture": {"probability": 0.5}}
FRY = catches(60, stages=["fry"])


def number(table):
    return table["site"].str[1:].astype(int)


def national(done):
    return done.tables["estimates"].query("scale == 'national'").set_index("lifestage")


def test_a_saved_model_knows_what_it_has_not_met(tmp_path):
    fitted = run(tmp_path, {"capture": {"formula": "team"}}, catches=catches().assign(team=lambda t: number(t) % 2))
    saved = {"inputs": {"capture_model": str(fitted.inputs["models/capture.json"])}}
    done = run(tmp_path, saved, catches=catches(passes=1, species=["salmon", "trout"]))
    assert "no multi-pass catches for species 'trout'" in done.said
    assert "uses team, but no catch or site has a value" in done.said
    assert done.tables["site_densities"]["p_first"].to_numpy() == pytest.approx(0.55, abs=0.06)
    error = done.tables["estimates"].eval("(se_total ** 2 - se ** 2) / mean ** 2")
    assert error[2:].min() > 1.5 * error[:2].max()


def test_a_team_with_single_passes_alone_is_reported(tmp_path):
    table = catches(24).assign(team=lambda t: number(t) % 2).query("team == 0 or `pass` == 1")
    assert "no multi-pass catches for team '1'" in run(tmp_path, catches=table).said


def test_a_mostly_blank_team_costs_no_visits(tmp_path):
    done = run(tmp_path, catches=catches().assign(team=lambda t: t["site"].where(number(t) < 2)))
    assert done.tables["capture_fit"]["visits"][0] == 12


def test_a_rare_species_keeps_its_densities(tmp_path):
    table = catches(species=["salmon", "trout", "eel"], stages=["fry"])
    table.loc[table["species"] == "eel", "count"] = ((table["site"] == "S0") & (table["pass"] != 2)) * 1
    densities = run(tmp_path, catches=table.query("site != 'S1' or `pass` == 1")).tables["site_densities"]
    assert densities["density"].notna().all()
    assert densities["p_first"].between(0.4, 0.7).all()


def test_the_sites_file_wins_over_the_catches_and_fills_their_blanks(tmp_path):
    table = catches().assign(region="X", shade=lambda t: np.where(number(t) < 6, 1, np.nan))
    sites = site_list(region="Y", shade=2, width=range(1, 13))
    done = run(tmp_path, {"capture": {"formula": "width"}}, catches=table, sites=sites)
    assert set(done.tables["site_densities"]["region"]) == {"Y"}
    assert done.tables["samples"]["shade"].value_counts().to_dict() == {1: 12, 2: 12}
    assert "The region differs from that in the table of sites" in done.said


def test_a_site_that_changes_region_is_reported(tmp_path):
    table = catches(years=[2020, 2021]).assign(region=lambda t: t["date"].str[:4])
    assert "The region differs between visits" in run(tmp_path, catches=table).said


def test_areas_spelt_unlike_their_neighbours_are_refused(tmp_path):
    files = {"sites": site_list(hydrometric_area=["HA1", "HA2"] * 6), "neighbours": "name,neighbour\n1,2\n"}
    with pytest.raises(SalmostatError, match="Spell them alike"):
        run(tmp_path, {"capture": {"formula": "mrf(hydrometric_area, 2)"}}, catches=catches(), **files)


def test_no_visit_left_is_explained(tmp_path):
    with pytest.raises(SalmostatError, match="No visit is left"):
        run(tmp_path, STATED | {"on_error": "set_aside"}, catches=catches().assign(count=-1))


def test_catches_after_the_last_design_are_reported(tmp_path):
    design = site_list()[["site"]].assign(year=2020, stratum="A", weight=1)
    done = run(tmp_path, catches=catches(years=[2010, 2020, 2021]), design=design)
    assert "warning: Some sites have a density in '2021', but the design" in done.said


def test_one_site_has_a_total_interval_and_a_reason_for_no_other(tmp_path):
    done = run(tmp_path, STATED, catches=catches(1))
    assert national(done).eval("mean / 25 < lower_total < mean < upper_total < 25 * mean").all()
    assert "Only one site has a density" in done.said


@pytest.mark.parametrize(
    ("given", "graded", "said"),
    [
        (0, False, "is zero in these areas"),
        ([0.2] + [None] * 11, False, "under half"),
        (None, False, "No benchmark was fitted for salmon fry"),
        (30, True, "per 100 m²"),
    ],
)
def test_doubtful_benchmarks(tmp_path, given, graded, said):
    done = run(tmp_path, catches=catches(), sites=site_list(benchmark_salmon_fry=given, benchmark_salmon_parr=0.2))
    assert national(done)[["grade", "p_above_benchmark"]].notna().sum(axis=1).tolist() == [2 * graded, 2]
    assert said in done.said


def test_a_region_that_lost_its_fish_is_judged_by_the_others(tmp_path):
    table = FRY.assign(count=FRY["count"] * (number(FRY) % 3 > 0))
    done = run(tmp_path, {"benchmark": {"formula": "region"}}, catches=table, sites=site_list(60, region=[*"ABC"] * 20))
    assert done.tables["estimates"]["benchmark"].to_numpy() == pytest.approx(0.3, rel=0.25)
    assert done.tables["benchmark_coefficients"]["se"].between(0.01, 1).all()
    assert "No salmon fry were caught in region 'A'" in done.said
    # A network's nodes have no such column, and must leave the benchmark to the sites.
    assert (
        BenchmarkModel.load(done.inputs["models/benchmark.json"]).predict(pd.DataFrame(index=[0])).isna().all(axis=None)
    )


FARMED = {
    "catches": FRY.assign(count=FRY["count"] // (1 + 3 * (number(FRY) % 2))),
    "sites": site_list(60, land_use=["wild", "farm"] * 30, acid=[0, 1] * 30),
}


def test_a_named_pressure_is_taken_out_however_it_is_spelt(tmp_path):
    done = run(tmp_path, {"benchmark": {"pressures": {"Land use": "wild"}, "year": 2020}}, **FARMED)
    wild = done.tables["site_densities"].loc[lambda t: number(t) % 2 == 0, "density"].mean()
    assert national(done)["benchmark"].item() == pytest.approx(wild, rel=1e-3)
    assert "sets a value for year" in done.said


@pytest.mark.parametrize(
    ("pressures", "said"),
    [({"land_use": "wyld"}, "mean 'wild'"), ({"acid": "none"}, "Give a number"), ({"acids": 0}, "mean 'acid'")],
)
def test_a_pressure_that_cannot_be_used_is_refused(tmp_path, pressures, said):
    with pytest.raises(SalmostatError, match=said):
        run(tmp_path, STATED | {"benchmark": {"pressures": pressures}}, **FARMED)


def test_team_codes_in_the_sites_file_are_not_a_line(tmp_path):
    done = run(tmp_path, catches=FRY, sites=site_list(60, team=[1, 2, 3] * 20, benchmark=0.2))
    assert {"team[2]", "team[3]"} <= set(done.tables["capture_coefficients"]["coefficient"])
    assert "The column benchmark names no species" in done.said


def test_borrowed_variance_does_not_blow_up_a_small_mean(tmp_path):
    table = catches(stages=["fry"], passes=1)
    table["count"] = [1, 0, 0, 0, 0, 5, 90, 10, 200, 40, 0, 70]
    design = site_list()[["site"]].assign(year=2020, stratum=[*"ABCDE", *"F" * 7], weight=1)
    done = run(tmp_path, STATED, catches=table, design=design, sites=site_list(sac=["Tarf"] * 5 + [None] * 7))
    row = done.tables["estimates"].set_index("name").loc["Tarf"]
    assert row["mean"] < row["upper_total"] < 0.1 < row["upper"]  # only the NEPS limit borrows from stratum F


def test_a_change_between_two_sites_that_happen_to_agree_is_not_taken_as_certain(tmp_path):
    rows = [(site, f"{year}-08-15", count) for year, count in ((2020, 20), (2021, 10)) for site in "AB"]
    table = pd.DataFrame(rows, columns=["site", "date", "count"]).assign(species="trout", lifestage="fry", area=100)
    change = run(tmp_path, STATED, catches=table).tables["changes"].iloc[0]
    assert change["change"] == pytest.approx(-0.2)
    assert change["lower_total"] < -0.4 < 0 < change["upper_total"]
