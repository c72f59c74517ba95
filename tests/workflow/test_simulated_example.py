"""The pipeline recovers the truth of the simulated country."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy.special import logit
from support import result

from salmostat.engine.launch import launch
from salmostat.simulate.example import write_example

AREA = ["frame", "year", "species", "lifestage", "scale", "name"]


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    project = tmp_path_factory.mktemp("country")
    write_example(project, "simulated", 1)
    launch(project, "all", cores=2)
    return project


def truth(project, name):
    return pd.read_csv(project / "resources/simulated/truth" / f"{name}.csv", dtype={"name": str})


def test_the_pipeline_finds_the_true_covariates_and_frames(done):
    sites = truth(done, "site_covariates").merge(result(done, "site_covariates"), on="site", suffixes=("_true", ""))
    # Coordinates are rounded to the metre, so a site at a fork may snap to the other river.
    same = sites[sites["edge"] == sites["edge_true"]]
    assert len(same) > 0.99 * len(truth(done, "site_covariates"))
    for name in ("order", "stratum", "region", "hydrometric_area"):
        assert (same[name] == same[f"{name}_true"]).all()
    for name, error in {"distance_to_sea": 0.002, "uca": 0.3, "altitude": 2, "gradient": 0.4}.items():
        assert (same[name] - same[f"{name}_true"]).abs().quantile(0.9) < error, name
    lengths = pd.read_csv(done / "resources/simulated/strata.csv").merge(
        result(done, "frame_lengths"), on=["year", "stratum"]
    )
    assert len(lengths) == 24
    np.testing.assert_allclose(lengths["frame_km_x"], lengths["frame_km_y"], rtol=1e-3)


def test_the_pipeline_recovers_the_true_capture_effects(done):
    true = truth(done, "capture_effects").set_index("term")["effect"]
    fitted = result(done, "capture_coefficients").set_index("coefficient")
    same_name = ["pass[later]", "lifestage[parr]:pass[later]", "year", "altitude", "uca", "gradient"]
    teams = true.filter(like="team[").sort_index()
    expected = pd.concat([true[same_name], (teams - teams.iloc[0])[1:]])
    expected["altitude:species[trout]"] = true["species[trout]:altitude"]
    expected["doy:lifestage[parr]"] = true["doy[parr]"]
    z = (fitted.loc[expected.index, "estimate"] - expected) / fitted.loc[expected.index, "se"]
    assert z.abs().max() < 3.3
    assert np.mean(z**2) < 2

    # The other effects depend on how terms are centred, so they are judged by the probabilities that they give.
    sites = result(done, "site_densities").astype({"date": str})
    sites = truth(done, "site_densities").merge(sites, on=["site", "date", "species", "lifestage"])
    error = logit(sites["p_first_y"]) - logit(sites["p_first_x"])
    assert error.groupby([sites["species"], sites["lifestage"]]).mean().abs().max() < 0.08
    assert error.std() < 0.2  # 0.15 of this is noise between visits, which no model can find
    assert (sites["fish"] / sites["area"]).round(9).between(sites["lower"].round(9), sites["upper"]).mean() > 0.85


def test_the_pipeline_recovers_the_true_regional_densities(done):
    areas = truth(done, "area_densities").merge(result(done, "estimates"), on=AREA, suffixes=("_true", ""))
    regions = areas.query("frame == 'surveyed' and scale == 'region'")
    assert len(regions) == 6 * 3 * 4
    assert regions["density"].between(regions["lower_total"], regions["upper_total"]).mean() > 0.78
    assert (np.abs(np.log(regions["mean"] / regions["density"])) < 4 * regions["se_total"] / regions["mean"]).all()
    assert (regions["mean"] / regions["density"]).mean() == pytest.approx(1, abs=0.05)
    salmon = areas.query("species == 'salmon'")
    np.testing.assert_allclose(salmon["benchmark"], salmon["benchmark_true"], rtol=2e-3)


def test_the_example_shows_every_grade_and_some_close_calls(done):
    grades = result(done, "grades").query("frame == 'surveyed' and year == 2021 and scale == 'stratum'")
    for column in ("fry", "parr", "overall"):
        assert set(grades[column]) == {1, 2, 3}
    assert 0 < (grades["fry_close"] | grades["parr_close"]).sum() < len(grades)


@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="poppler is not installed")
def test_the_report_has_at_most_76_pages_and_none_but_the_last_is_half_empty(done, tmp_path):
    subprocess.run(["pdftoppm", "-r", "20", "-gray", done / "results/report.pdf", tmp_path / "page"], check=True)
    pages = [np.asarray(Image.open(file)) for file in sorted(tmp_path.iterdir())]
    assert 50 < len(pages) <= 76
    for number, page in enumerate(pages[:-1], 1):
        inked = (page[len(page) * 6 // 100 : len(page) * 93 // 100] < 250).any(axis=1)  # within the margins
        assert np.diff(np.flatnonzero([True, *inked, True])).max() < len(inked) / 2, number
