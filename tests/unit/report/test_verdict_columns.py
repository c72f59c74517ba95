"""The verdicts that the report words are columns of the result tables."""

import numpy as np
import pandas as pd
import pytest
from juveniles import catches, run, site_list

from salmostat.adults import in_season
from salmostat.adults.forecast_record import AnnualRecord, Forecast
from salmostat.adults.hindcasts import Trial, score
from salmostat.adults.regression import misfit, regress, residual_checks
from salmostat.core.problems import Problems
from salmostat.populations.open_population import open_population
from salmostat.report.blocks.phrases import change_sentence
from salmostat.schema.config.adults import Adults
from salmostat.schema.config.populations import OpenPopulation
from salmostat.status.rod_catch import catch_fits
from salmostat.survey.contrasts import with_contrasts

pytestmark = pytest.mark.slow


def change(folder, before, after, first_site=0, **files):
    rows = [(f"S{at}", "2020-08-15", count) for at, count in enumerate(before)]
    rows += [(f"S{at}", "2021-08-15", count) for at, count in enumerate(after, first_site)]
    table = pd.DataFrame(rows, columns=["site", "date", "count"]).assign(species="trout", lifestage="fry", area=100)
    done = run(folder, {"capture": {"probability": 0.5}}, catches=table, **files)
    return done.tables["changes"].query("scale == 'national'")


LOW, HIGH = [10, 12, 9, 11, 13], [100, 104, 98, 101, 95]


@pytest.mark.parametrize(
    ("before", "after", "clear", "words"),
    [
        (LOW, HIGH, True, "rose by 805%."),
        (HIGH, LOW, True, "fell by 89%."),
        (LOW, [13, 9, 12, 10, 12], False, "showed no clear change (+2%)."),
        (LOW[:4], HIGH[:4], False, "this may be chance."),
        ([0] * 5, [0] * 5, False, "were absent in both years."),
    ],
)
def test_a_change_is_clear_when_it_is_beyond_chance_at_five_sites(tmp_path, before, after, clear, words):
    rows = change(tmp_path, before, after)
    assert rows[["clear", "sites_differ"]].to_numpy().tolist() == [[clear, False]]
    assert change_sentence(rows).endswith(words)


def test_only_a_design_allows_for_a_change_of_sites(tmp_path):
    assert change(tmp_path, LOW, HIGH, 2)["sites_differ"].tolist() == [True]
    design = pd.DataFrame({"site": [f"S{at}" for at in [*range(5), *range(2, 7)]], "year": [2020] * 5 + [2021] * 5})
    rows = change(tmp_path, LOW, HIGH, 2, design=design.assign(stratum="A", weight=1), sites=site_list(7))
    assert rows["sites_differ"].tolist() == [False]


@pytest.mark.parametrize(("sites", "few"), [(9, True), (10, False)])
def test_a_capture_model_from_under_ten_visits_is_marked(tmp_path, sites, few):
    assert run(tmp_path, catches=catches(sites)).tables["capture_fit"]["few_visits"].tolist() == [few]


def test_the_ends_of_each_scale_are_compared_where_they_have_five_sites():
    rows = [
        *[("order", "1", 5, 30), ("order", "10", 5, 20), ("order", "11", 4, 90), ("order", "2", 9, 31)],
        *[("region", "East", 5, 21), ("region", "North", 4, 1), ("region", "West", 5, 20), ("stratum", "A", 9, 99)],
    ]
    means = pd.DataFrame(rows, columns=["scale", "name", "n", "mean"]).assign(frame="surveyed", variable="pool")
    means = means.assign(lower=means["mean"] - 1, upper=means["mean"] + 1)
    lone = means.head(1).assign(year=2021)
    table = with_contrasts(pd.concat([means.assign(year=2020), lone], ignore_index=True))
    compared = table.dropna(subset="compared_with")[["name", "compared_with", "clear"]]
    assert compared.to_numpy().tolist() == [["10", "1", True], ["East", "West", False]]
    assert table["clear"].sum() == 1
    assert not with_contrasts(lone)["clear"].any()
    assert with_contrasts(lone.head(0)).empty


@pytest.mark.parametrize(
    ("means", "relation"),
    [
        ([1, 2, 3, 4, 5, 6, 7, 9], "positive"),
        ([9, 7, 6, 5, 4, 3, 2, 1], "negative"),
        ([1, 2, 3, 4, 4, 3, 2, 1], "little"),
        ([1, 2, 3, 4, 5, 6, 7], "too_few_points"),
        ([1] * 8, "blank"),
    ],
)
def test_the_relation_of_juveniles_to_rod_catch(means, relation):
    pairs = pd.DataFrame({"mean": means, "catch": range(len(means)), "scale": "national", "lifestage": "fry"})
    assert catch_fits(pairs.assign(used=True), Problems())[0]["relation"].fillna("blank").tolist() == [relation]


def test_misfit_names_the_checks_that_fail():
    assert misfit([0.01, 0.05, 0.049, np.nan]) == "autocorrelation, curvature"
    assert misfit([0.5, 0.01, 0.5, 0.01]) == "uneven variance, non-normal"
    assert misfit([0.5] * 4) == "none"
    x = np.arange(20.0)
    assert "curvature" in misfit(residual_checks(regress(x**2, {"x": x})))
    assert misfit(residual_checks(regress(2 * x, {"x": x}))) is None


@pytest.mark.parametrize(("held", "level", "narrow"), [(7, 90, True), (8, 90, False), (7, 80, False)])
def test_intervals_are_too_narrow_well_under_their_level(held, level, narrow):
    actual = np.array([5.0] * held + [50.0] * (10 - held))
    years, found = np.arange(11), {"mean": Forecast(np.tile([4.0, 0, 9, *np.linspace(0, 9, 33)], (11, 1)), 5, "")}
    record = AnnualRecord(years, np.append(actual, np.nan), np.full(11, np.nan))
    assert (
        score(Trial(record, years, np.array([0.5, 0.05, 0.95]), np.zeros(11), found))["mean"].too_narrow(level)
        == narrow
    )


@pytest.mark.parametrize(
    ("counted", "beats"), [([1, 2, 3, 4, 15, 16, 17, 18], True), ([15, 16, 17, 18, 1, 2, 3, 4], False)]
)
def test_an_in_season_rule_beats_guessing_only_if_counts_follow_the_run(counted, beats):
    years = pd.DataFrame({"river": "R", "size": "grilse", "year": range(2010, 2018)})
    counts = years.assign(fence="F", count=counted, date=pd.NaT, unfinished=False)
    series = years.assign(name="all", measure="returns", value=range(100, 900, 100))
    assert in_season.advise(counts, series, Adults(), Problems())[0]["beats_guess"].tolist() == [beats]


def test_a_poor_fit_shows_behind_a_graver_doubt_and_effective_sizes_are_classed():
    # Catches that swing this much cannot come from one capture probability.
    caught = {2001: range(60), 2002: [0, 100], 2003: [1, 2, *range(200, 290)], 2004: [200], 2005: range(289, 360)}
    encounters = pd.DataFrame([(str(fish), year) for year in caught for fish in caught[year]], columns=["fish", "year"])
    encounters = encounters.assign(date=pd.NaT, **dict.fromkeys(["length", "mass", "x", "y"], np.nan))
    encounters = encounters.assign(source_file="e", source_line=2)
    result = open_population(encounters, OpenPopulation(), np.random.default_rng(1), Problems())
    assert result.fit.loc[0, "poor_fit"]
    assert result.fit.loc[0, "status"] not in ("ok", "poor_fit")
    sizes = result.years["effective_size"]
    expected = np.select([sizes < 50, sizes < 500], ["under_50", "under_500"], "at_least_500")
    assert result.years["effective_size_class"].tolist() == expected.tolist()
