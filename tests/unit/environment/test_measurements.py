import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import make_project

from salmostat.core.problems import Problems
from salmostat.environment.measurements import locate, report_unknown, site_values, summarise_variables
from salmostat.environment.thinning import correlate, thin
from salmostat.inputs.load import load_input
from salmostat.schema.config.load import load_config


@pytest.fixture
def read(tmp_path):
    """Check lines of `site,variable,value,unit`; give the table and each problem's severity, line and text."""

    def check(*lines):
        text = "year,site,variable,value,unit\n" + "".join(f"2021,{line}\n" for line in lines)
        make_project(tmp_path, {}, measurements=text)
        problems = Problems()
        table = load_input("measurements", load_config(tmp_path), tmp_path, problems)
        return table, [(found.severity, found.line, f"{found.problem} {found.action}") for found in problems]

    return check


@pytest.mark.parametrize(("rule", "expected"), [("half", 0.025), ("limit", 0.03), ("zero", 0.02)])
def test_a_result_below_detection_is_kept_and_counts_by_the_rule(read, rule, expected):
    table, problems = read("A,Nitrite,<0.02,mg/l", "A,Nitrite,0.04,mg/l")
    [row] = site_values(table, rule).to_dict("records")
    assert (row["value"], row["value_if_zero"], row["value_if_limit"]) == pytest.approx((expected, 0.02, 0.03))
    assert (row["results"], row["below_detection"], problems) == (2, 1, [])


def test_results_and_limits_are_converted_to_the_commonest_unit(read):
    table, problems = read("A,P,0.02,mg/l", "B,P,0.03,MILLIGRAM PER LITRE", "C,P,<10,ug/L")
    assert table["value"].tolist() == pytest.approx([0.02, 0.03, 0.01])
    assert set(table["unit"]) == {"mg/l"}
    assert [problem[:2] for problem in problems] == [("note", 4)]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("C,Ca,40,µeq/l", "cannot be converted"),
        ("C,Ca,-9,mg/l", "cannot be -9"),
        ("C,Ca,lost,mg/l", "'lost' is not a number"),
        ("C,Ca,<0,mg/l", "above zero"),
        ("C,pH,71,", "from 0 to 14"),
        ("C,Pool,120,%", "from 0 to 100"),
        ("C,Mg,1.2.3,mg/l", "not a number"),
    ],
)
def test_an_impossible_result_is_an_error_at_its_line(read, line, words):
    table, [(severity, at, text)] = read("A,Ca,2,mg/l", "B,Ca,3,mg/l", line)
    assert (severity, at, list(table["site"])) == ("error", 4, ["A", "B"])
    assert words in text


def test_alkalinity_and_temperature_may_be_negative(read):
    table, problems = read("A,Gran alkalinity,-12,µeq/l", "A,Temperature,-0.1,°C", "A,Alkalinity to pH 4.5,250,mg/l")
    assert (len(table), problems) == (3, [])


def test_a_blank_unit_is_assumed_only_where_there_is_no_doubt(read):
    assert [problem[:2] for problem in read("A,P,1,mg/l", "B,P,2,")[1]] == [("warning", 3)]
    table, problems = read("A,P,1,mg/l", "B,P,2,", "C,P,900,µg/l")
    assert ("error", 3) in [problem[:2] for problem in problems]
    assert list(table["site"]) == ["A", "C"]


def test_a_thousandfold_slip_is_pointed_out_but_used(read):
    table, problems = read("A,P,0.02,mg/l", "B,P,0.03,mg/l", "C,P,0.9,mg/l", "D,P,25,mg/l")
    assert (len(table), [problem[:2] for problem in problems]) == (4, [("warning", 5)])


@pytest.mark.parametrize(("other", "limit"), [("<0.1", 0.1), ("0.3", 0.3)])
def test_not_detected_takes_the_usual_limit_or_the_least_result(read, other, limit):
    table, problems = read("A,P,ND,mg/l", f"B,P,{other},mg/l", "C,P,0.5,mg/l")
    assert tuple(table.loc[0, ["value", "value_qualifier"]]) == (limit, "<")
    assert [problem[:2] for problem in problems] == [("warning", 2)]


def test_a_variable_in_words_is_left_out_line_by_line(read):
    table, problems = read("A,Flow type,High,", "B,Flow type,Low,", "A,pH,7,")
    assert list(table["variable"]) == ["pH"]
    assert [problem[:2] for problem in problems] == [("warning", 2), ("warning", 3)]


def test_the_projects_coordinates_win_over_those_of_the_results():
    results = pd.DataFrame({"site": [*"AABC"], "x": [1, 1, 2, np.nan], "y": [1, 1, 2, np.nan]})
    sites = pd.DataFrame({"site": [*"AB"], "x": [9, np.nan], "y": [9, np.nan]})
    np.testing.assert_array_equal(locate(pd.DataFrame({"site": [*"ABC"]}), results, sites)["x"], [9, 2, np.nan])


def test_a_misspelt_variable_in_the_config_is_reported():
    problems = Problems()
    report_unknown(["nitrate", "Nitrat"], "prefer", ["Nitrate", "pH"], problems)
    assert [problem.action for problem in problems] == ["It was ignored. Did you mean 'Nitrate'?"]


def thinned(wide, prefer=(), limit=0.8, undetected=()):
    long = pd.DataFrame(wide).rename_axis("site").reset_index().melt("site").dropna()
    qualifier = np.where(long["variable"].isin(undetected), "<", "")
    values = site_values(long.assign(year=2021, unit="mg/l", value_qualifier=qualifier), "half")
    summary = summarise_variables(values, None, Problems())
    return thin(summary, correlate(values, summary), limit, list(prefer)).set_index("variable")


@given(st.integers(0, 10**6), st.floats(0.3, 0.95))
def test_those_kept_are_uncorrelated_and_stand_for_all_the_rest(seed, limit):
    rng = np.random.default_rng(seed)
    wide = rng.normal(size=(40, 3)) @ rng.normal(size=(3, 8)) + rng.normal(0, 0.3, (40, 8))
    found = thinned(pd.DataFrame(wide, columns=[*"abcdefgh"]), limit=limit)
    true, kept = np.corrcoef(wide.T), (found["status"] == "kept").to_numpy()
    assert (np.abs(np.triu(true[kept][:, kept], 1)) < limit).all()
    for index in np.flatnonzero(~kept):
        other = found.index.get_loc(found["shown_by"].iloc[index])
        assert kept[other]
        assert found["correlation"].iloc[index] == pytest.approx(true[index, other])
        assert abs(true[index, other]) >= limit


def test_ph_stands_for_its_group_unless_another_is_preferred():
    lime = np.arange(12.0)
    wide = {"Alkalinity": lime, "Aluminium": 20 - lime, "pH": 5 + lime / 5}
    assert list(thinned(wide)["shown_by"].dropna()) == ["pH", "pH"]
    assert list(thinned(wide, prefer=["alkalinity"])["shown_by"].dropna()) == ["Alkalinity", "Alkalinity"]


def test_thin_evidence_drops_nothing_as_correlated():
    rising = pd.Series(np.arange(12.0))
    wide = {"a": rising, "b": rising[:9], "c": rising[:4], "d": rising, "e": 0 * rising}
    expected = ["kept", "kept", "few sites", "below detection", "constant"]
    assert list(thinned(wide, undetected=["d"])["status"]) == expected
