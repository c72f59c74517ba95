import numpy as np
import pandas as pd
import pytest
from fake_job import JUVENILE_SCRIPTS, FakeJob
from support import make_project

from salmostat.core.problems import Problems
from salmostat.populations.sizes import biomass, fish_sizes
from salmostat.report.blocks.cells import table_cells
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.juveniles.sizes import write

SAMPLES = pd.DataFrame({"visit": list("ABC"), "species": "salmon", "lifestage": "parr", "year": 2024})
SAMPLES = SAMPLES.assign(site=SAMPLES["visit"], date=pd.Timestamp("2024-08-05"))


def fish(visit, lengths, weights=np.nan, count=1):
    columns = {"fish_length": np.array(lengths, float), "fish_weight": weights, "count": count}
    return pd.DataFrame({"visit": visit, "species": "salmon", "lifestage": "parr", **columns})


def sizes_of(*parts):
    problems = Problems()
    return fish_sizes(pd.concat(parts, ignore_index=True), SAMPLES, problems), [str(one) for one in problems]


def population(rng, n, longest=150):
    lengths = rng.uniform(70, longest, n)
    return lengths, 8e-6 * lengths**3.06 * rng.lognormal(0, 0.25, n)


def test_means_and_biomass_by_hand():
    sizes, problems = sizes_of(fish("A", [100, 120, 80], [10, 21.6, np.nan], [2, 1, 1]))
    [row] = sizes.itertuples()
    assert (row.measured, row.mean_length, row.weighed, row.weight_from, problems) == (4, 100, 3, "weights", [])
    assert (row.mean_weight, row.condition) == pytest.approx((41.6 / 3, (1 + 1 + 1.25) / 3))
    assert biomass(pd.Series([0.3, 0, 0.1]), sizes).tolist() == pytest.approx([4.16, 0, np.nan], nan_ok=True)


def test_the_line_gives_the_true_mean_weight_of_fish_that_were_only_measured():
    rng = np.random.default_rng(1)
    lengths, weights = population(rng, 20_000, longest=110)
    sizes, _ = sizes_of(fish("A", *population(rng, 20_000)), fish("B", lengths), fish("C", [90, 600]))
    assert sizes["weight_from"].tolist()[:2] == ["weights", "lengths"]
    assert sizes["mean_weight"][1] == pytest.approx(weights.mean(), rel=0.01)
    assert np.isnan(sizes["mean_weight"][2])


def test_a_slip_costs_one_weight():
    sizes, [problem] = sizes_of(fish("A", [100] * 4, [10, 11, 12, 110]))
    assert (sizes["weighed"].item(), sizes["mean_weight"].item()) == (3, 11)
    assert "110 g at 100 mm" in problem


@pytest.mark.parametrize(("mm", "g"), [(1, 0.001), (0.1, 1), (1, 30)], ids=["kg", "cm", "the weight of all"])
def test_a_wrong_unit_gives_no_biomass(mm, g):
    lengths, weights = population(np.random.default_rng(2), 30)
    sizes, [problem] = sizes_of(fish("A", lengths * mm, weights * g))
    assert biomass(pd.Series([0.3, 0, 0.1]), sizes).isna().all()
    assert "No weight of theirs was used" in problem


def test_no_fish_measured_gives_an_empty_table():
    sizes, problems = sizes_of(fish("A", []))
    assert (len(sizes), problems, biomass(pd.Series([0.0]), sizes).isna().all()) == (0, [], True)


def test_biomass_goes_from_a_file_of_fish_to_the_table_and_the_report(tmp_path):
    """Ten parr at p = 0.5 in 100 m², of which the eight that were weighed average 12 g."""
    rows = SAMPLES.iloc[[0] * 10][["site", "date", "species", "lifestage"]].assign(area=100, fish_length=104)
    rows["fish_weight"] = [9, 10, 11, 12, 12, 13, 14, 15, None, None]
    config = {
        "capture": {"probability": 0.5},
        "inputs": {"catches": {"path": "resources/catches.csv", "per_fish": True}},
    }
    job = FakeJob(make_project(tmp_path, config, catches=rows)).run(*JUVENILE_SCRIPTS[:3])
    assert job.tables["site_densities"].set_index("lifestage")["biomass"].to_dict() == pytest.approx(
        {"fry": 0, "parr": 2.4}
    )
    finding, _, table = write(Results(job.config, tables=job.tables))
    assert finding.text == "The mean length of salmon parr in 2024 was 104 mm."
    assert table_cells(table)["rows"][0][-4:] == ("104", "12", "1.07", "2.40")
