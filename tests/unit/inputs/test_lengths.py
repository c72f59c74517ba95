"""Catches with one row a fish."""

import numpy as np
import pytest
from sheets import read

from salmostat.inputs.catches.length_break import class_width, find_break
from salmostat.report import drafts, proof
from salmostat.report.blocks.document import Figure, Finding
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.juveniles.length_breaks import write
from salmostat.schema.config.model import Config

HEADER = "site,date,area,passes,species,pass,fish_length,age\n"
GIVEN = {"length_breaks": {"Salmo salar": 70}}
FRY, PARR = ("A", "salmon", "fry"), ("A", "salmon", "parr")


def fish(*rows, site="A", year=2021):
    return "".join(f"{site},{year}-08-03,100,2,{row}\n" for row in rows)


def year_classes(rng, fry, parr, size=52.0):
    """Lengths of fry, then of two ages of parr."""
    means = np.repeat([size, 1.8 * size, 2.4 * size], [fry, parr - parr // 4, parr // 4])
    return (means * rng.lognormal(0, 0.1, len(means))).round()


def sample(rng, fry, parr, size=52.0, **visit):
    return fish(*(f"salmon,1,{length}," for length in year_classes(rng, fry, parr, size)), **visit)


def test_age_wins_over_a_given_break(tmp_path):
    found = read(
        tmp_path,
        HEADER + fish("salmon,1,69,", "salmon,1,69,", "salmon,1,70,", "salmon,2,75,0+", "salmon,2,,2"),
        settings=GIVEN,
    )
    assert (found.series, found.problems) == ({FRY: [2, 1], PARR: [1, 1]}, [])
    assert found.table["fish_length"].tolist() == [71, 71, 70, 70]


@pytest.mark.parametrize("nothing", [",,,", "No fish,,,", "salmon,,,", ",1,,"])
def test_a_visit_that_caught_nothing_survives(nothing, tmp_path):
    series = read(tmp_path, HEADER + fish("salmon,1,50,") + fish(nothing, site="B"), settings=GIVEN).series
    assert series == {FRY: [1, 0], PARR: [0, 0], ("B", "salmon", "fry"): [0, 0], ("B", "salmon", "parr"): [0, 0]}


def test_an_unknown_number_of_passes_is_reported(tmp_path):
    content = (HEADER + fish("salmon,1,50,", "salmon,3,50,")).replace(",2,", ",,")
    found = read(tmp_path, content, settings=GIVEN)
    assert (found.series[FRY], len(found.lines("warning", "`passes`"))) == ([1, 0, 1], 1)


def test_unmeasured_fish_are_shared_out_or_cost_their_sample(tmp_path):
    measured = fish(*["salmon,1,50,"] * 3, "salmon,1,90,")
    found = read(tmp_path, HEADER + measured + fish(*["salmon,2,,"] * 8) + fish("salmon,2,,", site="B"), settings=GIVEN)
    assert (found.series, found.errors) == ({FRY: [3, 6], PARR: [1, 2]}, [])


def test_lengths_in_centimetres(tmp_path):
    content = HEADER.replace("fish_length", "Fish length (cm)") + fish("salmon,1,6.9,", "salmon,1,7,")
    assert read(tmp_path, content, settings=GIVEN).series == {FRY: [1, 0], PARR: [1, 0]}


@pytest.mark.parametrize(
    ("fry", "parr", "step"), [(60, 40, 1), (2000, 200, 1), (100, 900, 1), (600, 400, 5), (600, 400, 10)]
)
def test_the_histogram_puts_nearly_every_fish_in_its_true_stage(fry, parr, step):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        lengths = (year_classes(rng, fry, parr, rng.uniform(42, 70)) / step).round() * step
        cut = find_break(lengths, np.ones(len(lengths)))
        assert np.mean((lengths < cut) == (np.arange(len(lengths)) < fry)) >= 0.97


@pytest.mark.parametrize("mark", [0, 0.5], ids=["lower edge", "middle"])
@pytest.mark.parametrize("width", [2, 2.54, 12.7, 15, 20, 25, 25.4])
def test_lengths_in_classes_are_divided_between_year_classes_or_not_at_all(width, mark):
    """Against the best edge of a class, the break may lose only the class in the trough, which it reports as unsure."""
    found = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        lengths = (year_classes(rng, 4000, 1500, rng.uniform(55, 75)) // width + mark) * width
        fish, is_fry = np.ones(len(lengths)), np.arange(len(lengths)) < 4000
        assert class_width(lengths, fish) == pytest.approx(width, abs=0.1)
        if cut := find_break(lengths, fish):
            found += 1
            best = max(np.mean((lengths < edge) == is_fry) for edge in np.unique(lengths))
            unsure = min(
                np.mean(lengths == side) for side in (lengths[lengths < cut].max(), lengths[lengths >= cut].min())
            )
            assert np.mean((lengths < cut) == is_fry) >= best - max(unsure, 0.005) - 1e-9
        assert find_break(lengths[is_fry], fish[is_fry]) is None
    assert found >= 10


def test_a_few_fish_measured_to_the_millimetre_are_not_taken_for_classes():
    for seed in range(200):
        lengths = year_classes(np.random.default_rng(seed), 20 + seed, 12)
        assert class_width(lengths, np.ones(len(lengths))) == 1


def test_the_break_says_how_good_it_is(tmp_path):
    counts = {25: 10, 50: 200, 75: 90, 100: 20, 125: 80, 150: 60, 175: 40}
    rows = [f"salmon,1,{length}," for length, count in counts.items() for _ in range(count)]
    aged = ["salmon,1,75,0+"] * 9 + ["salmon,1,100,0+"] + ["salmon,1,125,1+"] * 10
    found = read(tmp_path, HEADER + fish(*rows, *aged, "salmon,1,650,"))
    [row] = found.tables["length_breaks"].itertuples()
    assert (row.break_mm, row.class_mm, row.fry, row.near_break, row.agreement) == (100, 25, 300, 20, 0.95)
    assert found.lines("warning", "4.0% lie in the 25 mm class at the break") == [None]
    assert found.lines("warning", "If it is an adult") == [522]


@pytest.mark.parametrize("count", [20, 100, 5000])
def test_one_year_class_is_not_split(count):
    for seed in range(50):
        assert find_break(year_classes(np.random.default_rng(seed), count, 0), np.ones(count)) is None


def test_no_clear_break_asks_for_one_and_gives_no_result(tmp_path):
    found = read(tmp_path, HEADER + sample(np.random.default_rng(1), 80, 0))
    assert (found.lines("error", "length_breaks"), len(found.table)) == ([2], 0)


def test_breaks_follow_the_year_and_the_site_and_are_drawn(tmp_path):
    rng = np.random.default_rng(2)
    content = sample(rng, 900, 600) + sample(rng, 150, 100, 63, site="B") + sample(rng, 0, 400, year=2022, site="C")
    found = read(tmp_path, HEADER + content)
    assert found.series[FRY][0] == pytest.approx(900, abs=10)
    assert found.series["B", "salmon", "fry"][0] == pytest.approx(150, abs=3)
    assert found.series["C", "salmon", "fry"][0] <= 8
    assert {"site", "all years"} <= set(found.tables["length_breaks"]["basis"])
    assert found.tables["length_histogram"]["fish"].sum() == 2150
    blocks = list(write(Results(Config(), tables=found.tables)))
    assert "Of 2,150 fish" in next(block for block in blocks if isinstance(block, Finding)).text
    drafts.draft(blocks, "lengths", tmp_path, False)
    assert [proof.label_faults(block.drawing) for block in blocks if isinstance(block, Figure)] == [[]]


def test_other_species_are_not_divided(tmp_path):
    series = read(tmp_path, HEADER + fish("salmon,1,50,", "eel,1,300,", "eel,2,,"), settings=GIVEN).series
    assert series == {FRY: [1, 0], PARR: [0, 0], ("A", "eel", "all"): [1, 1]}


def test_a_bare_length_is_not_silently_taken_for_the_rivers(tmp_path):
    content = HEADER.replace("fish_length", "Length") + fish("salmon,1,50,")
    assert read(tmp_path, content, per_fish=True).lines("error", "fish_length") == [1]
