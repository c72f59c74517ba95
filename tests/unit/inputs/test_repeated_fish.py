import pytest
from fake_job import FakeJob
from support import make_project


def fish(lengths, year=2023, species="salmon"):
    return "".join(f"A,{year}-08-01,{species},fry,{length}\n" for length in lengths)


@pytest.mark.parametrize(
    ("second", "repeated"),
    [
        (fish(range(40, 50)) + fish(range(40, 70), 2024), 10),
        (fish(range(49, 39, -1)), 10),
        (fish(range(41, 51)), 9),
        (fish(range(47, 57)), 0),
        (fish(range(40, 50), species="trout"), 0),
        (fish(range(40, 50), 2024), 0),
    ],
    ids=["with a later year", "in another order", "with one mended", "other fish", "other species", "other year"],
)
def test_fish_listed_in_two_files_get_a_warning(tmp_path, second, repeated):
    header = "site,date,species,lifestage,fish_length\n"
    root = make_project(
        tmp_path,
        {"inputs": {"catches": ["resources/catches.csv", "resources/b.csv"]}},
        catches=header + fish(range(40, 50)),
    )
    (root / "resources/b.csv").write_text(header + second, encoding="utf-8")
    found = [one for one in FakeJob(root).problems if "count twice" in one.action]
    assert [(one.file, int(one.problem.split()[0])) for one in found] == [("resources/b.csv", repeated)] * bool(
        repeated
    )
