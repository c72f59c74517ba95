"""DFO's timed sweeps, calibrated at the closed sites, against a ratio worked from the raw file."""

import pandas as pd
import pytest
from fake_job import FakeJob
from support import SHARED, make_project, needs_shared

pytestmark = [needs_shared, pytest.mark.slow]
FISH, VISITS = (SHARED / f"data/dfo-miramichi/electrofishing_{name}_data_SFA16.csv" for name in ("specimen", "site"))
COLUMNS = {
    "site": "site_code__numéro_du_site",
    "species": "species__espèces",
    "lifestage": "life_stage__stade_de_vie",
    "fish_length": "fork_length__longueur à la fourche",
    "pass": "sweep_number__numéro_de_balayage",
    "seconds": "sweep_time__temps_de_balayage",
    "area": "full_wetted_area__surface_mouillée_totale",
}


def raw_slope():
    """With one capture probability for all parr, from the fall in their pooled catch over the first three sweeps."""
    raw = pd.read_csv(FISH, encoding="cp1252", low_memory=False).rename(columns={v: k for k, v in COLUMNS.items()})
    closed = raw[raw.groupby(["date", "site"])["pass"].transform("max") >= 1]
    visits = closed[closed["pass"] == 0.5].groupby(["date", "site"])[["seconds", "area"]].first()
    parr = closed.query("species == 'Atlantic salmon' and lifestage == 'parr'")
    sweeps = parr.groupby(["date", "site", "pass"]).size().unstack(fill_value=0)
    escape = sweeps[[2, 3]].to_numpy().sum() / sweeps[[1, 2]].to_numpy().sum()
    fish = sweeps[0.5] + sweeps[[1, 2, 3]].sum(axis=1) / (1 - escape**3)
    return (fish / visits["area"]).sum() / (60 * sweeps[0.5] / visits["seconds"]).sum()


def test_the_parr_of_2024(tmp_path):
    inputs = {
        "catches": {"path": str(FISH), "columns": COLUMNS},
        "visits": {"path": str(VISITS), "columns": {"site": COLUMNS["site"]}},
    }
    job = FakeJob(make_project(tmp_path, {"crs": "EPSG:32620", "species": ["salmon"], "inputs": inputs}))
    tables = job.run("samples", "capture_model", "site_densities").tables
    line = tables["timed_calibration"].set_index("lifestage").loc["parr"]
    assert (line["pairs"], line["slope"]) == (17, pytest.approx(raw_slope(), rel=0.05))
    timed = tables["site_densities"].query("method == 'timed' and lifestage == 'parr' and year == 2024")
    assert 0.12 < timed["density"].mean() < 0.14
