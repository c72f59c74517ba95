"""The GRTS draw, against frames whose lengths, means and inclusion probabilities are known."""

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist
from survey_draws import balance, draw, frame_of

from salmostat.core.problems import Problems, SalmostatError
from salmostat.survey.draw import design_table, place_on_frame, relative_intensity
from salmostat.survey.grts import quadrant_order, reverse_hierarchical


def scattered(count=60, seed=0):
    """Bent lines of very different lengths, with a benchmark that rises to the east."""
    rng = np.random.default_rng(seed)
    start = rng.uniform(0, 30_000, (count, 1, 2))
    lines = shapely.linestrings(
        start + np.cumsum(rng.normal(size=(count, 4, 2)) * rng.uniform(50, 900, (count, 1, 1)), 1)
    )
    return frame_of(lines, benchmark=0.1 + start[:, 0, 0] / 50_000)


@pytest.fixture(scope="module")
def many_draws():
    frame = scattered()
    draws = [draw(frame, seed, sites=12, oversample=5, panels=[1, 3]).assign(seed=seed) for seed in range(500)]
    return frame, pd.concat(draws, ignore_index=True)


@pytest.mark.parametrize(
    "which",
    [
        "role == 'main' and first_year == 2030",
        "draw_order <= 5",
        "first_year == 2032",
        "role == 'reserve'",
        "planned_passes == 3",
    ],
)
def test_inclusion_frequencies_match_the_stated_probabilities(many_draws, which):
    frame, sites = many_draws
    chosen = sites.query(which)
    mass = frame["length_km"] * frame["benchmark"]
    expected = len(chosen) * mass / mass.sum()
    z = (np.bincount(chosen["line"], minlength=len(frame)) - expected) / np.sqrt(expected)
    # Independent draws would give a mean square of 1; balanced ones can only do better.
    assert np.mean(z**2) < 1.4
    assert np.abs(z).max() < 4


def test_sites_fall_evenly_along_their_lines(many_draws):
    frame, sites = many_draws
    lines, points = frame["geometry"].to_numpy()[sites["line"]], shapely.points(sites[["x", "y"]])
    assert shapely.distance(lines, points).max() < 1e-6
    tenths = np.histogram(shapely.line_locate_point(lines, points, normalized=True), np.linspace(0, 1, 11))[0]
    np.testing.assert_allclose(tenths, len(sites) / 10, rtol=0.1)


def test_weights_estimate_the_length_and_a_known_mean_without_bias(many_draws):
    frame, sites = many_draws
    first = sites.query("role == 'main' and first_year == 2030")
    length = frame["length_km"].sum()
    true_mean = np.average(shapely.get_x(shapely.centroid(frame["geometry"])), weights=frame["length_km"])
    lengths = first.groupby("seed")["weight"].sum()
    means = (first["weight"] * first["x"]).groupby(first["seed"]).sum() / length
    assert abs(lengths.mean() - length) < 3 * lengths.sem()
    assert abs(means.mean() - true_mean) < 3 * means.sem()
    assert first["x"].mean() > 1.15 * true_mean  # without the weights the answer is wrong


def test_leading_runs_later_years_and_replacements_are_balanced():
    frame = scattered(400).drop(columns="benchmark")
    draws = [draw(frame, seed, sites=24, panels=[1, 3, 9]) for seed in range(25)]
    pooled = pd.concat(draws)
    at_random = balance(frame, (pooled.sample(24, random_state=seed) for seed in range(25)))
    later = (
        sites[sites["site"].isin(design_table(sites, 2035).query("status == 'planned'")["site"])] for sites in draws
    )
    assert balance(frame, later) < 0.65 * at_random
    assert balance(frame, (sites.head(11) for sites in draws)) < 0.65 * at_random
    assert balance(frame, (sites.query("role == 'reserve'").head(11) for sites in draws)) < 0.65 * at_random


def test_panels_of_one_three_and_nine_years():
    sites = draw(scattered(), panels=[9, 1, 3], oversample=7)
    years = pd.concat([design_table(sites, year) for year in range(2030, 2039)])
    planned = years.query("status == 'planned'")
    assert planned["site"].value_counts().value_counts().to_dict() == {1: 90, 3: 30, 9: 10}
    assert set(planned.groupby("year").size()) == {30}
    assert set(planned.query("planned_passes == 3").groupby("year").size()) == {10}
    assert set(years.query("status == 'reserve'").groupby("year").size()) == {7}


def test_the_same_seed_gives_the_same_sites_whatever_else_is_asked_for():
    frame = scattered().assign(stratum=["A", "B"] * 30)
    sites = draw(frame, sites=10)
    pd.testing.assert_frame_equal(sites, draw(frame, sites=10))
    other = draw(frame, sites=10, stratum_sites={"B": 4}, oversample=33, panels=[1, 2])
    np.testing.assert_array_equal(sites[["x", "y"]].head(10), other[["x", "y"]].head(10))
    assert not np.isin(draw(frame, seed=2, sites=10)["x"], sites["x"]).any()


def test_spacing_holds_across_strata():
    lines = shapely.linestrings([[(0, 0), (20_000, 0)], [(0, 30), (20_000, 30)]])
    frame = frame_of(lines, stratum=["A", "B"])
    gaps = {m: min(pdist(draw(frame, s, sites=10, spacing_m=m)[["x", "y"]]).min() for s in range(20)) for m in (0, 200)}
    assert gaps[0] < 200 <= gaps[200]


def test_a_stratum_too_short_for_its_sites_is_named_and_the_others_are_drawn():
    lines = shapely.linestrings([[(0, 0), (300, 0)], [(0, 5000), (90_000, 5000)]])
    problems = Problems()
    sites = draw(frame_of(lines, stratum=["Short", "Long"]), sites=10, problems=problems)
    assert [p.problem.split(" to keep")[0] for p in problems] == ["Stratum Short has too little river"]
    assert pdist(sites.query("stratum == 'Long'")[["x", "y"]]).min() >= 75


def as_legacy(sites, frame):
    return place_on_frame(sites[["site", "edge", "x", "y"]].assign(site="old " + sites["site"], snap_m=0.0), frame)


def test_legacy_sites_are_kept_and_new_sites_fill_the_gaps():
    frame = scattered(400).drop(columns="benchmark")
    joined, apart = [], []
    for seed in range(30):
        old = draw(frame, 1000 + seed, sites=10, oversample=0)
        sites = draw(frame, seed, as_legacy(old, frame), sites=20, oversample=0)
        assert sites["role"].tolist() == ["legacy"] * 10 + ["main"] * 10
        np.testing.assert_array_equal(sites[["x", "y"]].head(10), old[["x", "y"]])
        assert sites["weight"].sum() == pytest.approx(frame["length_km"].sum())
        joined.append(sites)
        apart.append(pd.concat([old, draw(frame, seed, sites=10, oversample=0)]))
    assert balance(frame, joined) < 0.9 * balance(frame, apart)


@pytest.mark.slow
def test_legacy_sites_from_a_random_survey_leave_the_weights_unbiased():
    frame = scattered()
    lengths = pd.Series(
        draw(frame, seed, as_legacy(draw(frame, 1000 + seed, sites=5, oversample=0), frame), sites=12, oversample=0)[
            "weight"
        ].sum()
        for seed in range(150)
    )
    assert abs(lengths.mean() - frame["length_km"].sum()) < 3 * lengths.sem()


def test_more_legacy_sites_than_sites():
    frame, problems = scattered(), Problems()
    sites = draw(frame, 2, as_legacy(draw(frame, sites=6, oversample=0), frame), problems, sites=4, oversample=2)
    assert sites["role"].value_counts().to_dict() == {"legacy": 6, "reserve": 2}
    assert "6 legacy sites" in next(iter(problems)).problem


def test_a_site_is_in_the_frame_only_on_the_part_of_its_edge_that_is():
    frame = frame_of(shapely.linestrings([[(0, 0), (100, 0)], [(300, 0), (400, 0)]]), edge="e")
    sites = pd.DataFrame(
        {"site": list("abcd"), "edge": ["e", "e", "other", None], "snap_m": 20.0, "x": [350, 150, 50, 50], "y": 20}
    )
    assert place_on_frame(sites, frame)[["site", "line"]].to_numpy().tolist() == [["a", 1]]


def test_river_with_a_zero_or_missing_benchmark_keeps_a_chance():
    frame = pd.DataFrame({"stratum": list("AAAABC"), "length_km": 1.0, "benchmark": [0, np.nan, 1, 2, 0, np.nan]})
    np.testing.assert_allclose(relative_intensity(frame), [*(np.array([0.1, 1, 1, 2]) / 1.025), 1, 1])


def test_an_unknown_stratum_or_an_empty_frame_is_explained():
    with pytest.raises(SalmostatError, match="Did you mean 'north'"):
        draw(scattered().assign(stratum="north"), stratum_sites={"nort": 3})
    with pytest.raises(SalmostatError, match="frame is empty"):
        draw(scattered().head(0))


def test_impossible_designs_are_refused_before_they_fill_the_memory():
    with pytest.raises(SalmostatError, match="cannot hold 4,000 sites"):
        draw(scattered(), sites=2000, spacing_m=10_000)
    with pytest.raises(SalmostatError, match="630,000 sites"):
        draw(scattered().assign(stratum=list("ABC") * 20), sites=10_000, panels=[20])


def test_points_of_one_quadrant_stay_together():
    corners = np.repeat([[0, 0], [0, 1e5], [1e5, 0], [1e5, 1e5]], 5, axis=0) + np.arange(20)[:, None] * 1e-3
    orders = {tuple(quadrant_order(*corners.T, np.random.default_rng(seed)) // 5) for seed in range(300)}
    assert len(orders) == 24
    assert all(np.count_nonzero(np.diff(order)) == 3 for order in orders)


@given(st.integers(1, 300))
def test_any_leading_run_leaves_no_large_gap(n):
    order = reverse_hierarchical(n)
    assert sorted(order) == list(range(n))
    for k in range(1, n + 1):
        assert np.diff(np.sort(order[:k]), append=n).max() <= 2 * n / k + 1


@given(
    names=st.lists(
        st.text(st.characters(codec="utf-8", exclude_characters="\0"), min_size=1, max_size=5),
        min_size=1,
        max_size=4,
        unique=True,
    ),
    n=st.integers(1, 25),
    oversample=st.integers(0, 60),
    panels=st.lists(st.integers(1, 5), min_size=1, max_size=3),
)
def test_every_year_of_any_design_has_its_sites_and_its_whole_length(names, n, oversample, panels):
    frame = scattered().drop(columns="benchmark").assign(stratum=np.resize(np.array(names, object), 60))
    sites = draw(frame, sites=n, oversample=oversample, panels=panels, spacing_m=0)
    assert sites["site"].is_unique
    assert not sites.duplicated(["x", "y"]).any()
    for year in range(2030, 2030 + max(panels)):
        planned = design_table(sites, year).query("status == 'planned'").groupby("stratum")["weight"]
        assert set(planned.size()) == {n}
        np.testing.assert_allclose(planned.sum(), frame.groupby("stratum")["length_km"].sum())
