"""What the tag estimates of adults and smolts say of their own weak points, and how strata are read and pooled."""

import numpy as np
import pytest
from scipy.stats import chi2_contingency, hypergeom

from salmostat.adults.labels import in_season_order
from salmostat.adults.mark_recapture import Experiment, estimate, resample
from salmostat.adults.tag_checks import assumptions, weak_strata
from salmostat.schema.config.adults import Adults

EXACT = {"adults": {"resamples": 500, "tag_loss": [0, 0]}}


def experiment(tagged, catch, recaptures):
    release, recovery = ([("all", f"w{at + 1}") for at in range(len(side))] for side in (tagged, catch))
    return Experiment(release, recovery, *(np.array(values, float) for values in (tagged, catch, recaptures)))


def rows(head, *lines):
    return f"river,year,{head}\n" + "".join(f"R,2024,{line}\n" for line in lines)


def chosen(run):
    return run.return_estimators.query("chosen").iloc[0]


@pytest.mark.parametrize("estimator", ["schaefer", "darroch", "petersen"])
@pytest.mark.parametrize(
    ("tagged", "catch", "recaptures"),
    [([200], [21], [[20]]), ([50], [50], [[50]]), ([30], [400], [[29]]), ([200, 90], [30, 60], [[25, 5], [2, 50]])],
)
def test_no_run_is_less_than_the_fish_handled(estimator, tagged, catch, recaptures):
    tags, handled = experiment(tagged, catch, recaptures), sum(tagged) + sum(catch) - np.sum(recaptures)
    draws, _ = resample(tags, estimator, (0, 0.2), 500, np.random.default_rng(0))
    assert min(draws.sum(axis=0).min(), estimate(tags, estimator, 0.2).sum()) >= handled - 1e-9


@pytest.mark.parametrize(("tagged", "catch", "recaptured"), [(200, 21, 20), (600, 80, 40)])
def test_a_mostly_tagged_catch_has_the_limits_of_the_hypergeometric_likelihood(tagged, catch, recaptured):
    runs = np.arange(tagged + catch - recaptured, 4000)
    weight = hypergeom.pmf(recaptured, runs, tagged, catch).cumsum()
    exact = runs[np.searchsorted(weight / weight[-1], [0.05, 0.5, 0.95])]
    draws, _ = resample(
        experiment([tagged], [catch], [[recaptured]]), "schaefer", (0, 0), 20_000, np.random.default_rng(0)
    )
    assert np.quantile(draws, [0.05, 0.5, 0.95]) == pytest.approx(exact, rel=0.04)


def test_weak_strata_are_named_on_either_side_and_only_where_they_matter():
    weekly = experiment([400, 400, 400, 20], [500, 500, 500, 10], np.diag([40, 1, 40, 2]))
    assert weak_strata(weekly, "schaefer") == {"w2": (1, pytest.approx(200_000 / 210_100))}
    assert weak_strata(weekly, "petersen") == {}
    assert list(weak_strata(experiment([400, 400], [900], [[60], [2]]), "schaefer")) == ["w2"]


def test_the_assumptions_are_tested_and_one_of_them_is_enough():
    tags = experiment([1500, 300], [1200, 700], [[180, 30], [0, 15]])
    tables = [[210, 1290], [15, 285]], [[180, 1020], [45, 655]]
    expected = [chi2_contingency(table, correction=False).pvalue for table in tables]
    assert assumptions(tags, "schaefer") == pytest.approx((*expected, True))
    assert not assumptions(tags, "darroch").may_be_biased
    assert not assumptions(experiment([1500, 300], [1200, 700], [[180, 30], [0, 42]]), "schaefer").may_be_biased
    apart = experiment([1000, 1000], [1000, 1000], np.diag([30, 200]))
    assert [assumptions(apart, name).may_be_biased for name in ("schaefer", "petersen")] == [False, True]


@pytest.mark.parametrize(
    ("given", "order"),
    [
        ("w10 w2 w9", "w2 w9 w10"),
        ("august july june", "june july august"),
        ("late early mid", "early mid late"),
        ("51 52 1 2", "51 52 1 2"),
        ("2024-06-01 2024-05-25", "2024-05-25 2024-06-01"),
        ("first second last", "first second last"),
    ],
)
def test_seasons_come_in_order_of_time(given, order):
    assert in_season_order(given.split(), Adults()) == order.split()


@pytest.mark.parametrize(
    ("lines", "fish"),
    [
        (["w10,200,200,80", "w1,0,400,0", "w3,500,600,50", "w2,500,300,25"], 700 * 20 + 6000 + 500),
        (["first,0,400,0", "next,500,300,25", "last,200,200,80"], 700 * 20 + 500),
        (["1,200,200,20", "2,0,0,0", "3,0,0,0", "4,0,400,0", "5,500,300,25"], 2000 + 700 * 20),
    ],
)
def test_a_stratum_with_no_tags_joins_its_neighbour_in_time(analyse, lines, fish):
    run = analyse(EXACT, tag_matrix=rows("season,tagged,catch,recaptured", *lines))
    assert chosen(run)["without_tag_loss"] == pytest.approx(fish)


@pytest.mark.parametrize(("a", "b"), [("1-2", "12"), ("1-2", "1.2"), ("w1+", "w1")])
def test_names_that_differ_only_in_punctuation_keep_their_columns(analyse, a, b):
    run = analyse(EXACT, tag_matrix=rows(f"season,tagged,catch,{b},{a}", f"{a},300,400,0,30", f"{b},100,100,20,0"))
    assert chosen(run)["without_tag_loss"] == pytest.approx(4000 + 500)


def test_no_tag_in_the_records_is_an_untagged_fish(analyse):
    lines = ["06-01,tagged,1,", "06-01,tagged,2,", "06-01,tagged,no tag,", "06-05,caught,1,", "06-05,caught,no tag,9"]
    run = analyse(EXACT, tag_records="river,date,event,tag,count\n" + "".join(f"R,2020-{line}\n" for line in lines))
    assert chosen(run)["without_tag_loss"] == 2 * 10 / 1 and not run.errors


def test_each_size_has_its_own_petersen_estimate(analyse):
    run = analyse(EXACT, tag_matrix=rows("size,tagged,catch,recaptured", "small,400,600,80", "large,300,100,15"))
    assert run.petersen_by_size[["size", "without_tag_loss"]].to_numpy().tolist() == [["small", 3000], ["large", 2000]]
    assert chosen(run)["without_tag_loss"] == pytest.approx(700 * 700 / 95)
    assert "recaptured at different rates" in run.said


def test_catch_per_rod_day_uses_only_the_catches_with_an_effort(analyse):
    run = analyse(adult_catches=rows("grilse,msw,rod days", "30,10,100", "10,10,300", "500,500,"))
    assert run.catch_per_effort[["grilse_per_rod_day", "msw_per_rod_day"]].to_numpy().tolist() == [[0.1, 0.05]]
    assert "line 4, column effort" in run.said


@pytest.mark.parametrize(
    ("lines", "smolts", "words"),
    [
        (["w1,500,400,20,no", "w2,1000,400,80,no", "Total,1500,800,100,no"], 15_000, "total of other rows"),
        (["w3,1000,400,80,no", "w1,100,,,", "w2,500,400,20,no"], 600 * 20 + 5000, "pools catches in w1 + w2"),
        (["w1,500,400,2,no", "w2,1000,400,80,no"], 105_000, "stratum w1 makes 95%"),
        (["w1,500,,,", "w2,1000,,,", "w4,200,,,"], 1700, "no row for period 3"),
        ([",2400,2000,400,"], 10_000, "this same trap"),
        ([",2400,2000,400,no"], 12_000, ""),
        ([",2200,1000,200,yes"], 10_000, ""),
        ([",2200,1000,200,"], 11_000, "counted twice"),
    ],
)
def test_smolt_traps(analyse, lines, smolts, words):
    run = analyse(EXACT, smolts=rows("season,count,tagged,recaptured,same_trap", *lines))
    assert run.smolt_runs["smolts"].tolist() == pytest.approx([smolts])
    assert words in run.said if words else not run.said


@pytest.mark.parametrize("week", ["w2,,400,80", "w2,1000,40,80"])
def test_a_bad_week_leaves_no_smolt_run_rather_than_part_of_one(analyse, week):
    run = analyse(EXACT, smolts=rows("season,count,tagged,recaptured", "w1,500,400,20", week))
    assert run.smolt_runs.empty and "line 3" in run.said
