"""Our tag estimates beside those that SPAS, BTSPAS and JOLLY give for their own examples.

`pytest -s tests/reference/test_tagging_programs.py` prints the figures that the manual quotes.
"""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from support import SHARED, needs_shared

from salmostat.adults.labels import harmonise
from salmostat.adults.mark_recapture import estimate, resample
from salmostat.adults.tag_checks import assumptions, weak_strata
from salmostat.adults.tag_returns import experiment
from salmostat.core.problems import Problems
from salmostat.inputs.load import load_input
from salmostat.populations.open_population import open_population
from salmostat.schema.config.model import Config

pytestmark = [needs_shared, pytest.mark.slow]
DATA = SHARED / "data"


def read(name, **source):
    problems, config = Problems(), Config(inputs={name: source})
    table = load_input(name, config, DATA, problems)
    assert not problems.errors
    return table, config


@cache
def experiments(file):
    table, config = read("tag_matrix", path=f"stratified-petersen/{file}.csv")
    tally = harmonise({"tag_matrix": table}, config.adults)["tag_matrix"]
    return {f"{river} {year}": (rows, config.adults) for (river, year), rows in tally.groupby(["river", "year"])}


def published(data, model):
    table = pd.read_csv(DATA / "stratified-petersen/published.csv")
    return table[(table["data"] == data) & table["model"].str.startswith(model)].iloc[0]


def ours(name, tags, estimator):
    draws = resample(tags, estimator, (0, 0), 2000, np.random.default_rng(1))[0].sum(axis=0)
    fish, limits = estimate(tags, estimator).sum(), np.quantile(draws, [0.025, 0.975]).round()
    print(name, estimator, round(fish), round(draws.std()), limits, assumptions(tags, estimator).may_be_biased)
    return fish, draws.std()


@pytest.mark.parametrize("name", ["Conne 1991", "Conne 1992", "HarrisonF 2011"])
def test_spas(name):
    tags = experiment(*experiments("spas_conne_harrison")[name])
    pooled, stratified = published(name, "pooled Petersen"), published(name, "SPAS unpooled")
    fish, se = ours(name, tags, "petersen")
    assert fish == pytest.approx(pooled["estimate"], abs=1)
    assert se == pytest.approx(pooled["se"], rel=0.1)
    # SPAS pools differently, so its own error is the margin. Schaefer's estimate must be within it, or be flagged.
    agrees = pytest.approx(stratified["estimate"], abs=float(stratified["se"]))
    assert ours(name, tags, "schaefer")[0] == agrees or assumptions(tags, "schaefer").may_be_biased
    assert ours(name, tags, "darroch")[0] == agrees
    if name == "Conne 1992":  # which needs no pooling
        assert estimate(tags, "darroch").sum() == pytest.approx(stratified["estimate"], abs=1)


def test_btspas_on_the_conne():
    tags = experiment(*experiments("btspas_conne_1987_daily")["Conne daily 1987"])
    theirs = published("Conne 1987", "BTSPAS")
    print("Conne 1987", fish := estimate(tags, "schaefer").sum(), assumptions(tags, "schaefer"))
    assert theirs["lower95"] < fish < theirs["upper95"]


def test_btspas_on_the_trinity_once_the_week_that_we_name_loses_its_tags():
    tally, settings = experiments("btspas_trinity_weekly")["Trinity 2003"]
    ours("Trinity", experiment(tally, settings), "schaefer")
    assert list(weak_strata(experiment(tally, settings), "schaefer")) == ["41"]
    mended = experiment(tally.query("season != '41' or event == 'caught'"), settings)
    theirs = published("Trinity", "BTSPAS")
    assert theirs["lower95"] < ours("Trinity mended", mended, "schaefer")[0] < theirs["upper95"]


def fitted(**source):
    table, config = read("encounters", **source)
    result = open_population(table, config.open_population, np.random.default_rng(1), Problems())
    print(result.year_by_year.round(3), result.parameters.round(3), result.fit.T, sep="\n")
    return result


def test_jolly_on_the_auke_lake_cutthroat():
    result = fitted(path="jolly-seber/CutthroatAL.csv", columns={"fish": "id"}, counts="y{year}")
    jolly = pd.read_csv(DATA / "jolly-seber/CutthroatAL_program_JOLLY.csv")
    found = result.year_by_year.set_index("year").loc[jolly["year"]]
    assert found["abundance"].tolist() == pytest.approx(jolly["N"].tolist(), abs=0.01)
    assert found["se"].tolist() == pytest.approx(jolly["se"].tolist(), rel=0.005)


def test_the_dippers_of_lebreton_et_al():
    result = fitted(path="jolly-seber/dipper.csv", constants={"fish": "{row}", "year": "1981"})
    means = result.parameters.set_index("parameter")["mean"]
    assert means[["survival", "capture"]].tolist() == pytest.approx([0.560, 0.903], abs=0.02)
