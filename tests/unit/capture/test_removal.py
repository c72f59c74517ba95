import math
from itertools import count, product

import numpy as np
import pandas as pd
import pytest
from catch_simulator import removal_catches
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

from salmostat.capture.removal import removal_agreement, removal_estimates
from salmostat.core.problems import Problems


def estimates(*samples):
    rows = [
        {"site": f"s{i}", "visit": f"v{i}", "source_line": i + 2, "passes": len(counts), "pass": j + 1, "count": fish}
        for i, counts in enumerate(samples)
        for j, fish in enumerate(counts)
    ]
    fixed = {"date": pd.Timestamp("2021-08-03"), "year": 2021, "species": "salmon", "lifestage": "fry", "area": 50.0}
    return removal_estimates(pd.DataFrame(rows).assign(**fixed, source_file="catches.csv"), Problems())


def by_counting_up(counts):
    """Both definitions, in exact whole-number arithmetic."""
    k, t = len(counts), sum(counts)
    x = sum((k - i) * fish for i, fish in enumerate(counts, 1))
    zippin = next(n for n in count(t) if (2 * n + 1) * (k * n - x - t) ** k < (2 * (n - t) + 1) * (k * n - x) ** k)
    carle_strub = next(
        n
        for n in count(t)
        if (n + 1) * math.prod(k * n - x - t + 1 + i for i in range(k))
        < (n - t + 1) * math.prod(k * n - x + 2 + i for i in range(k))
    )
    return [zippin, carle_strub]


@pytest.mark.parametrize(
    ("counts", "expected"), [((77, 50, 37), [238, 233]), ((50, 39, 35), [274, 241]), ((5, 4, 3), [16, 14])]
)
def test_estimates_match_fsa(counts, expected):
    table = estimates(counts)
    assert table["method"].tolist() == ["zippin", "carle_strub"]
    assert table["abundance"].tolist() == expected
    assert table["density"].tolist() == [fish / 50 for fish in expected]


def test_every_small_declining_catch_matches_the_definitions_including_ties():
    samples = [c for k, top in ((2, 40), (3, 14)) for c in product(range(top), repeat=k) if c[-1] < c[0]]
    samples += [c for c in product(range(7), repeat=5) if list(c) == sorted(c, reverse=True) and c[-1] < c[0]]
    assert estimates(*samples)["abundance"].tolist() == [n for counts in samples for n in by_counting_up(counts)]


@pytest.mark.parametrize(
    ("counts", "status", "abundance"),
    [
        ((0, 0, 0), "no_fish", 0),
        ((5, 0, 0), "ok", 5),
        ((2, 3, 5), "no_depletion", None),
        ((100, 75, 240), "no_depletion", None),
        ((10, 10), "no_depletion", None),
        ((5, 0, 200, 4), "no_depletion", None),
        ((1, 0, 1, 0), "weak_depletion", 2),
    ],
)
def test_awkward_catches(counts, status, abundance):
    table = estimates(counts)
    assert table["status"].tolist() == [status] * 2
    assert table["abundance"].fillna(-1).tolist() == [-1 if abundance is None else abundance] * 2
    assert table["upper"].notna().tolist() == [status == "ok"] * 2


def test_single_passes_give_no_rows():
    assert estimates((7,), (9, 2))["site"].tolist() == ["s1", "s1"]
    assert estimates((7,)).columns.tolist() == estimates((9, 2)).columns.tolist()


@given(st.lists(st.lists(st.integers(0, 5000), min_size=2, max_size=8), min_size=1, max_size=20))
def test_limits_hold_the_estimate_and_never_fall_below_the_catch(samples):
    table = estimates(*samples)
    assert (table["abundance"].isna() == (table["status"] == "no_depletion")).all()
    found = table.dropna(subset="abundance")
    assert (found["count"] <= found["lower"]).all() and (found["lower"] <= found["abundance"]).all()
    assert (found["abundance"] <= found["upper"]).all()


def test_limits_match_a_likelihood_profiled_on_a_grid():
    sizes, p = np.arange(36, 400)[:, None], np.linspace(0.001, 0.999, 2000)
    profile = (binom.logpmf(20, sizes, p) + binom.logpmf(10, sizes - 20, p) + binom.logpmf(6, sizes - 30, p)).max(1)
    inside = sizes[2 * (profile.max() - profile) <= 3.8415]
    assert estimates((20, 10, 6)).loc[0, ["lower", "upper"]].tolist() == [inside.min(), inside.max()]


@pytest.mark.parametrize(("fish", "capture", "passes"), [(30, 0.5, 3), (100, 0.6, 2), (300, 0.4, 3)])
def test_intervals_cover_the_truth(fish, capture, passes):
    rng = np.random.default_rng(1)
    catches = [removal_catches(rng, fish, [capture] * passes) for _ in range(3000)]
    table = estimates(*catches).dropna(subset="lower")
    assert 0.91 < ((table["lower"] <= fish) & (table["upper"].fillna(fish) >= fish)).mean() < 0.97


def test_agreement_leaves_out_samples_without_a_clear_decline():
    removal = estimates((50, 0, 0), (30, 0, 0), (20, 19), (2, 3))
    modelled = removal.drop_duplicates("visit").assign(density=[1.0, 1.2, 1.0, 1.0])
    row = removal_agreement(removal, modelled).iloc[0]
    assert (row["n"], row["median_ratio"], row["share_within_fifth"]) == (2, 0.75, 0.5)
