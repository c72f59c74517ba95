import numpy as np
import pandas as pd
import pytest

from salmostat.core.problems import Problems
from salmostat.inputs.load import load_input
from salmostat.populations.open_population import open_population
from salmostat.schema.config.model import Config
from salmostat.schema.config.populations import OpenPopulation
from salmostat.simulate.populations import simulate_lake


def fit(fish, years, **settings):
    table = pd.DataFrame({"fish": fish, "year": years}).astype({"fish": "str"})
    table = table.assign(date=pd.NaT, length=np.nan, mass=np.nan, x=np.nan, y=np.nan, source_file="tags.csv")
    problems = Problems()
    table = table.assign(source_line=table.index + 2)
    result = open_population(table, OpenPopulation(**settings), np.random.default_rng(1), problems)
    return result, result.fit.iloc[0], " ".join(map(str, problems))


def lake(size=400, years=6, capture=0.3, effort=1.0):
    rng = np.random.default_rng(3)
    alive, caught = simulate_lake(size, years, 0.75, capture, 0.4, rng)
    fish, year = np.nonzero(caught & (rng.random(caught.shape) < effort))
    return alive.sum(axis=0), fish, 2000 + year


def test_a_lake_gives_its_abundance_density_and_effective_size():
    alive, fish, years = lake()
    result, row, said = fit(fish, years, area_ha=200)
    assert (row["status"], said) == ("ok", "")
    assert row["rhat"] < 1.01 and row["ess"] > 5000
    yearly = result.years
    assert ((yearly["abundance_lower"] <= alive) & (alive <= yearly["abundance_upper"])).all()
    assert yearly["density_per_ha"].tolist() == pytest.approx(yearly["abundance"] / 200)
    assert yearly["effective_size_upper"].tolist() == pytest.approx(yearly["abundance_upper"] / 4)
    recruits = result.parameters.set_index("parameter").loc["recruits"]
    assert recruits["lower"] < 400 * 0.6 / 5 < recruits["upper"]


def test_the_order_of_rows_changes_nothing():
    _, fish, years = lake(100, 3)
    assert fit(fish, years)[0].parameters.equals(fit(fish[::-1], years[::-1])[0].parameters)


def test_a_fish_counts_once_a_year_and_few_recaptures_are_flagged():
    result, row, said = fit(list("aaabbc"), [2000, 2000, 2002, 2001, 2002, 2002])
    assert result.recaptures.to_numpy().tolist() == [
        [2000, 2000, 1],
        [2000, 2002, 1],
        [2001, 2001, 1],
        [2001, 2002, 1],
        [2002, 2002, 1],
    ]
    assert (row["fish"], row["recaptures"], row["status"]) == (3, 2, "few_recaptures")
    assert "line 3: Fish a had already been caught in 2000" in said


@pytest.mark.parametrize(
    ("fish", "years", "settings", "status"),
    [
        ("abc", [2000, 2001, 2002], {}, "no_recaptures"),
        ("aab", [2000, 2000, 2000], {}, "no_recaptures"),
        ("", [], {}, "no_recaptures"),
        ("aab", [1001, 2002, 2001], {}, "too_many_years"),
        ("aabc", [2000, 2001, 2001, 2001], {"augmented_size": 2}, "size_too_small"),
    ],
)
def test_says_when_abundance_cannot_be_estimated(fish, years, settings, status):
    result, row, said = fit(list(fish), years, **settings)
    assert row["status"] == status and "Abundance cannot be estimated" in said
    assert result.parameters.empty and result.years["abundance"].isna().all()
    assert result.years["first_captures"].sum() == len(set(fish))


def test_a_small_augmented_size_is_flagged_and_the_default_leaves_room():
    _, fish, years = lake(6000, 5, 0.06)
    assert fit(fish, years, augmented_size=2500)[1]["status"] == "size_limits"
    assert fit(fish, years)[1]["status"] == "ok"


def test_a_year_without_fishing_fails_the_predictive_check_until_it_is_declared():
    alive, fish, years = lake(effort=np.array([1, 1, 1, 0, 1, 1]))
    _, row, said = fit(fish, years)
    assert row["status"] == "poor_fit" and "encountered in 2003" in said
    result, row, said = fit(fish, years, years_not_fished=[2003])
    assert (row["status"], said) == ("ok", "")
    assert result.years.loc[3, "abundance_lower"] < alive[3] < result.years.loc[3, "abundance_upper"]


@pytest.mark.parametrize(
    ("headers", "cells", "warnings"),
    [
        ("Length,Weight lb,Weight oz", "60,4,8", 0),
        ("Length (mm),Mass (g)", "600,2041.2", 0),
        ("length,mass", "600,2041.2", 2),
    ],
)
def test_sizes_come_to_centimetres_and_kilograms(tmp_path, headers, cells, warnings):
    (tmp_path / "tags.csv").write_text(f"fish,date,{headers}\nA,2020-05-14,{cells}\n", encoding="utf-8")
    problems = Problems()
    table = load_input("encounters", Config(inputs={"encounters": "tags.csv"}), tmp_path, problems)
    assert table.loc[0, ["length", "mass"]].tolist() == pytest.approx([60, 2.0412], abs=1e-4)
    assert sum(problem.severity == "warning" for problem in problems) == warnings


def test_two_years_are_marked_as_resting_on_the_priors():
    _, fish, years = lake(years=2)
    _, row, said = fit(fish, years)
    assert row["status"] == "two_years"
    assert "Fish for a third year" in said
