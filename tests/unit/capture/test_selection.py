import numpy as np
import pandas as pd
import pytest
from fishing import fished, visits_table

from salmostat.capture import selection
from salmostat.core.formula import parse_formula
from salmostat.core.problems import Problems

START = "lifestage * pass + team + C(year) + s(altitude) + s(gradient) + s(doy)"
SCOPE = "lifestage * (pass + s(altitude) + s(gradient) + s(doy) + noise) + team + C(year)"


@pytest.fixture(scope="module")
def samples():
    rng = np.random.default_rng(1)
    table = visits_table(rng, 700).assign(noise=np.repeat(rng.normal(size=700), 2))
    parr = table["lifestage"] == "parr"
    logit = 0.6 * parr + (table["year"] - 2010) / 30 - ((table["doy"] - 230) / 70) ** 2
    return fished(rng, table, logit - (1 + parr) * table["altitude"] / 700 + 0.8, later=-0.3)


def choose(samples, threads=1, problems=None):
    return selection.select(samples, parse_formula(START), parse_formula(SCOPE), None, threads, problems or Problems())


def test_selection_finds_the_true_terms_and_leaves_out_noise(samples):
    formula, path = choose(samples)
    assert set(formula) == set(parse_formula("lifestage * altitude + pass + year + s(doy)"))
    taken = path[path["chosen"]]
    assert taken["bic"].is_monotonic_decreasing
    assert {"C(year) to s(year)", "s(year) to year", "add altitude:lifestage", "drop team"} <= set(taken["move"])
    first_moves = set(path.loc[path["step"] == 1, "move"])
    assert not first_moves & {"drop lifestage", "drop pass", "drop s(doy)", "drop doy", "add lifestage:noise"}
    pd.testing.assert_frame_equal(choose(samples, threads=2)[1], path, check_exact=True)


def test_a_candidate_that_fails_is_skipped_and_logged(samples, monkeypatch):
    real = selection.estimate

    def failing(design, *rest):
        if "noise" in design.labels:
            raise np.linalg.LinAlgError
        return real(design, *rest)

    monkeypatch.setattr(selection, "estimate", failing)
    problems = Problems()
    _, path = choose(samples.iloc[:300], problems=problems)
    assert path.loc[path["move"] == "add noise", "bic"].isna().all()
    assert ["'add noise'" in problem.problem for problem in problems] == [True]
