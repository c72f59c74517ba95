"""The example against Chaput et al. (1999)."""

import numpy as np
import pandas as pd
import pytest
from adult_stages import miramichi_run

from salmostat.adults.biology import eggs_per_female
from salmostat.adults.harvest import advise
from salmostat.adults.outlook import outlooks
from salmostat.adults.requirements import fish_required
from salmostat.core.problems import Problems
from salmostat.schema.config.adults import Harvest

TABLE_9 = [
    ("Northwest", "small", 7900, 6200, 10700),
    ("Northwest", "large", 2200, None, 3100),  # the printed 2,100 cannot be a 5th percentile beside that median
    ("Southwest", "small", 24000, 19000, 32000),
    ("Southwest", "large", 7000, 6000, 9500),
    ("all", "small", 33000, 27500, 41000),
    ("all", "large", 9500, 7500, 12500),
]


@pytest.fixture
def miramichi():
    return miramichi_run()


def one(table, **values):
    rows = table[table["river"] == values.pop("river", "Miramichi")]
    for column, value in values.items():
        rows = rows[rows[column] == value]
    assert len(rows) == 1
    return rows.iloc[0]


@pytest.mark.parametrize(("estimator", "fish"), [("schaefer", 43714.6), ("petersen", 42112.6), ("darroch", 38684.3)])
def test_table_8_without_tag_loss(miramichi, estimator, fish):
    row = one(miramichi.return_estimators, name="all", estimator=estimator)
    assert row["without_tag_loss"] == pytest.approx(fish, abs=0.05)


@pytest.mark.parametrize(("name", "size", "median", "low", "high"), TABLE_9)
def test_table_9_returns(miramichi, name, size, median, low, high):
    row = one(miramichi.adult_returns, name=name, size=size)
    assert row["median"] == pytest.approx(median, rel=0.06)
    assert row["p95"] == pytest.approx(high, rel=0.12)
    assert low is None or row["p05"] == pytest.approx(low, rel=0.12)


def test_petersen_by_size_against_the_text_under_figure_4(miramichi):
    """The large salmon's recaptures were fitted to the first figure, which leaves the second as a check."""
    found = miramichi.petersen_by_size.set_index("size")["median"]
    assert found[["large", "small"]].tolist() == pytest.approx([1.47 * 9500, 0.77 * 33000], rel=0.05)


def test_table_5_crown_reserve_catch_and_effort(miramichi):
    row = one(miramichi.catch_per_effort, river="Northwest Crown Reserve", year=1998)
    assert row[["effort", "grilse_per_rod_day", "msw_per_rod_day"]].tolist() == [2488, 1044 / 2488, 125 / 2488]


def test_table_10_removals_and_the_unknown_angling_catch(miramichi):
    for size, removed in (("small", 1221), ("large", 295)):
        row = one(miramichi.escapement, year=1998, name="all", size=size)
        assert row["removals"] == pytest.approx(removed)
        assert not row["removals_complete"]
    assert miramichi.adult_series.query("measure == 'spawners'")["year"].max() == 1997


def test_harvest_below_the_traps_is_added(miramichi):
    at_traps = one(miramichi.return_estimators, name="all", estimator="schaefer")["median"]
    assert one(miramichi.adult_returns, name="all", size="all")["median"] - at_traps == pytest.approx(733 + 138)


@pytest.mark.parametrize(
    ("name", "season", "small", "large"),
    [("Northwest", "early", 1093, 6944), ("Southwest", "late", 434, 5674), ("all", "all", 730, 6122)],
)
def test_table_12_eggs_a_fish(miramichi, name, season, small, large):
    found = [one(miramichi.adult_traits, name=name, season=season, size=size) for size in ("small", "large")]
    assert [round(row["eggs_per_fish"]) for row in found] == [small, large]


def test_a_size_without_an_equation_has_no_eggs(miramichi):
    eggs = eggs_per_female(pd.Series([80.0]), pd.Series(["huge"]), miramichi.config.adults.fecundity)
    assert eggs.isna().all()


@pytest.mark.parametrize(("name", "percent"), [("Northwest", 51), ("Southwest", 64), ("all", 62)])
def test_eggs_agree_with_tables_9_and_12_multiplied_out(miramichi, name, percent):
    row = one(miramichi.conservation, year=1998, name=name, sub_area="all", stage="returns")
    assert row["percent"] == pytest.approx(percent, rel=0.06)
    assert row["p_met_sub_areas"] <= row["p_met"] < 0.02


def test_requirement_in_fish():
    assert round(fish_required(132e6, 5862, 0.86, 0.25)[0]) == 22518
    assert fish_required(23600 * 5862, 5862, 0.86, 0.25)[1] == pytest.approx(22600, abs=100)


def test_ratio_of_small_to_next_years_large(miramichi):
    ratios = miramichi.sibling_pairs.query("river == 'Miramichi' and name == 'all' and year > 1985")["ratio"]
    assert len(ratios) == 13
    assert np.round([ratios.median(), ratios.min(), ratios.max()], 2).tolist() == [2.63, 1.65, 7.08]


def test_large_salmon_in_1999_by_the_ratio_method(miramichi):
    row = one(miramichi.forecasts, name="all", target="msw", method="ratio")
    assert (row["year"], round(row["forecast"], -2)) == (1999, 12700)


def test_table_22_with_the_fitted_eggs_and_grilse(miramichi):
    rows = miramichi.harvest_scenarios.query("name == 'all'")
    losses = [[0, 0, 0], [13, 8.5, 17], [5.3, 3.9, 7.3], [9.4, 5.1, 13.5], [2.7, 2.2, 3.4], [0.9, 0.9, 0.9]]
    assert rows.filter(like="egg_loss").to_numpy() == pytest.approx(np.array(losses), abs=0.3)
    assert (100 * rows["p_met"]).tolist() == pytest.approx([10.6, 0.8, 6.0, 2.0, 8.2, 9.7], abs=0.3)


def test_table_24_northwest_with_the_fitted_early_run(miramichi):
    food = one(miramichi.angling_rules, name="Northwest", opening="closed", mid_season="closed")
    assert food["egg_loss_percent"] == pytest.approx(22.8, abs=0.5)
    none = one(miramichi.harvest_outlook, name="Northwest")
    assert [none["p_met"], food["p_met"]] == pytest.approx([0.131, 0.031], abs=0.015)


def test_the_default_forecasts_follow_the_fall(miramichi):
    """The kernel estimate had the least error in past years, and alone would give a chance of over 70%."""
    config, problems = miramichi.config, Problems()
    names = ["adult_series", "forecasts", "forecast_draws", "adult_traits", "conservation_requirements"]
    tables = {name: miramichi.tables[name] for name in names}
    expected = outlooks(tables, config.adults, config.forecasts, Harvest(), config.seed, problems)
    advice = one(advise(expected, config.adults, Harvest(), problems)["harvest_outlook"], name="all")
    assert advice["msw"] == pytest.approx(13_000, rel=0.1)
    assert advice["p_met"] < 0.4
    assert advice["doubts"] == "methods disagree, falling run"


def test_table_24_southwest(miramichi):
    losses = miramichi.angling_rules.query("name == 'Southwest'")["egg_loss_percent"]
    assert losses.tolist() == pytest.approx([8.2, 6.8, 6.7, 3.8, 2.3, 2.2, 2.8, 1.3, 1.2], abs=0.3)


def test_smolt_run(miramichi):
    row = one(miramichi.smolt_runs, name="Northwest")
    assert round(row["smolts"], -4) == 130_000
    assert row["p05"] < 6568 * 4873 / 241 < row["p95"]


def test_table_19_smolt_survival(miramichi):
    grilse = miramichi.smolt_survival.query("river == 'Catamaran Brook' and size == '1sw'")["survival_percent"]
    assert grilse.tolist() == pytest.approx([10.3, 11.1, 5.0, 13.6, 13.5, 8.5, 9.9, 5.5], abs=0.11)


def test_tables_15_and_17_means(miramichi):
    large = one(miramichi.adult_trends, name="all", measure="returns", size="large")
    assert (round(large["five_year_mean"]), round(large["long_term_mean"]), large["rank"]) == (27673, 27069, 2)
    fences = miramichi.adult_trends.query("measure == 'count'").set_index(["name", "size"])["five_year_change_percent"]
    assert fences.round().tolist() == [5, 26, -20, -8, 36, 55]


def test_the_barriers_called_1998_good_for_large_salmon_and_were_wrong(miramichi):
    row = one(miramichi.in_season_record, fence="Dungarvon barrier", size="large", year=1998)
    assert (row["call"], row["outcome"]) == ("good", "poor")
