import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import CHECKOUT, FORMATS

from salmostat.app.config_edits import edited
from salmostat.inputs.remap.entries import entries_of, put, with_entries, with_entry
from salmostat.schema.config.load import read_settings

TYPED = """\
# The Dee, since 1998
title: "Dee"   # as on the cover
seed: 007
inputs:
    # the main survey
    catches:
      - path: resources/a.csv
        columns:
            site: No  # not the number of fish
            area: '1.50'
        # checked in 2021
        values: {fished: {no: no, TRUE: yes}}
      - resources/b.csv  # from the estate

    sites: resources/sites.csv
# the end
"""


def comments(text):
    return sorted(re.findall(r"# .*", text))


def test_one_change_touches_one_line():
    settings = read_settings(TYPED)
    entry = entries_of(settings, "catches")[0]
    put(entry, "columns", "area", "Wet")
    for ending in ("\n", "\r\n"):
        new = edited(TYPED.replace("\n", ending), with_entry(settings, "catches", 0, entry))
        assert new == TYPED.replace("'1.50'", "'Wet'").replace("\n", ending)


@pytest.mark.parametrize("kept", [[], [0], [1]])
def test_comments_outlive_the_settings_beside_them(kept):
    settings = read_settings(TYPED)
    entries = [{"path": entries_of(settings, "catches")[at]["path"], "sheet": "2024"} for at in kept]
    assert comments(edited(TYPED, with_entries(settings, "catches", entries))) == comments(TYPED)


def test_an_entry_that_an_alias_shares_is_changed_alone():
    text = "inputs:\n  catches:\n  - &a {path: a.csv, columns: &c {site: S}}\n  - {<<: *a, path: b.csv}\n"
    text += "  sites: {path: s.csv, columns: *c}\n"
    for place in (0, 1):
        settings = read_settings(text)
        entry = entries_of(settings, "catches")[place]
        put(entry, "columns", "site", "T")
        inputs = read_settings(edited(text, with_entry(settings, "catches", place, entry)))["inputs"]
        found = [one["columns"]["site"] for one in (*inputs["catches"], inputs["sites"])]
        assert found == ["T" if at == place else "S" for at in range(3)]


@pytest.mark.parametrize(
    "path",
    [
        FORMATS / "config-1.yaml",
        CHECKOUT / "config/config.yaml",
        CHECKOUT / "resources/examples/miramichi/config/config.yaml",
    ],
    ids=["version 1", "simulated", "miramichi"],
)
def test_real_configs_keep_every_comment(path):
    text = path.read_text(encoding="utf-8")
    settings = with_entries(read_settings(text), "corrections", [{"path": "resources/mine.csv"}]) | {"title": "New"}
    new = edited(text, settings)
    assert (read_settings(new), comments(new)) == (settings, comments(text))


@given(
    st.text(st.characters(categories=["L", "N", "P", "S", "Zs"]), max_size=12)
    | st.sampled_from(["null", "~", "<<", "no"])
)
def test_any_header_or_code_comes_back_as_typed(word):
    settings = read_settings(TYPED)
    entry = entries_of(settings, "catches")[0] | {"counts": {word: {"species": word}}}
    put(entry, "values", "species", {word: word})
    new = edited(TYPED, with_entry(settings, "catches", 0, entry))
    assert entries_of(read_settings(new), "catches")[0] == entry
