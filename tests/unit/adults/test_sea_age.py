import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from salmostat.adults.sea_age import age_catches, weight_histogram
from salmostat.adults.series import build_series
from salmostat.core.problems import Problems
from salmostat.schema.config.adults import Adults


def catch(groups, step=0.01, sd=0.18, sex=None):
    """Fish of each median weight, weighed to the nearest `step`."""
    rng = np.random.default_rng(1)
    weight = np.concatenate([median * rng.lognormal(0, sd, n) for median, n in groups.items()])
    fish = pd.DataFrame({"weight": (np.round(weight / step) * step).round(3), "river": "R", "year": 2020})
    return fish.assign(sex=sex, count=np.nan, source_file="weights.csv", source_line=2)


def aged(fish, **settings):
    problems = Problems()
    ages, fish = age_catches(fish, Adults(**settings), problems)
    assert weight_histogram(fish, ages)["fish"].sum() == len(fish)
    return ages, build_series({"aged": fish}, problems).set_index("size"), " ".join(map(str, problems))


@pytest.mark.parametrize("step", [0.01, 0.2, 0.45359237, 0.5])
@pytest.mark.parametrize("fish", [(60, 300, 140), (600, 300, 60), (25, 400, 300)])
def test_three_ages_are_told_apart(fish, step):
    _, series, _ = aged(catch(dict(zip((2, 4.5, 9), fish, strict=True)), step))
    assert series.loc["grilse", "value"] == pytest.approx(fish[0], abs=12)
    assert series.loc["msw", "three_sw"] == pytest.approx(fish[2], abs=20)
    assert series["value"].sum() == sum(fish)


@pytest.mark.parametrize("step", [0.1, 0.25, 0.45359237, 0.5, 1])
def test_rounding_neither_moves_the_break_nor_makes_a_third_age(step):
    fish = catch({2: 3000, 4.8: 2000}, step, sd=0.22)
    ages, series, _ = aged(fish)
    assert ages.loc[0, ["grilse_weight", "grilse_sd", "msw_weight"]].tolist() == pytest.approx([2, 0.22, 4.8], rel=0.06)
    wrong = {cut: ((fish["weight"] < cut) != (np.arange(5000) < 3000)).mean() for cut in np.arange(2, 5, 0.05)}
    found = ((fish["weight"] < ages.loc[0, "break_weight"]) != (np.arange(5000) < 3000)).mean()
    assert found == pytest.approx(min(wrong.values()), abs=0.003)
    assert ages.loc[0, "misclassified_percent"] == pytest.approx(100 * found, abs=1)
    assert series["three_sw"].isna().all()


def test_a_few_wild_weights_do_not_move_the_break():
    fish = catch({2: 300, 4.8: 150}, 0.1)
    wild = pd.concat([fish, catch({0.1: 2, 40: 2}, 0.1)])
    assert aged(wild)[0]["break_weight"].item() == aged(fish)[0]["break_weight"].item()


def test_grilse_are_found_though_the_older_ages_overlap():
    assert aged(catch({2: 150, 4.5: 600, 7: 400}, 0.1, sd=0.22))[1].loc["grilse", "value"] == pytest.approx(150, abs=20)


def test_a_river_without_grilse_is_aged_only_by_a_break_that_is_set():
    fish = catch({5: 300, 10: 200})
    _, series, said = aged(fish)
    assert series.empty and "too much for grilse" in said
    ages, series, said = aged(fish, weight_breaks={"r": [2.5, 7]})
    assert series["value"].tolist() == [0, 500] and not said
    assert series.loc["msw", "three_sw"] == (fish["weight"] >= 7).sum()
    assert ages["basis"].tolist() == ["set"]


def test_hens_with_hardly_any_grilse_take_the_curves_of_all_the_fish():
    fish = pd.concat([catch({2: 2, 5: 300, 10: 100}, sex="f"), catch({2: 300, 5: 100, 10: 60}, sex="m")])
    assert aged(fish)[1].loc["grilse", "value"] == pytest.approx(302, abs=8)


def test_each_sex_may_have_its_own_break_however_few_the_fish():
    fish = pd.concat([catch({3: 1, 3.5: 2}, sd=0, sex="f"), catch({3.5: 4, 6: 8}, sd=0, sex="m")])
    assert aged(fish, weight_breaks={"all": {"female": 3.5, "male": 4}})[1]["value"].tolist() == [5, 10]


@pytest.mark.parametrize("breaks", [[7, 3], 3500, [], {"hen": 3}])
def test_impossible_breaks_are_refused(breaks):
    with pytest.raises(ValidationError):
        Adults(weight_breaks={"all": breaks})
