"""The small parts that every chapter relies on."""

import importlib
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from salmostat.core.names import file_stem
from salmostat.report.blocks.catalogue import Chapter, chapters
from salmostat.report.blocks.cells import MOST_ROWS, table_cells
from salmostat.report.blocks.document import Column, Finding, Heading, LeftOut, Table
from salmostat.report.chapters.provenance.problems import group_problems
from salmostat.report.drafts import NOT_DRAWN, draft, draft_or_notice
from salmostat.report.draw import style
from salmostat.report.draw.colour_classes import classes_of
from salmostat.report.formats import workbook
from salmostat.report.formats.outline import assemble, masthead
from salmostat.report.proof import label_faults
from salmostat.schema.config.model import Config


@given(st.lists(st.text(), max_size=8))
def test_no_name_steers_a_file_or_takes_anothers(names):
    taken = set()
    stems = [file_stem(f"sheet {name}", taken) for name in [*names, *names]]
    assert all(re.fullmatch(r"sheet[a-z0-9-]{0,80}", stem) for stem in stems)
    assert len(set(stems)) == len(stems)


@given(st.lists(st.floats(0, 1e6), min_size=1, max_size=50))
def test_classes_of_colour_keep_the_order_of_the_values(values):
    classes = classes_of(values)
    ranks = [list(classes.palette).index(colour) for colour in classes.colours(sorted(values))]
    assert ranks == sorted(ranks)
    assert len(classes.entries) == len(classes.breaks) + 1


def test_a_table_sorts_by_value_and_not_by_its_text():
    data = pd.DataFrame({"site": ["Site 10", "Site 9", None], "mean": [1000.0, np.nan, -2.0], "year": 2021})
    cells = table_cells(Table(data, [Column("site", "Site"), Column("mean", "Mean"), Column("year", "Year")], ""))
    assert cells["rows"][0] == ("Site 10", "1,000", "2021")
    assert [column["ranks"] for column in cells["columns"][:2]] == [[1, 0, -1], [1, -1, 0]]


def test_a_long_table_is_cut_and_knows_its_length():
    cells = table_cells(Table(pd.DataFrame({"n": range(60_000)}), [Column("n", "N")], ""))
    assert (len(cells["rows"]), cells["all"]) == (MOST_ROWS, 60_000)


def test_thousands_of_problems_become_a_few_rows_and_none_is_lost():
    texts = [f"Site 'O'Neill {n}' is {n * 1.5} m from a river." for n in range(3000)] + ["The visit has no area."] * 50
    problems = pd.DataFrame({"problem": texts, "line": range(2, 3052)})
    kinds = group_problems(problems.assign(severity="warning", file="resources/a.csv", column="x", action="Kept."))
    assert list(kinds["times"]) == [3000, 50]
    assert kinds["where"].iloc[0] == "a.csv, column x, lines 2, 3, 4 and 2,997 others"


def test_declarations_read_without_importing_are_the_real_ones():
    for chapter in chapters():
        module = importlib.import_module(f"salmostat.report.chapters.{chapter.subject}.{chapter.name}")
        assert replace(module.CHAPTER, subject=chapter.subject, name=chapter.name) == chapter
        assert set(chapter.settings) <= Config.model_fields.keys()
    assert "grades" in {chapter.name for chapter in chapters()}


def test_what_was_left_out_is_gathered_by_its_remedy(tmp_path):
    listed = [Chapter(name.title(), 100, "x", absent="Add `catches`.", name=name) for name in ("one", "two", "three")]
    listed.append(Chapter("Far from this project's data", 500, "x", absent="Add `smolts`.", subject="adults"))
    drafts = {"three": draft([Heading("Nothing under it"), LeftOut("Maps", "Give `x`.")], "x", tmp_path, False)}
    [section] = assemble(Config(), listed, drafts).sections
    assert section.blocks[0]["rows"] == [
        {"what": "Maps", "why": ["Give ", "x", "."]},
        {"what": "One; Two", "why": ["Add ", "catches", "."]},
    ]


def test_a_chapter_that_fails_says_so_on_the_front_page_and_shows_nothing_else(tmp_path):
    def blocks():
        yield Finding("Half a chapter.")
        raise KeyError("mean")

    faults = []
    [notice] = draft_or_notice("Grades", blocks(), "x", tmp_path, False, faults)
    assert faults == [notice["text"]]
    assert notice["kind"] == "alert"
    assert f"'Grades' {NOT_DRAWN}" in notice["text"]


def test_the_proof_finds_labels_that_overlap_or_are_cut_off(tmp_path):
    figure, _ = style.new_figure()
    for x, text in ((0.5, "first"), (0.51, "second"), (0.99, "far too long")):
        figure.text(x, 0.5, text)
    style.save(figure, tmp_path / "a.png", False)
    assert label_faults(figure) == ["'far too long' is cut off", "'first' overlaps 'second'"]


def test_a_name_in_a_figure_is_not_read_as_mathematics(tmp_path):
    figure, [ax] = style.new_figure()
    plain, typed = (ax.text(0, 0, text) for text in ("ab", "$a_b$"))
    style.legend(figure, {"_hidden": "red", r"$\nonsense$": "blue"})
    style.save(figure, tmp_path / "a.png", False)
    assert typed.get_window_extent().width > 2 * plain.get_window_extent().width
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["_hidden", r"$\nonsense$"]


@pytest.mark.parametrize("simulated", [False, True])
def test_simulated_figures_are_stamped(tmp_path, simulated):
    style.save(style.new_figure()[0], tmp_path / "a.png", simulated)
    pixels = np.asarray(Image.open(tmp_path / "a.png").convert("RGB"), dtype=int)
    assert (pixels[:40, :, 0] - pixels[:40, :, 2] > 150).any() == simulated


@pytest.mark.parametrize("engine", ["openpyxl", "calamine"])
def test_every_kind_of_cell_comes_back_from_the_workbook(tmp_path, engine):
    rng, rows = np.random.default_rng(1), 5_003
    table = pd.DataFrame({"number": rng.normal(size=rows) * 10.0 ** rng.integers(-30, 15, rows)})
    table["whole"] = pd.array(rng.choice([1, 20_000, None], rows), "Int64")
    table["text"] = pd.array(rng.choice(["=SUM(A1)", "<a>&amp;", " é ", "007", "a\nb", None], rows), "str")
    table["date"] = pd.to_datetime(rng.choice(["2021-08-03", "1958-02-28", None], rows))
    table["truth"] = rng.random(rows) < 0.5
    workbook.write_workbook(tmp_path / "a.xlsx", masthead(Config()), {"empty": table[:0], "full": table}, {})
    found = pd.read_excel(tmp_path / "a.xlsx", None, engine=engine, dtype={"text": "str", "whole": "Int64"})
    pd.testing.assert_frame_equal(found["full"], table, check_dtype=False, rtol=1e-15, atol=0)
    assert (list(found["empty"]), len(found["empty"])) == (list(table), 0)


def test_a_table_too_long_for_the_workbook_is_pointed_to_and_not_cut(tmp_path):
    tables = {"long": pd.DataFrame({"n": range(workbook.MOST_ROWS + 1)}), "odd": pd.DataFrame({"v": [np.inf, None, 1]})}
    workbook.write_workbook(tmp_path / "a.xlsx", masthead(Config()), tables, {})
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book.sheetnames == ["Contents", "Dictionary", "odd"]
    assert "see tables/long.csv" in book["Contents"]["C5"].value
    assert [cell.value for cell in book["odd"]["A"]] == ["v", "inf", None, 1]
