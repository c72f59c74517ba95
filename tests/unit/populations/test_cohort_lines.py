import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress

from salmostat.core.problems import Problems
from salmostat.populations.cohorts import site_mortality

START = pd.Timestamp("2020-06-01")


def mortality(**abundance):
    rows = [(site, 30 * at, value) for site, values in abundance.items() for at, value in enumerate(values)]
    table = pd.DataFrame(rows, columns=["site", "days", "abundance"]).sample(frac=1, random_state=1)
    table = table.assign(date=START + pd.to_timedelta(table["days"], "D"), area=100.0, source_file="c", source_line=2)
    return site_mortality(table, START, START + pd.Timedelta(days=600), Problems())[0].set_index("site")


def test_sites_with_different_numbers_of_dates_each_get_their_own_line():
    abundance = {"A": [90, 70, 30], "B": [200, 120, 100, 41, 39], "C": [50, 45, 20], "D": [80, 20]}
    sites = mortality(**abundance, E=[7])
    for site, values in abundance.items():
        line = linregress(30 * np.arange(len(values)), np.log(values))
        spread = [line.stderr, line.rvalue**2] if len(values) > 2 else [np.nan, np.nan]
        found = sites.loc[site, ["mortality", "initial_abundance", "mortality_se", "r_squared"]].tolist()
        assert found == pytest.approx([-line.slope, np.exp(line.intercept), *spread], rel=1e-9, nan_ok=True)
    assert sites.loc["E", "status"] == "too_few_dates"


def test_an_abundance_that_never_changes_has_no_mortality_and_nothing_to_explain():
    site = mortality(A=[37] * 7).loc["A"]
    assert (site["mortality"], site["mortality_se"]) == (0, 0)
    assert np.isnan(site["r_squared"])
