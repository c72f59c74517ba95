"""Corrections and exclusions act as edits to the raw file would, and leave a record."""

import pytest
from sheets import LONG, read

HEADER = "site,date,species,pass,line,action,column,old,new,reason\n"
SALMON, TROUT, OTHER = ("A", "salmon", "fry"), ("A", "trout", "fry"), ("B", "salmon", "fry")
COUNTS = {("A", "salmon"): (90, 4), ("A", "trout"): (3, 1), ("B", "salmon"): (5, 2), ("B", "trout"): (0, 0)}
LAYOUTS = {
    "long": (
        LONG
        + "".join(
            f"{site},23/08/2021,100,{kind},fry,{at},{n}\n"
            for (site, kind), series in COUNTS.items()
            for at, n in enumerate(series, 1)
        ),
        {},
    ),
    "wide": (
        "site,date,area,S0_R1,S0_R2,T0_R1,T0_R2\nA,23/08/2021,100,90,4,3,1\nB,23/08/2021,100,5,2,0,0\n",
        {"preset": "stage_codes"},
    ),
}


@pytest.fixture(params=LAYOUTS)
def corrected(request, tmp_path):
    content, mapping = LAYOUTS[request.param]
    return lambda rows: read(tmp_path, content, others={"corrections": HEADER + rows}, **mapping)


def test_a_count_is_corrected_and_noted(corrected):
    found = corrected("A,2021-08-23,Salmo salar,1,,correct,count,,9,Misread\n")
    assert (found.series[SALMON], found.series[TROUT]) == ([9, 4], [3, 1])
    assert found.lines("note", "'90' is corrected, as line 2 of corrections.csv asks: Misread.") == [2]


def test_an_area_is_corrected_on_every_row_of_its_visit(corrected):
    found = corrected("A,23 Aug 2021,,,,correct,Area,100,120,Remeasured\n")
    assert found.table.groupby("site")["area"].max().tolist() == [120, 100]
    assert not found.errors


def test_an_excluded_visit_is_gone(corrected):
    assert set(corrected("A,2021-08-23,,,,exclude,,,,Net failed\n").table["site"]) == {"B"}


def test_an_excluded_species_or_pass_does_not_become_a_zero(corrected):
    assert TROUT not in corrected("A,,trout,,,exclude,,,,Stocked\n").series
    found = corrected("A,,,2,,exclude,,,,Battery failed\n")
    assert (found.series[SALMON], found.series[TROUT], found.series[OTHER]) == ([90], [3], [5, 2])


@pytest.mark.parametrize(
    ("row", "severity", "words"),
    [
        ("Z,,,,,exclude,,,,Gone", "warning", "matches no row"),
        (",,,,2,correct,area,99,120,Stale", "warning", "matches no row"),
        ("A,,,,,correct,count,,9,Vague", "error", "matches 4 counts"),
        ("A,,,,,correct,depth,,9,Unknown", "error", "no column 'depth'"),
        (",,,,,exclude,,,,Everything", "error", "which rows"),
        ("A,,,,,exclude,,,,", "error", "reason"),
        ("A,,,,,delete,,,,Why", "error", "'delete'"),
    ],
)
def test_a_correction_that_cannot_be_applied_changes_nothing(corrected, row, severity, words):
    found = corrected(f"{row}\n")
    assert found.lines(severity, words) == [2]
    assert (found.series[SALMON], found.table["area"].max()) == ([90, 4], 100)


def test_errors_can_be_mended_without_touching_the_file(tmp_path):
    rows = [
        "A,2021-08-03,100,salmon,fry,1,9",
        "A,2021-08-03,0,samlon,fry,1,9",
        "A,2021-08-03,100,salmon,fry,1,9",
        "A,2021-08-33,100,salmon,fry,2,-4",
    ]
    fixes = ",,,,3,exclude,,,,Typo\n,,,,4,exclude,,,,Twice\n"
    fixes += ",,,,5,correct,date,,2021-08-03,Typo\n,,,,5,correct,count,-4,4,Typo\n"
    found = read(tmp_path, LONG + "\n".join(rows), others={"corrections": HEADER + fixes})
    assert (found.series, found.errors) == ({SALMON: [9, 4]}, [])


def test_any_table_can_be_corrected(tmp_path):
    fixes = "input,site,action,column,new,reason\nsites,A,correct,order,3,Resurveyed\n"
    fixes += "sites,B,exclude,,,Lake\ndesign,A,exclude,,,Old\n"
    found = read(tmp_path, "site,order\nA,2\nB,2\n", "sites", others={"corrections": fixes})
    assert found.table[["site", "order"]].to_numpy().tolist() == [["A", 3]]
    assert found.lines("warning", "no input 'design'") == [4]
