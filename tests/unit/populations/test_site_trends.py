import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from salmostat.core.problems import Problems
from salmostat.populations.saturation import all_lengths, habitat_saturation
from salmostat.populations.site_trends import all_densities, site_changes, yearly_spread


def samples(*rows, value="density"):
    """Rows of site, year, life stage and a value."""
    table = pd.DataFrame(rows, columns=["site", "year", "lifestage", value])
    return table.assign(
        date=pd.to_datetime(table["year"].astype(str) + "-08-01"),
        visit=table["site"] + table["year"].astype(str),
        species="salmon",
        count=np.nan,
        source_file="file.csv",
        source_line=table.index + 2,
    )


def densities(*rows):
    return all_densities(samples(*rows), None, None)


def saturation(rows, lengths, catches=None):
    return habitat_saturation(densities(*rows), all_lengths(lengths, catches), Problems()).set_index("site")


def test_saturation_follows_grant_and_kramer():
    lengths = samples(("A", 1998, "fry", 50), ("A", 1998, "parr", 100), value="length")
    row = saturation([("A", 1998, "fry", 0.6), ("A", 1998, "parr", 0.3)], lengths).loc["A"]
    # Territories of 0.098697 m² at 5 cm and 0.60256 m² at 10 cm.
    assert row["saturation"] == pytest.approx(119 * (0.6 * 0.098697 + 0.3 * 0.60256), rel=1e-4)
    assert row["above_reference"] and row["lengths_from"] == "visit"


def test_each_fish_has_its_own_territory_and_own_lengths_come_first():
    lengths = samples(("A", 1998, "parr", 50), ("A", 1998, "parr", 100), ("B", 1998, "parr", 100), value="length")
    lengths = lengths.assign(count=[3, np.nan, 2], date=lengths["date"].where(lengths["site"] == "A"))
    table = saturation([(site, 1998, "parr", 1.0) for site in "ABC"], lengths)
    expected = [(3 * 0.098697 + 0.60256) / 4, 0.60256, (0.098697 + 0.60256) / 2]
    assert (table["saturation"] / 119).tolist() == pytest.approx(expected, rel=1e-4)
    assert table["lengths_from"].tolist() == ["visit", "site", "year"]


def test_lengths_in_the_catches_fill_in_for_the_lengths_input():
    catches = samples(("A", 1998, "fry", 70), ("B", 1998, "fry", 100), value="fish_length").assign(count=4)
    table = saturation(
        [(site, 1998, "fry", 1.0) for site in "AB"], samples(("A", 1998, "fry", 50), value="length"), catches
    )
    assert (table["saturation"] / 119).tolist() == pytest.approx([0.098697, 0.60256], rel=1e-4)


def test_empty_sites_count_only_in_years_that_have_lengths():
    rows = [("A", 1998, "fry", 0.5), ("B", 1998, "fry", 0), ("C", 1999, "fry", 0.5), ("D", 1999, "fry", 0)]
    table = saturation([*rows, ("A", 1998, "parr", 0)], samples(("A", 1998, "fry", 50), value="length"))
    assert table["saturation"].to_dict() == pytest.approx({"A": 119 * 0.5 * 0.098697, "B": 0}, rel=1e-4)
    assert saturation(rows, None).empty


@pytest.mark.parametrize(
    ("before", "now", "change"),
    [
        (0.4, 0.1, "much_lower"),
        (0.6, 0.3, "lower"),
        (0.4, 0.3, "similar"),
        (0.4, 0.6, "higher"),
        (0.4, 0.7, "much_higher"),
        (0, 0.1, "much_higher"),
        (0, 0, "absent"),
    ],
)
def test_classes_of_change(before, now, change):
    table = site_changes(densities(("A", 1997, "fry", before), ("A", 1998, "fry", now)), 5)
    assert table["change"].tolist() == [change]
    assert table["change_percent"].tolist() == pytest.approx(
        [100 * (now / before - 1) if before else np.nan], nan_ok=True
    )


@given(
    st.lists(st.tuples(st.sampled_from("AB"), st.integers(1990, 2000), st.just("fry"), st.floats(0, 3)), min_size=1),
    st.integers(1, 6),
)
def test_the_recent_mean_is_of_the_sites_own_earlier_years(rows, span):
    yearly = samples(*rows).groupby(["site", "year"])["density"].mean().to_dict()
    expected = {
        (site, year): np.mean(past)
        for site, year in yearly
        if (past := [yearly[site, earlier] for earlier in range(year - span, year) if (site, earlier) in yearly])
    }
    assert site_changes(densities(*rows), span).set_index(["site", "year"])["recent_mean"].to_dict() == pytest.approx(
        expected
    )


def test_spread_counts_a_site_once_and_prefers_the_capture_model_to_a_timed_catch():
    modelled = samples(("A", 1998, "fry", 1.0), ("A", 1998, "fry", 3.0), ("B", 1998, "fry", 4.0))
    timed = samples(("B", 1998, "fry", 99.0), ("C", 1998, "fry", 6.0), ("D", 1998, "fry", np.nan))
    sites = pd.DataFrame({"site": ["A", "C"], "region": "North"})
    spread = yearly_spread(all_densities(modelled, timed, sites), "density", ["species", "lifestage"])
    assert spread[["name", "n", "p25", "median"]].to_numpy().tolist() == [["all", 3, 3, 4], ["North", 2, 3, 4]]
