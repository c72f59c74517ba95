"""Advice on runs that collapse, drift, step, vanish or go unrecorded."""

import numpy as np
import pandas as pd
import pytest
from adult_stages import blocks_of

pytestmark = pytest.mark.slow

BIOLOGY = "river,size,eggs_per_fish\nR,1sw,1500\nR,2sw,5000\nR,3sw,8000\n"
AREAS = "river,area,eggs_required\nR,1e6,2e6\n"  # two thirds of the eggs of 1,000 grilse and their older fish
NOISE = np.random.default_rng(0).lognormal(0, 0.12, (2, 25))


def runs(level, years=None):
    """Grilse about a level, and older fish about 0.3 of the grilse before."""
    grilse = np.array(level) * NOISE[0, : len(level)]
    older = 0.3 * np.append(grilse[0], grilse[:-1]) * NOISE[1, : len(level)]
    table = pd.DataFrame({"river": "R", "year": years or range(2000, 2000 + len(level)), "1sw": grilse, "2sw": older})
    return table.round().melt(["river", "year"], var_name="size", value_name="returns")


def advice(analyse, table, config=None):
    return analyse(
        (config or {}) | {"adults": {"resamples": 2000}}, adult_runs=table, adult_biology=BIOLOGY, spawning_areas=AREAS
    )


@pytest.mark.parametrize(
    "level",
    [
        [1600, 1400, 1100, 800, 500, 300, 150],
        [1500] * 20 + [1000, 600, 350, 200],
        [1500] * 22 + [200, 200],
        list(3000 * 0.9 ** np.arange(22)),
    ],
    ids=["short collapse", "collapse", "step", "drift"],
)
def test_a_run_that_has_fallen_far_short_is_given_little_chance(analyse, level):
    assert advice(analyse, runs(level)).harvest_outlook["p_met"].item() < 0.1


def test_a_crash_in_the_latest_grilse_reaches_the_older_fish(analyse):
    outlook = advice(analyse, runs([1000] * 24 + [100])).harvest_outlook.iloc[0]
    assert outlook["p_met"] < 0.15
    assert outlook["msw"] < 150 and outlook["grilse"] < 150


def test_a_healthy_steady_run_is_given_a_good_chance_and_no_doubt(analyse):
    outlook = advice(analyse, runs([1000] * 25)).harvest_outlook.iloc[0]
    assert (outlook["p_met"] > 0.95, outlook["doubts"]) == (True, "none")


def test_a_steady_fall_is_forecast_to_go_on(analyse):
    table = runs(3000 * 0.75 ** np.arange(12))
    forecast = advice(analyse, table).forecasts.query("recommended and target == 'grilse'").iloc[0]
    assert forecast["lower"] < 3000 * 0.75**12 < forecast["upper"]
    assert forecast["forecast"] < table.query("size == '1sw'")["returns"].iloc[-1]


@pytest.mark.parametrize("method", ["recommended", "mean", "ratio"])
@pytest.mark.parametrize("recent", [[2024], [2021, 2024]])
def test_too_few_recent_years_give_no_advice(analyse, method, recent):
    table = runs([1500] * 10 + [300] * len(recent), [*range(2000, 2010), *recent])
    run = advice(analyse, table, {"harvest": {"forecast": method}})
    assert run.harvest_outlook.empty
    assert f"warning: R has usable returns for only {len(recent)} of the last 5 calendar years" in run.said


def test_the_mean_and_the_ratio_use_calendar_years(analyse):
    table = runs([5000] * 6 + [300] * 4, [*range(2000, 2006), *range(2021, 2025)])
    table.loc[(table["year"] < 2020) & (table["size"] == "2sw"), "returns"] *= 10
    run = advice(analyse, table, {"harvest": {"forecast": "mean"}})
    outlook, recent = run.harvest_outlook.iloc[0], table.query("year > 2020 and size == '2sw'")["returns"]
    assert (outlook["method"], outlook["msw"]) == ("mean", pytest.approx(recent.mean(), rel=0.001))
    assert "missing years" in outlook["doubts"]
    assert run.forecasts.query("method == 'ratio'")["upper"].item() < 200


def test_a_record_that_ends_before_the_others_is_called_old(analyse):
    run = advice(analyse, pd.concat([runs([1000] * 15), runs([1000] * 25).assign(river="Q")]))
    assert run.harvest_outlook["doubts"].item() == "old record"
    assert "for a year that has passed" in run.said


def test_a_run_that_has_died_out_has_no_chance(analyse):
    run = advice(analyse, runs([40, 30, 12, 0, 5, 2, 0, 1, 0, 0, 0, 0]))
    assert run.harvest_outlook["p_met"].item() == 0
    assert np.isfinite(run.forecasts[["forecast", "lower", "upper"]]).all(axis=None)


def test_a_named_method_that_hides_a_fall_is_challenged_in_the_summary(analyse):
    config = {"harvest": {"forecast": "mean", "grilse_forecast": "normal"}}
    run = advice(analyse, runs([1600, 1400, 1100, 800, 500, 300, 150]), config)
    assert "methods disagree" in run.harvest_outlook["doubts"].item()
    assert "other methods that the record cannot rule out" in blocks_of(run)["adult_harvest"][0].text


def test_three_sea_winter_fish_can_be_left_out_of_a_forecast_but_still_bring_eggs(analyse):
    sizes = {"1sw": 1000, "2sw": 300, "3sw": 60}
    table = pd.DataFrame([("R", year, *size) for year in range(2015, 2021) for size in sizes.items()])
    table.columns = ["river", "year", "size", "returns"]
    run = advice(analyse, table, {"forecasts": {"leave_out_3sw": True}})
    assert set(run.sibling_pairs["msw"]) == {300}
    assert run.harvest_outlook["eggs"].item() == pytest.approx(1000 * 1500 + 300 * 5000 + 60 * 8000)


def test_three_sea_winter_fish_are_left_out_by_weight_or_else_reported(analyse):
    weights = [("R", year, *fish) for year in range(2015, 2021) for fish in ((2, 50), (5, 30), (10, 7))]
    run = analyse(
        {"forecasts": {"leave_out_3sw": True}, "adults": {"weight_breaks": {"R": [3.5, 7]}}},
        adult_weights=pd.DataFrame(weights, columns=["river", "year", "weight", "count"]),
        adult_catches="river,year,grilse,msw\nQ,2020,5,5\n",
    )
    assert set(run.sibling_pairs["msw"]) == {30}
    assert "series of Q does not tell three-sea-winter fish" in run.said and "series of R does not" not in run.said


@pytest.mark.parametrize(
    ("level", "falling"),
    [
        ([4000] * 18 + [3000, 2200, 1600], True),
        ([4000] * 18 + [1800, 1800], True),
        ([4000] * 10 + [1800] * 12, False),
        ([200] * 15 + [300, 450, 700, 1000], False),
    ],
    ids=["collapse", "step", "old step", "recovery"],
)
def test_advice_on_a_falling_run_says_so_even_where_the_chance_is_good(analyse, level, falling):
    run = advice(analyse, runs(level))
    assert run.harvest_outlook["p_met"].item() > 0.8
    assert ("falling run" in run.harvest_outlook["doubts"].item()) == falling
    assert ("if they keep falling" in run.said) == falling
    assert ("if it keeps falling" in blocks_of(run)["adult_harvest"][0].text) == falling
