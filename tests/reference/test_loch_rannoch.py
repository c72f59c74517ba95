"""The ferox trout of Loch Rannoch, against the published open-population estimates."""

import numpy as np
import pytest
from support import SHARED, needs_shared

from salmostat.core.problems import Problems
from salmostat.inputs.load import load_input
from salmostat.populations.open_population import open_population
from salmostat.schema.config.model import Config
from salmostat.schema.config.populations import OpenPopulation


@pytest.mark.slow
@needs_shared
@pytest.mark.parametrize(("entry", "recruits"), [("thorne2016", 21), ("constant", 16.5)])
def test_thorne_2016_loch_rannoch(entry, recruits):
    source = {"path": "ferox.csv", "keep": {"Group": ["ferox85"], "Deformed": ["no"]}}
    encounters = load_input("encounters", Config(inputs={"encounters": source}), SHARED / "data/ferox", Problems())
    fit = open_population(encounters, OpenPopulation(entry=entry, area_ha=1600), np.random.default_rng(1), Problems())
    assert fit.years["first_captures"].tolist() == [7, 6, 5, 2, 5, 2, 12, 6, 3, 4, 2, 2, 1, 1, 2, 9]
    assert fit.fit.loc[0, ["fish", "recaptures", "augmented_size"]].tolist() == [69, 11, 1000]
    assert fit.fit.loc[0, "predictive_p"] == pytest.approx(0.31, abs=0.03)
    assert fit.fit.loc[0, "ess"] > 5000
    means = fit.parameters.set_index("parameter")["mean"]
    assert means[["survival", "recruits", "abundance_2009"]].tolist() == pytest.approx([0.74, recruits, 71], rel=0.04)
    assert fit.years["density_per_ha"].iloc[-1] == pytest.approx(0.044, rel=0.04)
    assert fit.encounters["mass"].agg(["min", "max"]).tolist() == pytest.approx([0.62, 7.41], abs=0.02)
