import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from steady_changes import changes_of

from salmostat.core.problems import Problems
from salmostat.status.ricker import fit_ricker
from salmostat.status.rod_catch import catch_fits, catch_pairs

LAGS = {"fry": 1, "parr": 2}


def ricker(stock, a=0.002, b=0.001):
    return a * stock * np.exp(-b * stock)


def noisy(rng, regions=27):
    """Three surveys of regions that differ in both stock and habitat, with mean-one errors."""
    groups = np.repeat(np.arange(regions), 3)
    stock = 700 * np.exp(rng.normal(0, 0.6, regions)[groups] + rng.normal(0, 0.25, len(groups)))
    return stock, ricker(stock) * rng.gamma(12, 1 / 12, regions)[groups] * rng.gamma(20, 1 / 20, len(groups)), groups


def glm(stock, recruits):
    design = np.column_stack([np.ones_like(stock), -stock])
    return sm.GLM(recruits, design, sm.families.Poisson(), offset=np.log(stock)).fit(tol=1e-13).params


def test_the_fit_and_its_jackknife_match_statsmodels():
    stock, recruits, groups = noisy(np.random.default_rng(1), regions=8)
    recruits[:2] = 0
    fit, whole = fit_ricker(stock, recruits, groups), glm(stock, recruits)
    shifts = np.array([glm(stock[groups != left], recruits[groups != left]) - whole for left in range(8)])
    np.testing.assert_allclose([np.log(fit.a), fit.b], whole, rtol=1e-7)
    np.testing.assert_allclose(fit.covariance, 7 / 8 * shifts.T @ shifts, rtol=1e-5)


def test_intervals_cover_the_true_curve_when_regions_differ():
    rng, covered = np.random.default_rng(2), []
    for _ in range(300):
        fit = fit_ricker(*noisy(rng, regions=12))
        a_lower, a_upper, b_lower, b_upper = fit.limits()
        _, [lower], [upper] = fit.curve(np.array([800.0]))
        covered.append([a_lower < 0.002 < a_upper, b_lower < 0.001 < b_upper, lower < ricker(800) < upper])
    assert np.all(np.abs(np.mean(covered, axis=0) - 0.9) < 0.05), np.mean(covered, axis=0)


@given(st.floats(1e-4, 10), st.floats(-2, 6), st.floats(1e-2, 1e5))
def test_an_exact_curve_is_recovered_at_any_scale(a, bend, scale):
    stock = np.linspace(0.1, 1, 7) * scale
    fit = fit_ricker(stock, ricker(stock, a, bend / scale), np.zeros(7))
    assert (fit.a, fit.b * scale) == pytest.approx((a, bend), rel=1e-8, abs=1e-9)


@pytest.mark.parametrize(
    ("stock", "recruits"),
    [([1, 2, 3, 4, 5], [1] * 5), ([2] * 6, [1, 2, 3] * 2), ([1, 2, 3] * 2, [0] * 6), (range(1, 7), [0, 0, 0, 0, 1, 2])],
)
def test_points_that_cannot_bear_a_curve_give_none(stock, recruits):
    assert fit_ricker(np.array(stock, float), np.array(recruits, float), np.arange(len(recruits))) is None


def estimates(regions=("North", "South"), years=(2018,), **columns):
    areas = [("national", "all"), *(("region", name) for name in regions)]
    rows = [(*area, stage, year) for area in areas for stage in LAGS for year in years]
    known = {"frame": "common", "species": "salmon", "basis": "design", "n": 30, "mean": 0.3, "grade": 1}
    known |= {"frame_share": 1.0}
    table = pd.DataFrame(rows, columns=["scale", "name", "lifestage", "year"])
    return table.assign(**known | {"lower": 0.2, "upper": 0.4, "benchmark": 0.2, "benchmark_source": "sites"} | columns)


def catches(rows):
    return pd.DataFrame(rows, columns=["river", "region", "year", "grilse", "msw"]).astype({"region": "str"})


def wetted(*rows):
    table = pd.DataFrame(rows, columns=["river", "region", "wetted_area"]).astype({"river": "str", "region": "str"})
    return table.assign(source_file="areas.csv", source_line=range(2, len(rows) + 2))


CATCHES = [
    ("Ash", "North", 2016, 60, 40),
    ("Ash", "North", 2017, 100, 50),
    ("Ash", None, 2017, 30, 20),
    ("Birch", "North", 2016, 10, 10),
    ("Birch", "North", 2017, 0, 40),
    ("Cedar", "south", 2016, 5, 0),
    ("Cedar", "south", 2017, 4, 3),
    ("Cedar", "south", 2018, 999, 999),
]
AREAS = wetted(("ASH", None, 1.5), ("Birch", None, 0.5), (None, "South", 0.1))


def pair(rows=CATCHES, areas=AREAS, juveniles=None):
    problems = Problems()
    juveniles = estimates() if juveniles is None else juveniles
    pairs = catch_pairs(juveniles, changes_of(juveniles), catches(rows), areas, "salmon", LAGS, problems)
    return pairs.set_index(["name", "lifestage"]), " ".join(map(str, problems))


def test_catches_are_lagged_added_up_and_scaled_by_wetted_area():
    pairs, problems = pair()
    assert pairs.loc["all", "spawner_year"].to_dict() == {"fry": 2017, "parr": 2016}
    assert pairs.loc["all", "catch"].to_dict() == {"fry": 247, "parr": 125}
    assert pairs.loc["North", "catch_per_km2"].to_dict() == {"fry": 120, "parr": 60}
    assert pairs.loc["South", "catch_per_km2"].to_dict() == pytest.approx({"fry": 70, "parr": 50})
    assert pairs["used"].all()
    assert not problems


def test_only_the_common_frame_of_the_species_is_compared():
    others = [estimates(frame="surveyed", mean=9.0), estimates(species="trout", mean=9.0)]
    pairs, _ = pair(juveniles=pd.concat([*others, estimates()]))
    assert pairs["mean"].tolist() == [0.3] * 6


def test_a_large_river_that_did_not_report_is_not_a_poor_year():
    pairs, problems = pair(CATCHES[1:])
    assert list(pairs.index[~pairs["used"]]) == [("all", "parr"), ("North", "parr")]
    assert "87% of North's catch have none for 2016" in problems


def test_a_small_river_that_did_not_report_takes_its_area_with_it():
    pairs, _ = pair([*CATCHES[:3], ("Birch", "North", 2017, 0, 4)])
    assert tuple(pairs.loc[("North", "parr"), ["used", "wetted_area"]]) == (True, 1.5)


def test_a_river_without_an_area_does_not_inflate_its_region():
    pairs, problems = pair(areas=wetted(("Ash", None, 1.5), ("Brich", None, 0.5), (None, "South", 0.1)))
    assert pairs.loc["North", "catch_per_km2"].isna().all()
    assert pairs.loc["South", "catch_per_km2"].notna().all()
    assert "line 3, column river: Brich is not a river" in problems
    assert "no area for the region North, nor for its river Birch" in problems


def test_regions_that_do_not_match_are_reported():
    pairs, problems = pair(juveniles=estimates(["North", "Southern"]))
    assert set(pairs.index.get_level_values("name")) == {"all", "North"}
    assert "Southern has juveniles but no rod catch" in problems
    assert "south has no juveniles but a rod catch" in problems


@pytest.mark.parametrize(
    ("rows", "expected"), [([("Ash", None, 2017, 1, 2)], 1), ([("Ash", "North", 1990, 1, 2)], 0), ([], 0)]
)
def test_thin_catch_records_give_what_they_can(rows, expected):
    pairs, _ = pair(rows, None)
    fits, curves = catch_fits(pairs.reset_index(), Problems())
    assert len(pairs) == len(fits) == expected
    assert fits["correlation"].isna().all()
    assert curves.empty


@pytest.mark.parametrize(("most", "peak"), [(3000, 1000), (600, np.nan)])
def test_the_peak_is_given_only_where_the_catches_reach_it(most, peak):
    stock = dict(zip("ABCDEFGH", np.linspace(0, most, 8), strict=True))
    rows = [(name, name, year, 2 * value, 0) for name, value in stock.items() for year in (2016, 2017)]
    juveniles = estimates(stock)
    juveniles["mean"] = ricker(juveniles["name"].map(stock)).fillna(0.3)
    pairs, _ = pair(rows, wetted(*((name, None, 2.0) for name in stock)), juveniles)
    fits, curves = catch_fits(pairs.reset_index(), Problems())
    fit = fits.set_index(["scale", "lifestage"]).loc[("region", "fry")]
    expected = [0.002, 0.001, peak, ricker(peak)]
    np.testing.assert_allclose(fit[["a", "b", "peak_catch_per_km2", "peak_density"]].astype(float), expected)
    np.testing.assert_allclose(curves["mean"], ricker(curves["catch_per_km2"]))


def test_agreement_between_regions_is_told_from_agreement_within_them():
    table = {"name": [*"AAABBB"], "catch_per_km2": [1, 2, 3, 101, 102, 103], "mean": [3, 2, 1, 53, 52, 51]}
    pairs = pd.DataFrame(table).assign(scale="region", lifestage="fry", used=True)
    fit = catch_fits(pairs, Problems())[0].iloc[0]
    assert fit["correlation"] > 0.99
    assert fit["within_correlation"] == pytest.approx(-1)
