import numpy as np
import pandas as pd
import pytest
from scipy import stats

from salmostat.schema.config.adults import AdultKeys

RUNS = "river,year,size,returns,p05,p95\nR,2020,small,1000,1000,1000\nR,2020,large,500,500,500\n"
BIOLOGY = "river,size,eggs_per_fish\nR,small,1000\nR,large,6000\n"
AREAS = "river,area\nR,1000000\n"
REMOVALS = "river,year,fishery,size,count\n"
# Steady returns have forecasts without error, so the advice can be worked by hand.
STEADY = "river,year,size,returns\n" + "".join(f"R,{y},small,1000\nR,{y},large,500\n" for y in range(2015, 2021))
PLAN = (
    "river,season,size,harvest,angling_percent,release_mortality,run_percent,eggs_per_fish\n"
    "R,late,small,0,10,1,40,500\nR,early,small,100,20,5,60,1000\nR,early,large,50,20,5,50,\nR,late,large,0,10,,50,\n"
)


def test_removals_spawners_and_eggs_by_hand(analyse):
    removals = REMOVALS + "r,2020,Net,Small,300\nR,2020,Rod,small,100\nR,2020,Rod,large,100\n"
    run = analyse(adult_runs=RUNS, adult_biology=BIOLOGY, spawning_areas=AREAS, adult_removals=removals)
    assert run.escapement["spawners"].tolist() == [600, 400, 1000]
    assert run.conservation["eggs_per_m2"].tolist() == pytest.approx([4.0, 3.0])
    assert run.conservation["percent"].tolist() == pytest.approx([400 / 2.4, 125])
    assert run.conservation_requirements["msw_required"].item() == pytest.approx(400)
    assert run.fishery_removals["returns_percent"].tolist() == [30, 20, 10]


def test_unknown_removals_are_not_taken_as_none(analyse):
    run = analyse(adult_runs=RUNS, adult_biology=BIOLOGY, spawning_areas=AREAS)
    assert run.escapement["spawners"].isna().all()
    assert run.conservation["stage"].tolist() == ["returns"]


def test_removals_above_returns_cost_only_that_rivers_spawners(analyse):
    runs = RUNS + "Q,2020,small,80,,\n"
    run = analyse(adult_runs=runs, adult_removals=REMOVALS + "R,2020,Net,large,700\nQ,2020,Net,small,30\n")
    assert "line 2, column count: In R in 2020, 700 large fish were removed but about 500 returned" in run.said
    assert run.escapement.dropna(subset="spawners")[["river", "spawners"]].to_numpy().tolist() == [["Q", 50]] * 2
    assert not run.errors


def test_the_chance_of_conservation_follows_the_given_limits(analyse):
    runs = "river,year,size,returns,p05,p95\nR,2020,large,500,400,700\nR,2021,large,500,,\n"
    run = analyse(adult_runs=runs, adult_biology=BIOLOGY, spawning_areas=AREAS)
    bounded, bare = run.conservation["p_met"]
    assert bounded == pytest.approx(0.95, abs=0.01)  # the requirement is 400 fish
    assert np.isnan(bare)


def test_all_sub_areas_at_once_matches_the_binomial(analyse):
    areas = "river,sub_area,area\nR,Upper,600000\nR,Lower,600000\nR,,1200000\n"
    run = analyse(
        adult_runs=RUNS.replace("R,2020,small,1000,1000,1000\n", ""), adult_biology=BIOLOGY, spawning_areas=areas
    )
    whole = run.conservation.iloc[0]
    # Each half needs 240 of the 500 fish. Half a fish either way is the normal curve's error.
    inside = [stats.binom.cdf(260, 500, 0.5) - stats.binom.cdf(low, 500, 0.5) for low in (240, 239)]
    assert whole["p_met"] == 1
    assert inside[0] - 0.02 < whole["p_met_sub_areas"] < inside[1]
    assert "taken for their total" in run.said
    needed = run.conservation_requirements.iloc[0]
    assert needed["msw_p90"] == pytest.approx(480)
    n = needed["msw_p90_sub_areas"]
    assert 2 * stats.norm.cdf((n / 2 - 240) / np.sqrt(n / 4)) - 1 == pytest.approx(0.9, abs=0.01)


def test_a_branch_without_habitat_leaves_the_river_unjudged(analyse):
    runs = "river,branch,year,size,returns\nR,A,2020,large,500\nR,B,2020,large,300\n"
    run = analyse(adult_runs=runs, adult_biology=BIOLOGY, spawning_areas="river,branch,area\nR,A,1000000\n")
    assert run.conservation["name"].tolist() == ["A"]
    assert "does not cover R (B) and R" in run.said


def test_a_year_that_lacks_a_size_group_has_no_eggs(analyse):
    run = analyse(adult_runs=RUNS + "R,2021,small,900,,\n", adult_biology=BIOLOGY)
    assert set(run.egg_deposition["year"]) == {2020}
    assert "lacks a size group" in run.said


def test_traits_of_single_fish(analyse):
    rng = np.random.default_rng(0)
    fish = pd.DataFrame({"river": "R", "date": "2020-07-21", "length": (64 + rng.gamma(3, 4, 200)).round(1)})
    fish = fish.assign(sex=["F", "f", "male", "?"] * 50, origin=["wild"] * 190 + ["hatchery"] * 10)
    fish["previous_spawner"] = ["yes"] * 40 + ["no"] * 160
    run = analyse({"adults": {"fecundity": {"large": {"intercept": 1, "slope": 2}}}}, adult_samples=fish)
    row = run.adult_traits.set_index("season").loc["early"]
    eggs = np.e * (fish["length"][fish["sex"].str.lower() == "f"] ** 2).mean() * 2 / 3
    expected = [
        fish["length"].mean(),
        fish["length"].std(),
        stats.skew(fish["length"], bias=False),
        200 / 3,
        20,
        5,
        eggs,
    ]
    columns = ["length", "length_sd", "length_skew", "female_percent", "previous_spawner_percent", "hatchery_percent"]
    assert row[[*columns, "eggs_per_fish"]].tolist() == pytest.approx(expected)
    assert (row["size"], row["n"], row["sexed"]) == ("large", 200, 150)


def test_angling_rules_by_hand(analyse):
    run = analyse(adult_runs=STEADY, adult_biology=BIOLOGY, spawning_areas=AREAS, harvest_plan=PLAN)
    eggs, netted = 1000 * 800 + 500 * 6000, 100 * 1000 + 50 * 6000
    early = {"closed": 0, "release": 900 * 0.2 * 0.05 * 1000, "retention": 900 * 0.2 * 1000}
    late = {"closed": 0, "release": 900 * 0.1 * 0.01 * 500, "retention": 900 * 0.1 * 500}
    assert len(run.angling_rules) == 9
    for rule in run.angling_rules.itertuples():
        large = 450 * 6000 * (0.2 * 0.05 * (rule.opening != "closed") + 0.1 * 0.03 * (rule.mid_season != "closed"))
        lost = netted + early[rule.opening] + late[rule.mid_season] + large
        assert rule.egg_loss_percent == pytest.approx(100 * lost / eggs)


def test_the_grid_by_hand(analyse):
    run = analyse(adult_runs=STEADY, adult_biology=BIOLOGY, spawning_areas="river,area\nR,1500000\n")
    grid = run.harvest_grid
    lost = 1000 * grid["grilse"] + 6000 * grid["msw"]
    assert grid["egg_loss_percent"].tolist() == pytest.approx((lost / 4e4).tolist())
    assert grid["p_met"].tolist() == (4e6 - lost >= 3.6e6).tolist()


def test_a_harvest_cannot_take_more_than_the_run(analyse):
    plan = "river,size,harvest\nR,small,5000\n"
    run = analyse(adult_runs=STEADY, adult_biology=BIOLOGY, harvest_plan=plan)
    assert run.harvest_scenarios["egg_loss_percent"].max() == pytest.approx(25)
    assert run.harvest_scenarios["p_met"].isna().all()


def test_three_branches_and_size_groups_add_up_to_the_river(analyse):
    sizes = {"1SW": (600, 1000), "2SW": (300, 5000), "3SW": (100, 9000)}
    rows = [
        ("R", branch, year, size, n) for branch in "ABC" for year in range(2015, 2021) for size, (n, _) in sizes.items()
    ]
    run = analyse(
        {"harvest": {"scenarios": {"Old fish": {"harvest_percent": {"3SW": 50, "4sw": 1}}}}},
        adult_runs=pd.DataFrame(rows, columns=["river", "branch", "year", "size", "returns"]),
        adult_biology=pd.DataFrame(
            [("R", size, eggs) for size, (_, eggs) in sizes.items()], columns=["river", "size", "eggs_per_fish"]
        ),
        spawning_areas="river,branch,area\nR,A,1e6\nR,B,1e6\nR,C,1e6\n",
        harvest_plan="river,branch,size,harvest\nR,A,3SW,20\nR,B,3SW,40\nR,C,2SW,10\n",
    )
    assert run.harvest_scenarios.set_index("name")["egg_loss_percent"].to_dict() == pytest.approx(
        {"A": 3, "B": 6, "C": 0, "all": 3}
    )
    assert "names the size group '4sw'" in run.said


def test_catches_alone_give_no_harvest_advice(analyse):
    catches = "river,year,grilse,msw\n" + "".join(f"R,{year},100,50\n" for year in range(2010, 2021))
    run = analyse(adult_catches=catches, adult_biology=BIOLOGY, harvest_plan=PLAN)
    assert run.harvest_outlook.empty
    assert "R has no series of returns" in run.said


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"adult_runs": "river,year,size,returns,spawners\nR,2020,small,10,20\n"}, "more spawners than fish"),
        ({"adult_runs": "river,year,size,returns,p05,p95\nR,2020,small,10,12,20\n"}, "one on each side"),
        ({"adult_biology": "river,size,female_percent\nR,large,0.8\n"}, "look like fractions"),
        ({"harvest_plan": PLAN.replace(",60,", ",70,")}, "do not add up to 100%"),
        ({"harvest_plan": PLAN.replace("100,20,", "100,95,")}, "would catch over 100%"),
        (
            {"smolts": "river,year,count,tagged,recaptured\nR,2020,500,10,20\n"},
            "More tags were recaptured than released",
        ),
        ({"smolts": "river,year,count\nR,2019,600\n", "adult_runs": RUNS}, "More adults returned than smolts"),
        ({"adult_removals": REMOVALS + "R,2020,Net,medium,5\n", "adult_runs": RUNS}, "no returns for 'medium'"),
        ({"harvest_plan": "river,size,angling_percent\nR,small,0.3\n"}, "look like fractions"),
        ({"smolts": "river,year,count,tagged,recaptured\nR,2020,500,99,20\nR,2021,400,,\n"}, "no tags, though others"),
        ({"adult_biology": "river,size,female_percent,eggs_per_fish\nR,large,50,6\n"}, "would carry 12 eggs"),
        ({"adult_runs": RUNS, "adult_biology": BIOLOGY, "spawning_areas": "river,area\nR,10000\n"}, "400 eggs per m²"),
        (
            {"adult_runs": "river,branch,year,size,returns\nR,A,2020,small,9\nR,B,2020,small,9\nR,B,2020,large,9\n"},
            "other parts of the river have",
        ),
        ({"adult_runs": "river,branch,year,size,returns\nR,A,2020,small,9\nR,B,2021,small,9\n"}, "no returns for B"),
        (
            {"adult_runs": STEADY, "adult_biology": BIOLOGY, "harvest_plan": PLAN.replace("late", "fall")},
            "order: fall, early",
        ),
        (
            {
                "adult_runs": "river,year,size,returns\nR,2020,large,9\n",
                "adult_samples": "river,year,size,sex\nR,2020,large,m\n",
            },
            "under 10 fish",
        ),
    ],
)
def test_doubtful_input_is_a_warning(analyse, files, words):
    run = analyse(**files)
    assert words in run.said
    assert not run.errors


def test_an_estuary_catch_belongs_to_the_river_but_to_no_branch(analyse):
    run = analyse(
        adult_runs="river,branch,year,size,returns\nR,A,2020,large,500\nR,B,2020,large,300\n",
        adult_biology="river,branch,size,eggs_per_fish\nR,A,large,5000\nR,B,large,5000\n",
        adult_removals="river,year,fishery,size,count,below_traps\nR,2020,Net,large,40,yes\nR,2020,Rod,large,80,no\n",
    )
    fish = run.escapement.query("size == 'large'").set_index("name")[["returns", "spawners"]]
    assert fish.T.to_dict("list") == {"A": [500, 450], "B": [300, 270], "all": [840, 720]}
    assert run.egg_deposition.query("name == 'all' and size == 'all'")["eggs"].tolist() == [4.2e6, 3.6e6]


def test_a_removal_that_cannot_be_placed_in_a_branch_leaves_its_spawners_incomplete(analyse):
    run = analyse(
        adult_runs="river,branch,year,size,returns\nR,A,2020,large,500\nR,,2020,large,900\n",
        adult_removals="river,branch,year,fishery,size,count\nR,A,2020,Net,large,40\nR,,2020,Rod,large,80\n",
    )
    fish = run.escapement.query("size == 'large'").set_index("name")[["spawners", "removals_complete"]]
    assert fish.T.to_dict("list") == {"all": [780, True], "A": [460, False]}


def test_a_tag_estimate_without_sizes_does_not_spoil_a_series_by_size(analyse):
    run = analyse(adult_runs=STEADY, tag_matrix="river,year,tagged,catch,recaptured\nR,2021,100,500,25\n")
    assert run.forecasts.query("recommended")["forecast"].tolist() == [500, 1000]


def test_a_spreadsheets_totals_are_not_added_to_their_parts(analyse):
    run = analyse(
        adult_runs=RUNS + "R,2020,Total,1500,,\nR,2019,all,900,,\n",
        adult_removals=REMOVALS + "R,2020,Net,small,300\nR,2020,Net,all,300\nR,2020,TOTAL,small,300\n",
        spawning_areas="river,branch,area\nR,A,4e5\nR,B,6e5\nR,Total,1e6\n",
        adult_biology=BIOLOGY,
    )
    whole = run.escapement.query("size == 'all'")
    assert whole["returns"].tolist() == [900, 1500]
    assert whole["spawners"].iloc[-1] == 1200
    assert run.conservation["eggs_per_m2"].tolist() == pytest.approx([4.0, 3.7])


def test_a_removal_from_a_misspelt_branch_is_not_lost(analyse):
    run = analyse(
        adult_runs="river,branch,year,size,returns\nR,North,2020,large,500\nR,,2020,large,900\n",
        adult_removals="river,branch,year,fishery,size,count\nR,North,2020,Net,large,40\nR,Nort,2020,Rod,large,80\n",
    )
    assert run.escapement.query("size == 'large'")["removals_complete"].tolist() == [True, False]
    assert "name the branch 'Nort'" in run.said


@pytest.mark.parametrize("config", [{"adults": {"tag_loss": [0, 0.2]}}, {"harvest": {"release_mortality": 0.03}}])
def test_a_fraction_is_refused_as_a_percentage(config):
    with pytest.raises(ValueError, match="this is a percentage"):
        AdultKeys(**config)
