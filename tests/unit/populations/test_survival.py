from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress

from salmostat.core.problems import Problems
from salmostat.populations.cohorts import cohorts_from_removal
from salmostat.populations.survival import cohort_survival
from salmostat.schema.config.populations import Survival

DAYS = np.array([12, 75, 160, 290, 380, 450, 525])
FRY = np.linspace(0.1, 1.9, 10)


def cohorts(fry=FRY, mortality=0.0026 + 0.0021 * FRY, noise=0.0, rng=None):
    error = (rng or np.random.default_rng(1)).lognormal(0, noise, (len(fry), len(DAYS)))
    table = pd.DataFrame(
        {
            "site": np.repeat([f"S{i:02}" for i in range(len(fry))], len(DAYS)),
            "date": pd.Timestamp("1975-06-01") + pd.to_timedelta(np.tile(DAYS, len(fry)), unit="D"),
            "abundance": (300 * fry[:, None] * np.exp(-mortality[:, None] * DAYS) * error).ravel(),
            "area": np.tile([300.0, *[450.0] * (len(DAYS) - 1)], len(fry)),
        }
    )
    return table.assign(source_file="cohorts.csv", source_line=table.index + 2)


def fit(table, **settings):
    problems = Problems()
    result = cohort_survival(table, Survival(**settings), np.random.default_rng(1), problems)
    return result, result.optimum.iloc[0], " ".join(map(str, problems))


def test_the_wye_equation_gives_the_published_optimum():
    result, best, said = fit(cohorts().iloc[::-1])
    assert (best["status"], best["days"], said) == ("ok", 639, "")
    assert best[["intercept", "slope"]].tolist() == pytest.approx([0.0026, 0.0021])
    assert best[["optimum_density", "peak_survivors"]].tolist() == pytest.approx([0.745, 0.052], abs=5e-4)
    assert result.curve["smolt_density"].max() == pytest.approx(0.052, abs=5e-4)


def test_both_regressions_match_scipy():
    table = cohorts(noise=0.3)
    result, best, _ = fit(table)
    one, site = linregress(DAYS, np.log(table["abundance"][:7])), result.sites.iloc[0]
    assert site[["mortality", "mortality_se", "r_squared", "fry_density"]].tolist() == pytest.approx(
        [-one.slope, one.stderr, one.rvalue**2, np.exp(one.intercept) / 300]
    )
    across = linregress(result.sites["fry_density"], result.sites["mortality"])
    assert best[["slope", "correlation", "p_value"]].tolist() == pytest.approx(
        [across.slope, across.rvalue, across.pvalue]
    )


def test_excluded_and_unusable_sites_cost_only_themselves():
    table = cohorts(mortality=0.0026 + 0.0021 * FRY + 0.004 * (FRY < 0.2))
    table.loc[table["site"] == "S01", "area"] = np.nan
    table.loc[(table["site"] == "S02") & (table["date"] > "1975-07-01"), "abundance"] = 0
    result, best, said = fit(table, exclude=["s00", "S99"])
    assert result.sites["status"].tolist()[:4] == ["excluded", "no_area", "too_few_dates", "used"]
    assert best["sites"] == 7 and best["slope"] == pytest.approx(0.0021)
    for words in ("'S99'", "Site S01 has no area", "line 17: None of the year class"):
        assert words in said


@pytest.mark.parametrize("slope", [0, -0.001])
def test_no_density_dependence_gives_no_optimum(slope):
    result, best, said = fit(cohorts(mortality=0.004 + slope * FRY))
    assert best["status"] == "no_density_dependence" and "no density dependence" in said
    assert best[["optimum_density", "peak_survivors"]].isna().all()
    assert result.curve["smolt_density"].is_monotonic_increasing


def test_errors_in_abundance_do_not_pass_as_density_dependence():
    rng = np.random.default_rng(1)
    rows = pd.DataFrame(fit(cohorts(np.full(14, 0.6), np.full(14, 0.004), 0.3, rng))[1] for _ in range(30))
    assert (rows["p_value"] < 0.05).mean() > 0.8, "plain least squares is fooled"
    assert (rows["status"] == "no_density_dependence").mean() >= 0.85


@pytest.mark.slow
def test_the_bootstrap_interval_covers_the_true_optimum():
    rng = np.random.default_rng(1)
    studies = (
        cohorts(fry, 0.0026 + 0.0021 * fry + rng.normal(0, 4e-4, 14), 0.15, rng)
        for fry in rng.uniform(0.1, 2, (80, 14))
    )
    rows = pd.DataFrame(fit(table)[1] for table in studies)
    assert ((rows["optimum_lower"] < 0.745) & (rows["optimum_upper"] > 0.745)).mean() >= 0.9
    assert (rows["optimum_upper"] / rows["optimum_lower"]).median() < 1.9


def test_two_dates_a_site_leave_the_optimum_unchecked():
    _, best, said = fit(cohorts().groupby("site").head(2))
    assert best["status"] == "unchecked" and "may be false" in said
    assert best["optimum_density"] == pytest.approx(0.745, abs=5e-4)


def test_an_optimum_beyond_the_sites_is_flagged():
    _, best, said = fit(cohorts(FRY / 5, 0.0026 + 0.0021 * FRY / 5))
    assert best["status"] == "extrapolated" and "outside the densities" in said


@pytest.mark.parametrize(("rows", "settings"), [(0, {}), (1, {}), (14, {}), (70, {"end": date(1970, 1, 1)})])
def test_too_little_gives_a_status(rows, settings):
    result, best, said = fit(cohorts().head(rows), **settings)
    assert best["status"] == "too_few_sites" and "No best fry density" in said and result.curve.empty


def test_a_year_class_is_followed_from_fry_to_parr():
    visits = {  # fry and parr, and the year class of 2020 among them
        "2019-08-01": (900, 90),
        "2020-07-01": (400, 91),
        "2021-02-10": (200, 40),
        "2021-04-20": (0, 150),
        "2021-08-01": (800, 100),
        "2022-08-01": (700, 92),
    }
    rows = [
        {"visit": day, "date": pd.Timestamp(day), "species": species, "lifestage": stage, "method": method, "count": n}
        for day, counts in visits.items()
        for stage, n in zip(("fry", "parr"), counts, strict=True)
        for species in ("salmon", "trout")
        for method in ("zippin", "carle_strub")
    ]
    removal = pd.DataFrame(rows).assign(site="A", area=100.0, source_file="catches.csv", source_line=2)
    removal["year"] = removal["date"].dt.year
    removal["abundance"] = removal["count"] + (removal["method"] == "zippin")
    removal["status"] = np.where(removal["count"] == 100, "weak_depletion", "ok")
    settings, problems = Survival(start=date(2020, 6, 1)), Problems()
    assert cohorts_from_removal(removal, settings, problems)["abundance"].tolist() == [401, 201, 151, 100]
    assert not list(problems)
    cohorts_from_removal(removal[removal["lifestage"] == "fry"], settings, problems)
    assert "cannot be told apart" in str(*problems)


def test_a_site_seen_twice_in_a_week_does_not_rule_the_line():
    brief = cohorts().head(2).assign(site="X", date=pd.to_datetime(["1976-09-01", "1976-09-03"]), abundance=[60, 5])
    result, best, said = fit(pd.concat([cohorts(), brief]))
    assert best["optimum_density"] == pytest.approx(0.745, abs=5e-4)
    assert result.sites.iloc[-1][["n", "status"]].tolist() == [2, "dates_too_close"]
    assert "Site X has dates too close together" in said


def test_a_year_class_that_grows_is_reported():
    _, _, said = fit(cohorts(mortality=-0.0005 + 0.0021 * FRY))
    assert "grows at site S00" in said and "S01" not in said
