"""Fish that were aged at some visits and not at others give no zeros for the life stages that a visit did not use."""

import json
from dataclasses import asdict

import pytest
from sheets import LONG, read


def counts(reading):
    rows = reading.tables["catches"]
    return {(row.site, row.year, row.lifestage): row.count for row in rows[rows["species"] == "salmon"].itertuples()}


def long(*rows):
    return LONG + "".join(f"{site},{year}-08-01,100,salmon,{stage},1,{count}\n" for site, year, stage, count in rows)


@pytest.mark.parametrize("word", ["all", "juvenile", "unknown", "not aged"])
def test_a_year_that_was_not_aged_has_no_fry_or_parr_even_at_its_empty_sites(tmp_path, word):
    rows = [
        ("A", 2020, "fry", 9),
        ("B", 2020, "parr", 4),
        ("C", 2020, "fry", 0),
        ("A", 2021, word, 12),
        ("B", 2021, word, 0),
    ]
    reading = read(tmp_path, long(*rows))
    assert counts(reading) == {
        **{(site, 2020, stage): 0 for site in "ABC" for stage in ("fry", "parr")},
        ("A", 2020, "fry"): 9,
        ("B", 2020, "parr"): 4,
        ("A", 2021, word): 12,
        ("B", 2021, word): 0,
    }
    assert reading.lines("warning", "divided by age") == [5]
    assert json.dumps([*map(asdict, reading.problems)])  # as a job saves them


def test_one_crew_that_did_not_age_its_fish_is_no_zero_for_fry(tmp_path):
    rows = [("A", 2020, "fry", 9), ("B", 2020, "fry", 4), ("C", 2020, "all", 30), ("D", 2020, "fry", 0)]
    assert counts(read(tmp_path, long(*rows))) == {row[:3]: row[3] for row in rows}


def test_zeros_that_fill_a_sheets_unused_columns_are_not_believed(tmp_path):
    text = "site,date,area,salmon_fry_1,salmon_all_1\nA,2020-08-01,100,9,0\nA,2021-08-01,100,0,12\n"
    reading = read(tmp_path, text, counts="{species}_{lifestage}_{pass}")
    assert counts(reading) == {("A", 2020, "fry"): 9, ("A", 2021, "all"): 12}


def test_a_year_with_no_fish_is_a_zero_either_way(tmp_path):
    found = counts(read(tmp_path, long(("A", 2020, "fry", 9), ("A", 2021, "all", 12), ("A", 2022, "all", 0))))
    assert (found["A", 2022, "fry"], found["A", 2022, "all"]) == (0, 0)


@pytest.mark.parametrize(
    "rows",
    [
        [("A", 2020, "fry", 9), ("A", 2020, "unknown", 1), ("B", 2020, "fry", 4)],
        [("A", 2020, "juvenile", 9), ("B", 2020, "adult", 4)],
        [("A", 2020, "fry", 9), ("A", 2020, "juvenile", 1), ("B", 2020, "juvenile", 4)],
    ],
)
def test_stages_that_do_not_overlap_keep_their_zeros(tmp_path, rows):
    reading = read(tmp_path, long(*rows))
    assert len(counts(reading)) == 4
    assert not reading.lines("warning", "divided by age")
