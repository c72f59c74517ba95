"""Sibling regressions of the Scottish net catches, against R."""

import numpy as np
import pandas as pd
import yaml
from adult_stages import blocks_of, run_stages, said
from support import SHARED, make_project, needs_shared


@needs_shared
def test_scottish_districts_match_r(tmp_path):
    case = SHARED / "reference/sibling"
    config = yaml.safe_load((case / "config/config.yaml").read_text(encoding="utf-8"))
    config["inputs"]["adult_catches"]["path"] = str(next((SHARED / "data/scottish-net-catch").glob("*.csv")))
    run = run_stages(make_project(tmp_path, config))
    expected = pd.read_csv(case / "expected/sibling_models.csv").set_index("river")
    found = run.sibling_models.set_index("river").loc[expected.index, expected.columns]
    np.testing.assert_allclose(found, expected, rtol=1e-6)
    forecast = set(run.forecasts["river"])
    assert all(river in forecast or f"of {river} has" in run.said for river in run.adult_series["river"].unique())
    assert "than the recent mean" in said(blocks_of(run))

    # The pool of each hindcast was chosen from earlier years alone.
    pooled = run.hindcasts.query("method == 'pooled'")
    held = pooled["actual"].between(pooled["lower"], pooled["upper"]).groupby(pooled["target"]).mean()
    assert held.between(0.86, 0.94).all(), held
