import numpy as np
import pandas as pd
import pytest
from counters import trial

from salmostat.adults.fences import run_curves, run_timing, season_totals
from salmostat.core.problems import Problems
from salmostat.schema.config.adults import Adults

RUN = np.round(20 * np.exp(-(((np.arange(182) - 85) / 25) ** 2) / 2))
FISH = RUN.sum()


def records(years=(2021, 2022, 2023, 2024), scale=2):
    """The same timing every year from 1 May, with `scale` times the fish in 2022."""
    rows = pd.concat(
        pd.DataFrame({"date": pd.date_range(f"{year}-05-01", periods=182), "year": year, "day": range(182)}).assign(
            count=RUN * (scale if year == 2022 else 1)
        )
        for year in years
    )
    return rows.assign(river="R", fence="F", size="small", source_file="f.csv", source_line=2).reset_index(drop=True)


def weekly(rows):
    return rows.assign(count=rows.groupby(["year", rows["day"] // 7])["count"].transform("sum")).query("day % 7 == 6")


def totals(rows):
    problems = Problems()
    table, counts = season_totals(rows, problems)
    warned = " ".join(str(one) for one in problems if one.severity == "warning")
    return table.set_index("year"), run_timing(run_curves(counts), Adults()).set_index("year"), warned


LAYOUTS = {"every day": lambda rows: rows, "days with fish": lambda rows: rows.query("count != 0"), "weekly": weekly}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("gap", ["70 <= day < 98", "day < 77", "day >= 98"])
def test_a_gap_is_filled_and_other_years_are_left_alone(layout, gap):
    table, timing, warned = totals(LAYOUTS[layout](records()).query(f"not (year == 2022 and {gap})"))
    assert table["total"].tolist() == pytest.approx([FISH, 2 * FISH, FISH, FISH], abs=1)
    assert table["basis"].tolist() == ["counted", "filled", "counted", "counted"]
    assert table.loc[2022, "counted"] < table.loc[2022, "p05"] < 2 * FISH < table.loc[2022, "p95"]
    assert list(timing.index) == [2021, 2023, 2024] and "were raised to" in warned


def test_blank_counts_are_not_zeros_and_years_with_small_gaps_lend_their_timing():
    rows = records()
    rows.loc[rows.eval("(year == 2022 and 70 <= day < 98) or day == 40 + 15 * (year - 2021)"), "count"] = np.nan
    table, timing, _ = totals(rows)
    assert table["total"].tolist() == pytest.approx([FISH, 2 * FISH, FISH, FISH], abs=2)
    assert table.loc[2022, "not_counted"] == "25 June and 10 July to 6 August"
    assert list(timing.index) == [2021, 2023, 2024]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("years", [[2022], [2021, 2022]])
def test_a_long_gap_with_too_few_other_years_leaves_no_total(layout, years):
    rows = LAYOUTS[layout](records(years)).query("not (year == 2022 and 70 <= day < 98)")
    table, timing, warned = totals(rows)
    assert np.isnan(table.loc[2022, "total"]) and 2022 not in timing.index and "no total" in warned


def test_one_year_alone_has_short_gaps_filled_and_an_abrupt_start_reported():
    assert totals(records([2022]).query("day != 60"))[0].loc[2022, "total"] == pytest.approx(2 * FISH, abs=2)
    assert "start in 2022 while many fish" in totals(records([2022]).query("day > 80"))[2]


@pytest.mark.parametrize(
    ("gap", "basis"), [("year == 2024 and day > 90", "under_way"), ("year == 2022 and day < 110", "none")]
)
def test_no_total_for_a_season_under_way_or_mostly_missed(gap, basis):
    table = totals(records().query(f"not ({gap})"))[0]
    assert table.loc[table["total"].isna(), "basis"].tolist() == [basis]


def test_a_trap_that_holds_the_weekend_catch_has_no_gaps():
    rows = records()
    emptied = rows["day"] + np.select([rows["day"] % 7 == 4, rows["day"] % 7 == 5], [2, 1])
    rows["count"] = rows.groupby(["year", emptied])["count"].transform("sum")
    table, _, warned = totals(rows[rows["day"] == emptied])
    assert table["total"].tolist() == [FISH, 2 * FISH, FISH, FISH] and not warned


@pytest.mark.parametrize("days", [(59, 75, 91, 181), (30, 45, 59, 75, 91, 181)])
def test_counts_up_to_a_few_review_dates_have_no_gaps(days):
    rows = records(scale=9)
    rows["count"] = rows.groupby(["year", np.searchsorted(days, rows["day"])])["count"].transform("sum")
    assert totals(rows[rows["day"].isin(days)])[0]["total"].tolist() == [FISH, 9 * FISH, FISH, FISH]


def test_blanks_in_every_year_are_a_closed_season_outside_the_run_and_a_gap_within_it():
    rows = records()
    table, _, warned = totals(rows.assign(count=rows["count"].where(rows["day"].between(10, 170))))
    assert table["total"].tolist() == [FISH, 2 * FISH, FISH, FISH] and not warned
    for gap in ("day < 80", "70 <= day < 90 or day == year - 1920"):
        assert totals(rows.assign(count=rows["count"].mask(rows.eval(gap))))[0]["total"].isna().all()


def test_a_closing_zero_says_that_the_season_is_complete():
    table = totals(records().query("count > 0 or day == 181").query("year < 2024 or day <= 90 or day == 181"))[0]
    assert table.loc[2024, ["basis", "total"]].tolist() == ["counted", RUN[:91].sum()]


def test_net_counts_may_fall_but_a_season_below_zero_has_no_total(analyse):
    rows = ["2023-06-01,60", "2023-07-01,-30", "2023-08-01,70", "2024-06-01,5", "2024-07-01,-9", "2024-08-01,1"]
    run = analyse(fence_counts="date,count,river,fence,size\n" + "".join(f"{row},R,F,large\n" for row in rows))
    assert run.adult_series["value"].tolist() == [100] and "below zero" in run.said
    assert run.run_timing["date_50"].tolist() == [pd.Timestamp("2023-06-01")]


@pytest.mark.slow
def test_the_interval_holds_the_true_total_about_nine_times_in_ten():
    found = trial(6, True, "outage", 300, np.random.default_rng(0))
    assert found["filled"] == 1 and 0.86 <= found["held"] <= 0.94 and abs(found["error"]) < 0.02


@pytest.mark.parametrize("layout", ["every day", "weekly"])
def test_weeks_of_zeros_at_the_height_of_the_run_are_believed_but_questioned(layout):
    rows = records()
    rows.loc[(rows["year"] == 2023) & rows["day"].between(70, 90), "count"] = 0
    table, _, warned = totals(LAYOUTS[layout](rows))
    assert table.loc[2023, "total"] == FISH - RUN[70:91].sum()
    assert "is 0 from 10 July to 30 July in 2023" in warned and warned.count("is 0 from") == 1
