"""Dates, numbers, names and coordinates."""

import datetime

import pytest
from sheets import LONG, read, text, xlsx


def dated(root, *dates, form=text, **mapping):
    rows = [["site", "date", "abundance", "area"], *([f"S{at}", day, 1, 1] for at, day in enumerate(dates))]
    found = read(root, form(rows), "cohorts", **mapping)
    return found.table["date"].astype("str").tolist(), found


def areas(root, *values, delimiter=",", header="area", **mapping):
    rows = [["site", "date", "abundance", header], *([f"S{at}", "2021-08-03", 1, one] for at, one in enumerate(values))]
    found = read(root, text(rows, delimiter), "cohorts", **mapping)
    return found.table["area"].tolist(), found


@pytest.mark.parametrize(
    "written",
    [
        *("2021-08-03", "2021/8/3", "20210803", "2021-08-03T23:30:00+01:00", "2021-08-03 09:15", "44411", "44411.6"),
        *("3-Aug-21", "03AUG2021", "3rd August 2021", "Tuesday, August 3, 2021", "Aug. 3, 2021 2:30 pm"),
    ],
)
def test_dates_with_one_reading(written, tmp_path):
    assert dated(tmp_path, written)[0] == ["2021-08-03"]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (["03/08/2021", "23/08/2021", "2021-08-03"], ["2021-08-03", "2021-08-23", "2021-08-03"]),
        (["03/08/2021", "8/23/2021"], ["2021-03-08", "2021-08-23"]),
        (["24-May-2022", "01-Jun-2022"], ["2022-05-24", "2022-06-01"]),
        (["08/08/2021", "09/09/2021"], ["2021-08-08", "2021-09-09"]),
        (["23/08/58", "03/08/21"], ["1958-08-23", "2021-08-03"]),
    ],
)
def test_the_order_is_decided_for_the_whole_column(written, meant, tmp_path):
    assert dated(tmp_path, *written)[0] == meant


@pytest.mark.parametrize(
    "written", [["03/08/2021", "04/09/2021"], ["21-08-23"], ["23/08/2021", "24/08/2021", "08/25/2021", "03/08/2021"]]
)
def test_an_undecidable_column_asks_for_the_format(written, tmp_path):
    days, found = dated(tmp_path, *written)
    assert (days, len(found.lines("error", "`date_format`"))) == ([], 1)


def test_a_stated_format_settles_it_and_leaves_iso_dates_alone(tmp_path):
    days, _ = dated(tmp_path, "03/08/2021 10:00", "2021-08-03", date_format="%m/%d/%Y")
    assert days == ["2021-03-08", "2021-08-03"]


@pytest.mark.parametrize("written", ["31/02/2021", "2021-13-01", "2021", "August 2021", "0221-08-03", "soon"])
def test_an_impossible_date_is_an_error_at_its_line(written, tmp_path):
    assert dated(tmp_path, "23/08/2021", written)[1].lines("error") == [3]


def test_dates_that_a_spreadsheet_swapped_are_noticed(tmp_path):
    _, found = dated(tmp_path, datetime.date(2021, 3, 8), "23/08/2021", form=xlsx)
    assert found.lines("error", "swapped") == [2]


def test_a_date_may_be_spread_over_three_columns(tmp_path):
    found = read(
        tmp_path, "site,Y,M,D,abundance,area\nA,2021,Aug,3,1,1\n", "cohorts", columns={"date": ["Y", "M", "D"]}
    )
    assert found.table["date"].astype("str").tolist() == ["2021-08-03"]


@pytest.mark.parametrize(
    ("written", "delimiter", "meant"),
    [
        (["1,234", "99.5"], ",", [1234, 99.5]),
        (["1.234", "99,5"], ";", [1234, 99.5]),
        (["1,234", "99,5"], "\t", [1.234, 99.5]),
        (["1.234"], ",", [1.234]),
        (["1 234,5", "1.234,5", "1,234.5", "1'234.5", "1.2345E3", "1234.5 m²"], ";", [1234.5] * 6),
    ],
)
def test_numbers(written, delimiter, meant, tmp_path):
    assert areas(tmp_path, *written, delimiter=delimiter)[0] == meant


@pytest.mark.parametrize(("written", "delimiter", "with_comma"), [("1,234", ",", 1.234), ("1.234", ";", 1234)])
def test_a_mark_that_could_be_either_asks(written, delimiter, with_comma, tmp_path):
    assert areas(tmp_path, written, delimiter=delimiter)[1].lines("error", "`decimal") == [2]
    assert areas(tmp_path, written, delimiter=delimiter, decimal="comma")[0] == [with_comma]


@pytest.mark.parametrize("written", ["1O0", "inf", "1e999", "12,34,5", "100 ft2", "#DIV/0!", "1_000"])
def test_what_is_not_a_number_is_an_error(written, tmp_path):
    assert areas(tmp_path, written)[1].lines("error", "not a number") == [2]


def test_a_unit_in_a_header_is_converted_or_refused(tmp_path):
    assert areas(tmp_path, 1.1, header="Area (100 m²)")[0] == [110]
    assert areas(tmp_path, 0.02, header="area_ha")[0] == [200]
    assert areas(tmp_path, 2, header="Area (roods)")[1].lines("error", "`multiply")
    assert areas(tmp_path, 2, header="Area (roods)", multiply={"area": 1012})[0] == [2024]


def test_identifiers_stay_text(tmp_path):
    found = read(tmp_path, "site,sac\n007,NA\n7,Dee\n1e3,\nNA,\n1000,\n7.0,\n", "sites")
    assert found.table["site"].tolist() == ["007", "7", "1e3", "NA", "1000", "7.0"]
    assert found.table["sac"].count() == 1


def test_text_guarded_from_a_spreadsheet_is_unwrapped(tmp_path):
    assert read(tmp_path, "site\n'-North\n=\"007\"\n't Zand\n", "sites").table["site"].tolist() == [
        "-North",
        "007",
        "'t Zand",
    ]


@pytest.mark.parametrize(
    ("species", "stage", "meant"),
    [
        ("Salmo salar", "0+", ("salmon", "fry")),
        ("ATLANTIC  SALMON", "YOY", ("salmon", "fry")),
        ("Brown / sea trout", "1++", ("trout", "parr")),
        ("S. trutta", ">0+", ("trout", "parr")),
        ("Stone Loach", "Adult", ("stone loach", "adult")),
    ],
)
def test_common_spellings(species, stage, meant, tmp_path):
    assert list(read(tmp_path, f"{LONG}A,2021-08-03,100,{species},{stage},1,7\n").series) == [("A", *meant)]


def test_a_misspelt_species_or_stage_is_pointed_out(tmp_path):
    rows = "".join(f"A,2021-08-03,100,{kind},1,7\n" for kind in ("salmon,fry", "samlon,fry", "salmon,par"))
    assert read(tmp_path, LONG + rows).lines("warning", "looks like") == [3, 4]


def test_names_that_differ_in_case_or_spacing_are_joined_within_and_between_tables(tmp_path):
    rows = "upper burn,2021-08-03,100,salmon,fry,1,7\nUpperBurn ,2021-08-03,100,salmon,fry,2,3\n"
    found = read(tmp_path, LONG + rows, others={"sites": "site\nUpper Burn\n1 23\n12 3\n"})
    assert found.series == {("Upper Burn", "salmon", "fry"): [7, 3]}
    assert found.lines("warning", "treated as one name") == [2, 3]
    assert len(found.tables["sites"]) == 3


def test_every_form_of_coordinates_gives_the_same_place(tmp_path):
    """The Caister water tower, the Ordnance Survey's own worked example; ETRS89 degrees are good to a few metres."""
    content = (
        "site,Easting,Northing,Lon,Lat,NGR,position\nA,651409,313177,,,,\nB,,,,,tg 51409 13177,\n"
        "C,,,1.716073972,52.658007833,,\nD,,,1°42'57.87\"E,52°39'28.83\"N,,\nE,,,,,,N52 39.4805 E1 42.9644\n"
    )
    table = read(tmp_path, content, "sites").table
    assert table["x"].tolist() == pytest.approx([651409] * 5, abs=6)
    assert table["y"].tolist() == pytest.approx([313177] * 5, abs=6)


@pytest.mark.parametrize(
    ("content", "severity", "words"),
    [
        ("site,x,y\nA,-3.5,56.2\n", "error", "look like degrees"),
        ("site,grid_ref\nA,NN123\n", "error", "not an Ordnance Survey"),
        ("site,longitude,latitude\nA,-3.5,156.2\n", "error", "at most 90"),
        ("site,longitude,latitude\nA,56.2,-3.5\n", "warning", "swapped"),
        ("site,x,y\nA,300100,\n", "warning", "lacks"),
        ("site,x,y\nA,0,0\n", "warning", "0, 0"),
    ],
)
def test_doubtful_coordinates(content, severity, words, tmp_path):
    assert read(tmp_path, content, "sites").lines(severity, words)


def test_other_columns_are_kept_for_formulas(tmp_path):
    rows = "".join(f"S{at},{at}.5,0{at},{'x' if at == 3 else at},1,0.2\n" for at in range(8))
    found = read(tmp_path, f"site,Conifer %,code,depth,weight,Benchmark Atlantic salmon YOY\n{rows}", "sites")
    assert found.table.loc[1, ["conifer", "code", "depth", "other_weight", "benchmark_salmon_fry"]].tolist() == [
        1.5,
        "01",
        "1",
        1,
        0.2,
    ]
    assert found.lines("warning", "as a factor") == [5]
