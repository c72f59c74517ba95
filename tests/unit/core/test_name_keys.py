"""Every stage agrees on when two spellings are one name."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from salmostat.adults.labels import by_river, harmonise
from salmostat.core import wording
from salmostat.core.names import fold_each
from salmostat.core.problems import Problems
from salmostat.environment.topics import topic
from salmostat.populations.survival import cohort_survival
from salmostat.schema.config.adults import Adults
from salmostat.schema.config.populations import Survival
from salmostat.status.spawner_catch import area_catches

SAME = [("North Esk", " north  ESK"), ("North Esk", "NorthEsk"), ("Tana\u00a0elv", "tana elv"), ("Å 1", "A\u030a1")]
DIFFERENT = [("1.1", "11"), ("Beat 1 23", "Beat 12 3"), ("A-1", "A1"), ("Åsa", "Asa")]


def in_adult_tables(one, other):
    tables = harmonise({"a": pd.DataFrame({"river": [one]}), "b": pd.DataFrame({"river": [other]})}, Adults())
    return tables["b"]["river"][0] == one


def in_a_setting_by_river(one, other):
    return by_river({other: 1}, "forecasts.exclude", [one], Problems()) == {one: 1}


def in_wetted_areas(one, other):
    catches = pd.DataFrame({"river": [one], "region": "R", "year": 2020, "grilse": 1, "msw": 1})
    wetted = pd.DataFrame({"river": [other], "region": None, "wetted_area": 2.0, "source_file": "w", "source_line": 2})
    return area_catches(catches, wetted, [2020], Problems())["catch_per_km2"].iloc[-1] == 1


def in_habitat_variables(one, other):
    return topic(one, "", [other]) == "habitat"


def in_excluded_cohorts(one, other):
    rows = {"site": one, "date": pd.to_datetime(["2020-06-01", "2020-09-01"]), "abundance": [90, 40], "area": 100.0}
    cohorts = pd.DataFrame(rows).assign(source_file="c", source_line=2)
    result = cohort_survival(cohorts, Survival(exclude=[other]), np.random.default_rng(1), Problems())
    return result.sites["status"][0] == "excluded"


@pytest.mark.parametrize(
    "joined", [in_adult_tables, in_a_setting_by_river, in_wetted_areas, in_habitat_variables, in_excluded_cohorts]
)
def test_case_and_spacing_do_not_part_names_but_punctuation_and_accents_do(joined):
    assert [pair for pair in SAME + DIFFERENT if joined(*pair)] == SAME


def test_a_blank_name_has_no_key():
    assert fold_each(pd.Series(["A b", None])).fillna("blank").tolist() == ["ab", "blank"]
    assert fold_each(pd.Series([], dtype=float)).dtype == "str"


@pytest.mark.parametrize("blank", [None, np.nan, np.float32("nan"), pd.NA, pd.NaT])
def test_every_kind_of_blank_is_worded_as_missing(blank):
    assert {show(blank) for show in (wording.number, wording.percent, wording.signed, wording.day)} == {"–"}
    assert wording.count(blank, "site") == "– sites"


def test_names_and_wording_load_without_pandas():
    code = "import sys, salmostat.core.names, salmostat.core.wording; print('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "False\n"
