"""The terminal and the report agree on which problems are of one kind."""

import pytest

from salmostat.core.problem_text import by_kind, grouped
from salmostat.core.problems import Problem, Problems
from salmostat.report.chapters.provenance.problems import group_problems

RIVERS = ("Dee", "Don", "Spey", "Tay", "Tweed", "Esk")


def notes(texts):
    return [Problem("note", "a.csv", line, "site", text, "It was used.") for line, text in enumerate(texts, 2)]


@pytest.mark.parametrize(
    ("texts", "sizes"),
    [
        ([f"Site {river}_{at}a is {at * 1.5} m away." for at, river in enumerate(RIVERS)], [6]),
        ([f"{river} has no catch." for river in RIVERS], [6]),
        (["It lacks 'a'.", "It lacks 'a', 'b'.", "It lacks 'O'Neill', 'b', 'c'."], [3]),
        (["'a' is above 'b'.", "'a' is below 'b'."] * 3, [3, 3]),
        (["The site's area isn't known.", "The site's date isn't known."] * 3, [3, 3]),
    ],
)
def test_the_terminal_and_the_report_count_the_same_kinds(texts, sizes):
    found = notes(texts)
    assert [len(kind) for kind in by_kind(found)] == sizes
    assert list(group_problems(Problems(found).to_frame())["times"]) == sizes
    assert [int(line.split()[1]) + 1 for line in grouped(found) if "more like it" in line] == sizes


def test_problems_come_back_from_their_table():
    found = [*notes(["One."]), Problem("error", "", None, "", "Two.", "Mend it.")]
    assert list(Problems.from_frame(Problems(found).to_frame())) == found
