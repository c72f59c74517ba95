import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from salmostat.core.problems import Problems, SalmostatError
from salmostat.schema.config.juveniles import SurveySettings
from salmostat.survey.estimates import Survey, survey_means
from salmostat.survey.sample import Sample
from salmostat.survey.variance import neighbourhood_weights


def literal_weights(xy, w):
    """The definition, with loops and a general least-squares solver."""
    n = len(w)
    ranked = [sorted(range(n), key=lambda j, i=i: (j != i, np.sum((xy[i] - xy[j]) ** 2), j)) for i in range(n)]
    hoods = [[j for j in ranked[i] if j in ranked[i][:4] or i in ranked[j][:4]] for i in range(n)]
    g = np.zeros((n, n))
    for i, hood in enumerate(hoods):
        g[i, hood] = (1 - np.arange(len(hood)) / len(hood)) * w[hood]
    g /= g.sum(axis=1, keepdims=True)
    rows, columns = np.nonzero(g)
    sums = np.vstack([np.eye(n)[rows].T, np.eye(n)[columns].T])
    g[rows, columns] += np.linalg.lstsq(sums, 1 - sums @ g[rows, columns])[0]
    return g


@pytest.mark.parametrize(("n", "grid"), [(4, 1000), (25, 1000), (25, 3), (150, 1000), (150, 9)])
def test_neighbourhood_weights_follow_the_definition_with_ties_and_shared_places(n, grid):
    rng = np.random.default_rng(n)
    xy, w = rng.integers(grid, size=(n, 2)).astype(float), rng.uniform(1, 9, n)
    g = neighbourhood_weights(xy, w)
    assert (g.toarray() if sparse.issparse(g) else g) == pytest.approx(literal_weights(xy, w), abs=1e-7)


def project(n, seed=0, **columns):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({"site": [f"P{number:05d}" for number in range(n)], "year": 2020, "stratum": "A"}).assign(
        x=rng.random(n), y=rng.random(n), weight=rng.uniform(1, 5, n), value=rng.gamma(2, size=n), variable=0
    )
    return table.assign(status="sampled", source_file="design.csv", source_line=table.index + 2).assign(**columns)


def means(table, strata=None, observed=None, **settings):
    sites = table.drop(columns=["year", "stratum", "weight", "status", "value"]).drop_duplicates("site")
    survey, problems = Survey(sites, table, strata, SurveySettings(**settings)), Problems()
    observed = table if observed is None else observed
    found = survey_means(observed[["year", "site", "variable", "value"]], survey, "fish", problems)
    assert found.shares @ observed["value"].to_numpy() == pytest.approx(found.table["mean"].to_numpy())
    return found.table.set_index(["frame", "scale", "name"]).sort_index(), "\n".join(map(str, problems))


NATIONAL = ("surveyed", "national", "all")


@given(st.integers(2, 40), st.integers(0, 999), st.floats(0.1, 100), st.floats(-5, 5))
def test_estimates_ignore_row_order_and_follow_a_change_of_units(n, seed, scale, shift):
    table = project(n, seed)
    other = table.sample(frac=1, random_state=seed).assign(
        value=lambda t: t["value"] * scale + shift, weight=lambda t: t["weight"] * 7
    )
    before, after = means(table)[0].loc[NATIONAL], means(other)[0].loc[NATIONAL]
    assert after["mean"] == pytest.approx(before["mean"] * scale + shift, abs=1e-9)
    assert after["se"] == pytest.approx(before["se"] * scale)


@pytest.mark.parametrize("table", [project(3, weight=2.0), project(30, weight=2.0, x=np.nan)])
def test_few_sites_or_no_coordinates_give_the_textbook_error(table):
    assert means(table)[0].loc[NATIONAL, "se"] == pytest.approx(table["value"].sem())


def test_weights_are_scaled_to_the_frame_and_thin_strata_are_reported():
    table = project(9, stratum=list("AAAAAABBC"), weight=1.0, value=[1, 1, 1, 3, 3, 9, 10, 9, 9], x=np.nan)
    table.loc[[5, 7, 8], "status"] = "not sampled"
    strata = pd.DataFrame({"year": 2020, "stratum": list("ABC"), "frame_km": [30, 10, 60], "region": "R"})
    found, said = means(table, strata.assign(source_file="strata.csv", source_line=[2, 3, 4]))
    assert found.loc[NATIONAL, "mean"] == pytest.approx((30 * 1.8 + 10 * 10) / 40)
    assert found.loc[NATIONAL, "se"] == pytest.approx(np.sqrt(30**2 * 1.2 / 5 + 10**2 * 1.2) / 40)
    assert "line 3, column stratum: Stratum 'B' has only one" in said
    assert "line 4, column stratum: Stratum 'C' has no sampled" in said


def test_a_site_visited_twice_counts_once():
    table = project(4, weight=1.0, value=[1.0, 2, 3, 4])
    found, _ = means(table, observed=pd.concat([table, table.head(1).assign(value=9.0)]))
    assert found.loc[NATIONAL, ["n", "mean"]].tolist() == [4, 3.5]


def test_the_common_frame_and_national_exclusions_subset_without_rescaling():
    table = project(12, stratum=list("AAAABBBBCCCC"), order=[2, 3, 5, 2] * 3)
    found, _ = means(table, common_orders=[2, 3], exclude_from_national=["C"])
    kept = table[(table["order"] < 5) & (table["stratum"] != "C")]
    assert found.loc[("common", "national", "all"), "mean"] == pytest.approx(
        np.average(kept["value"], weights=kept["weight"])
    )
    assert found.loc[("surveyed", "stratum", "C"), "n"] == 4
    with pytest.raises(SalmostatError, match="not a stratum"):
        means(table, exclude_from_national=["D"])


def test_the_variance_of_a_change_allows_for_revisited_sites():
    rng = np.random.default_rng(1)
    first, second = np.arange(60), np.r_[0:40, 60:80]
    changes, claimed, ignoring = [], [], []
    for seed in range(400):
        places = project(80, seed, weight=1.0)
        sites = pd.concat([places.iloc[first], places.iloc[second].assign(year=2021)])
        sample = Sample(sites, (sites["value"].to_numpy() + rng.normal(0, 0.4, 120))[:, None])
        a, b = sample.mean(np.arange(60)), sample.mean(np.arange(60, 120))
        shared, correlation = sample.correlation(np.arange(60), np.arange(60, 120))
        changes.append(b.mean - a.mean)
        ignoring.append(a.unbiased + b.unbiased)
        claimed.append(ignoring[-1] - 2 * correlation * np.sqrt(a.unbiased * b.unbiased))
    assert shared == 40
    assert np.sqrt(np.mean(claimed)) == pytest.approx(np.std(changes), rel=0.1)
    assert np.mean(ignoring) > 2 * np.mean(claimed)
