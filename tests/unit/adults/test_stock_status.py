"""From a rod catch to a category."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats
from scipy.special import expit, logit

pytestmark = pytest.mark.slow

CATCH = "river,year,grilse,msw\nR,2020,200,100\n"
RATES = "river,size,percent,p05,p95\nR,grilse,10,10,10\nR,msw,20,20,20\n"
FILES = {
    "adult_catches": CATCH,
    "exploitation": RATES,
    "adult_biology": "river,size,eggs_per_fish\nR,1SW,1000\nR,MSW,5000\n",
    "spawning_areas": "river,area,eggs_required\nR,1e6,4e6\n",
}
OLDER_ONLY = {"adult_biology": "river,size,eggs_per_fish\nR,grilse,0\nR,msw,5000\n"}
FATES = "river,year,grilse,msw,fate\nR,2020,150,20,Kept\nR,2020,50,80,released\n"
REMOVALS = "river,year,fishery,size,count,below_traps\n"


def rate(sd, river="R"):
    """A row for a rate of 20% with this logit standard deviation."""
    low, high = 100 * expit(logit(0.2) + sd * stats.norm.ppf([0.05, 0.95]))
    return f"river,size,percent,p05,p95\n{river},all,20,{low},{high}\n"


@pytest.fixture
def assess(analyse):
    return lambda config=None, **files: analyse(config, **FILES | files)


def test_with_no_removals_known_the_returns_are_judged_and_the_user_is_told(assess):
    run = assess()
    assert run.escapement["returns"].tolist() == pytest.approx([2000, 500, 2500])
    assert run.stock_status[["percent", "removals_complete"]].iloc[0].tolist() == [pytest.approx(112.5), False]
    assert "It is not known how many of the fish caught in R were kept" in run.said


@pytest.mark.parametrize(
    ("files", "returns", "spawners"),
    [
        ({"adult_catches": FATES}, [2000, 500], [2000 - 150 - 5, 500 - 20 - 8]),
        ({"adult_removals": REMOVALS + "R,2020,Rods,small,150,\nR,2020,Rods,2SW,20,\n"}, [2000, 500], [1850, 480]),
        (
            {"adult_catches": FATES, "adult_removals": REMOVALS + "R,2020,Angling,1sw,150,\nR,2020,Angling,msw,20,\n"},
            [2000, 500],
            [1845, 472],
        ),
        (
            {"adult_catches": FATES, "adult_removals": REMOVALS + "R,2020,Broodstock,msw,12,\n"},
            [2000, 500],
            [1845, 460],
        ),
        ({"adult_catches": FATES, "adult_removals": REMOVALS + "R,2020,Net,msw,70,yes\n"}, [2000, 570], [1845, 472]),
        ({"adult_removals": REMOVALS + "R,2020,Rods,all,100,\n"}, [2000, 500], [1920, 480]),
        *(
            ({"adult_catches": FATES, "adult_removals": REMOVALS + row}, [2000, 500], spawners)
            for row, spawners in {
                "R,2020,Tangle net,msw,12,\n": [1845, 460],
                "R,2020,Transport to hatchery,msw,12,\n": [1845, 460],
                "R,2020,rod_and_line,grilse,150,\n": [1845, 472],
                "R,2020,Rods,all,170,\n": [2000 - 136 - 5, 500 - 34 - 8],
            }.items()
        ),
    ],
)
def test_kept_and_released_fish_and_other_removals_by_hand(assess, files, returns, spawners):
    run = assess({"harvest": {"release_mortality": 10}}, **files)
    assert run.escapement["returns"][:2].tolist() == pytest.approx(returns)
    assert run.escapement["spawners"][:2].tolist() == pytest.approx(spawners)
    assert run.stock_status["percent"].item() == pytest.approx((1000 * spawners[0] + 5000 * spawners[1]) / 4e4)


@pytest.mark.parametrize("sd", [0, 0.3])
def test_the_chance_with_an_uncertain_rate_and_requirement_matches_the_integral(assess, sd):
    low, high = 2e6 * np.exp(sd * stats.norm.ppf([0.05, 0.95]))
    areas = f"river,area,eggs_required,p05,p95\nR,1e6,2e6,{low},{high}\n"
    run = assess(**OLDER_ONLY, exploitation=rate(0.25), spawning_areas=areas)

    def met(z):
        needed = 2e6 * np.exp(sd * z) / 5000
        return stats.norm.pdf(z) * stats.norm.cdf(logit(min(100 / needed, 1)), logit(0.2), 0.25)

    assert run.stock_status["p_met"].item() == pytest.approx(integrate.quad(met, -6, 6)[0], abs=0.01)


def test_two_ages_and_their_sexes_match_a_plain_simulation(assess):
    limits = [100 * expit(logit(p) + 0.3 * stats.norm.ppf([0.5, 0.05, 0.95])) for p in (0.1, 0.2)]
    run = assess(
        adult_catches="river,year,grilse,msw\nR,2020,6,4\n",
        exploitation=pd.DataFrame(limits, columns=["percent", "p05", "p95"]).assign(river="R", size=["grilse", "msw"]),
        adult_biology="river,size,female_percent,eggs_per_fish\nR,grilse,40,1200\nR,msw,70,4900\n",
        spawning_areas="river,area,eggs_required\nR,1e5,1.4e5\n",
    )
    rng = np.random.default_rng(0)
    rates = expit(rng.multivariate_normal(logit([0.1, 0.2]), [[0.09, 0.045], [0.045, 0.09]], 50_000))
    eggs = rng.binomial(np.rint([6, 4] / rates).astype(int), [0.4, 0.7]) @ [3000, 7000]
    assert run.stock_status["p_met"].item() == pytest.approx(np.mean(eggs >= 1.4e5), abs=0.02)


def test_an_uncertain_requirement_reaches_counted_returns_and_the_advice(analyse):
    runs = "river,year,size,returns,p05,p95\n" + "".join(f"R,{year},msw,500,500,500\n" for year in range(2015, 2021))
    areas = "river,area,eggs_required,p05,p95\nR,1e6,2e6,1.5e6,2.5e6\n"
    run = analyse(adult_runs=runs, spawning_areas=areas, **OLDER_ONLY)
    assert [*run.stock_status["p_met"], *run.harvest_outlook["p_met"]] == pytest.approx([0.95] * 7, abs=0.01)


def test_the_mean_is_over_calendar_years_and_a_limit_belongs_to_the_better_category(assess):
    catches = {2010: 200, 2011: 200, 2012: 200, 2013: 10, 2014: 200, 2015: 10, 2016: 10, 2020: 200}
    run = assess(
        adult_catches=pd.DataFrame({"river": "R", "year": catches.keys(), "grilse": 0, "msw": catches.values()})
    )
    assert run.stock_status["years"].tolist() == [1, 2, 3, 4, 5, 5, 5, 2]
    assert run.stock_status["mean_p_met"].tolist() == pytest.approx([1, 1, 1, 0.75, 0.8, 0.6, 0.4, 0.5])
    assert run.stock_status["category"].tolist() == [1, 1, 1, 2, 1, 2, 3, 3]


def test_the_narrowest_rate_wins_a_closed_year_has_no_status_and_a_count_wins_over_the_catch(assess):
    run = assess(
        adult_catches=CATCH + "R,2021,200,100\nR,2022,0,0\nR,2023,200,100\n",
        exploitation="river,year,size,percent\nAll,,all,10\nR,2021,msw,50\nR,2022,all,0\n",
        adult_runs="river,year,size,returns\nR,2023,1sw,77\nR,2023,msw,33\n",
    )
    assert run.adult_series.query("measure == 'returns'")["value"].tolist() == pytest.approx(
        [2000, 2000, 77, 1000, 200, 33]
    )
    assert "no exploitation rate above 0 for both grilse and older fish in 1 year (2022)" in run.said
    assert run.stock_status["category"].isna().all() and "has no limits in 2 years" in run.said


def test_a_catch_aged_by_weight_has_a_status(analyse):
    files = {name: text for name, text in FILES.items() if name != "adult_catches"}
    weights = "river,year,weight,count\nR,2020,2,200\nR,2020,5,100\n"
    run = analyse({"adults": {"weight_breaks": {"R": 3.5}}}, adult_weights=weights, **files)
    assert run.stock_status["percent"].item() == pytest.approx(112.5)


def test_advice_from_a_catch_carries_the_error_of_the_rate(assess):
    catches = "river,year,grilse,msw\n" + "".join(f"R,{year},0,190\n" for year in range(2015, 2021))
    run = assess(adult_catches=catches, exploitation=rate(0.25), harvest_plan="river,size,harvest\nR,msw,10\n")
    expected = stats.norm.cdf(logit(190 / 800), logit(0.2), 0.25)
    assert run.harvest_outlook["p_met"].item() == pytest.approx(expected, abs=0.015)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"exploitation": "river,size,percent\nR,all,0.15\n"}, "line 2, column percent: None of this river's rates"),
        ({"exploitation": RATES.replace("R,", "Q,")}, "has an exploitation rate but no catch"),
        ({"exploitation": "river,size,percent\nR,grilse,10\n"}, "no exploitation rate above 0 for both"),
        ({"exploitation": RATES + "R,3sw,30,30,30\n"}, "several rates for the same fish"),
        ({"exploitation": "river,size,percent,p05,p95\nR,all,10,12,15\n"}, "one on each side of the rate"),
        ({"adult_biology": FILES["adult_biology"] + "R,3sw,9000\n"}, "has only grilse and older fish"),
        ({"adult_biology": "river,size,eggs_per_fish\nR,msw,5000\n"}, "are not known: grilse"),
        ({"spawning_areas": "river,area\nQ,1e6\n"}, "does not cover R"),
    ],
)
def test_what_cannot_be_trusted_gives_a_warning_and_no_category(assess, files, words):
    run = assess(**files)
    assert words in run.said and not run.errors
    assert run.stock_status["category"].isna().all()


@pytest.mark.parametrize(
    ("files", "spawners", "complete"),
    [
        ({}, [900 - 150 - 5, 300 - 21, 100 - 7], True),
        ({"adult_removals": REMOVALS + "R,2020,Rods,1sw,150,\nR,2020,Net,3sw,9,\n"}, [745, 279, 84], True),
        ({"adult_catches": FATES + "R,2020,10,0,\n"}, [745, 279, 93], False),
    ],
)
def test_fish_that_anglers_killed_are_taken_from_a_counted_run_too(assess, files, spawners, complete):
    runs = "river,year,size,returns\nR,2020,1sw,900\nR,2020,2sw,300\nR,2020,3sw,100\n"
    run = assess({"harvest": {"release_mortality": 10}}, **{"adult_catches": FATES, "adult_runs": runs} | files)
    assert run.escapement["spawners"][:3].tolist() == pytest.approx(spawners)
    assert set(run.escapement["removals_complete"]) == {complete}


def test_one_rate_that_is_written_as_a_fraction_is_not_used(assess):
    run = assess(
        adult_catches=CATCH + "R,2021,200,100\nR,2022,20,10\n",
        exploitation="river,year,size,percent\nR,2020,all,15\nR,2021,all,0.15\nR,2022,all,0.9\n",
    )
    assert run.stock_status["year"].tolist() == [2020, 2022]
    assert "line 3, column percent: This rate is far below" in run.said
