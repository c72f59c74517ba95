import numpy as np
import pandas as pd

from salmostat.releases.differences import row_changes

OLD = pd.DataFrame({"site": ["A", "B", "C"], "mortality": [0.003, 0.0, np.nan]})


def test_a_new_column_alters_no_row():
    assert row_changes(OLD, OLD.assign(clear=True)) == "column clear added"


def test_rounding_error_alters_no_row_but_the_eighth_figure_does():
    assert row_changes(OLD, OLD.assign(mortality=[0.003 * (1 + 1e-14), 1e-18, np.nan])) == ""
    assert row_changes(OLD, OLD.assign(mortality=[0.003 * (1 + 1e-8), 0, 0])) == "2 of 3 rows altered"


def test_the_order_of_rows_is_no_change():
    assert row_changes(OLD, OLD.iloc[::-1]) == ""
