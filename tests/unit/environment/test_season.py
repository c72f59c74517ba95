import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import rankdata
from support import make_project

from salmostat.core.problems import Problems
from salmostat.environment.season import categories, default_baseline, rank_seasons, season_months, season_values
from salmostat.inputs.load import load_input
from salmostat.schema.config.load import load_config

SUMMER = [7, 8, 9, 10]
DAYS = pd.date_range("2019-01-01", "2020-12-31")


@pytest.fixture
def read(tmp_path):
    def check(content, name="rainfall"):
        make_project(tmp_path, {}, **{name: content})
        problems = Problems()
        return load_input(name, load_config(tmp_path), tmp_path, problems), problems

    return check


def periods(series, name="rainfall", months=SUMMER, problems=None):
    return season_values(series, name, months, problems or Problems()).set_index(["year", "period"])["value"]


def test_every_layout_gives_the_same_totals(read):
    daily = pd.DataFrame({"date": DAYS, "rainfall": np.random.default_rng(1).gamma(0.5, 6, len(DAYS)).round(1)})
    parts = daily.assign(year=DAYS.year, month=DAYS.month, day=DAYS.day).drop(columns="date")
    monthly = parts.groupby(["year", "month"], as_index=False)["rainfall"].sum().round(1)
    starts = pd.date_range("2019-01", "2020-12", freq="MS")
    named = monthly.assign(month=starts.strftime("%b"))
    layouts = [
        daily,
        parts,
        monthly,
        named,
        monthly[["rainfall"]].assign(date=starts),
        monthly[["rainfall"]].assign(date=starts + pd.offsets.MonthEnd()),
        named.pivot(index="year", columns="month", values="rainfall").assign(ann=1000).reset_index(),
    ]
    expected = daily.loc[daily["date"].between("2020-07-01", "2020-10-31"), "rainfall"].sum()
    for layout in layouts:
        series, problems = read(layout)
        assert periods(series)[2020, "season"] == pytest.approx(expected)
        assert not problems.errors


def test_a_seasons_flow_weights_each_month_by_its_days(read):
    series, _ = read("station,year,month,flow\nA,2020,1,10\nA,2020,2,40\n", "flow")
    assert periods(series, "flow", [1, 2])[2020, "season"] == pytest.approx((31 * 10 + 29 * 40) / 60)


def test_a_winter_belongs_to_the_year_in_which_it_ends(read):
    series, _ = read(pd.DataFrame({"date": DAYS, "rainfall": DAYS.year - 2018}))
    seasons = periods(series, months=season_months(12, 2)).xs("season", level="period")
    assert seasons.to_dict() == {2020: 31 * 1 + 60 * 2}


def test_missing_days_are_never_dry_days(read):
    rain = pd.Series(2.0, DAYS)
    rain["2019-07-01":"2019-07-03"] = rain["2020-07-01":"2020-07-04"] = np.nan
    series, problems = read(rain.rename_axis("date").reset_index(name="rainfall"))
    found = periods(series, problems=problems)
    assert found[2019, "July"] == 62
    assert list(found[2020].index) == ["August", "September", "October"]
    assert "most recently July 2020" in " ".join(map(str, problems))


def test_spot_gaugings_are_not_taken_for_monthly_means(read):
    series, _ = read("date,flow\n2020-07-03,1\n2020-08-21,2\n2020-09-10,3\n2020-10-05,4\n", "flow")
    assert periods(series, "flow").empty


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("A,2020,8,,-999", "cannot be -999"),
        ("A,2020,13,,5", "has no valid day or month"),
        ("A,2020,,,5", "has no valid day or month"),
        ("B,2020,2,30,5", "has no valid day or month"),
        ("A,2020,July,,5", "at line 2"),
        (",2020,8,,5", "station is blank"),
    ],
)
def test_an_impossible_row_is_an_error_at_its_line(read, line, words):
    series, problems = read(f"station,year,month,day,rainfall\nA,2020,7,,80\n{line}\n")
    [error] = problems.errors
    assert error.line == 3
    assert words in error.problem
    assert 3 not in list(series["source_line"])


def test_a_file_with_no_amounts_says_how_to_name_them(read):
    series, problems = read("station,year,month,total\nA,2020,7,80\n")
    assert series.empty
    assert "columns: {rainfall: Value}" in problems.errors[0].action


def seasons(values, first=1981):
    table = pd.DataFrame({"year": first + np.arange(len(values)), "value": np.array(values, float)})
    return table.assign(variable="flow", station="A", period="season", x=np.nan, y=np.nan)


@given(st.lists(st.integers(0, 15), min_size=13, max_size=13))
def test_ranks_match_scipys_inside_and_outside_the_baseline(values):
    ranked = rank_seasons(seasons(values), (1981, 1991), Problems())
    for index, row in ranked.iterrows():
        among, place = (values[:11], index) if index < 11 else ([*values[:11], values[index]], 11)
        assert (row["rank"], row["out_of"]) == (rankdata(among, "min")[place], len(among))
        assert row["percentile"] == pytest.approx(100 * rankdata(among)[place] / (len(among) + 1))
        assert row["baseline_mean"] == pytest.approx(np.mean(values[:11]))


def test_a_record_drought_and_a_record_flood_are_exceptional():
    ranked = rank_seasons(seasons([*range(10, 40), 4.9, 24.5, 49]), (1981, 2010), Problems()).tail(3)
    assert list(ranked["category"]) == ["exceptionally low", "normal", "exceptionally high"]
    assert list(ranked["percent_of_baseline"]) == pytest.approx([20, 100, 200])


def test_the_classes_are_symmetric():
    percentiles = np.arange(1.0, 50)
    mirrored = [name.replace("low", "high").replace("behigh", "above") for name in categories(percentiles)]
    assert list(categories(100 - percentiles)) == mirrored


def test_a_short_record_is_not_ranked_and_does_not_stop_the_others():
    problems = Problems()
    both = pd.concat([seasons(range(12)), seasons(range(9)).assign(station="B")], ignore_index=True)
    ranked = rank_seasons(both, (1981, 2010), problems)
    assert ranked.groupby("station")["rank"].count().to_dict() == {"A": 12, "B": 0}
    assert ["B has 9 of the 10" in problem.problem for problem in problems] == [True]


def test_the_default_baseline_suits_the_record():
    assert default_baseline(seasons(range(40))) == (1981, 2010)
    assert default_baseline(seasons(range(18), first=2005)) == (2005, 2022)
