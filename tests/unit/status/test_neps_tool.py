"""The round trip with the official tool. Its results here are invented, in the layout that the manual gives."""

import pandas as pd
import pytest
from fake_job import JUVENILE_SCRIPTS, FakeJob
from support import make_project

SITES = "site,x,y\nFord,330000,797000\nWeir,331000,798000\nKent,600000,150000\n"
CATCHES = "site,date,area,species,lifestage,pass,count\n" + "".join(
    f"{site},2024-08-05,{area},salmon,{stage},{number},{count}\n"
    for site, area, counts in (("Ford", 100, [40, 20]), ("Weir", 80, [12]), ("Kent", 90, [3]))
    for stage in ("fry", "parr")
    for number, count in enumerate(counts, start=1)
)


def project(root, **files):
    return FakeJob(make_project(root, {"capture": {"probability": 0.5}}, catches=CATCHES, sites=SITES, **files))


def output(per, **changes):
    table = pd.DataFrame({"Site_Name": ["FORD", "Ford", "Weir"], "lifestage": ["Fry", "Parr", "Fry"]})
    table = table.assign(Easting=330000, date="05/08/2024", species="Salmon", area=[100, 100, 80], counts=[60, 0, 12])
    density, benchmark = pd.Series([0.8, 0, 0.3]) * per, pd.Series([0.4, 0.1, 0.6]) * per
    return table.assign(probs=[0.75, 0.8, 0.5], Observed_Density=density, Benchmark=benchmark).assign(**changes)


def test_the_input_file_has_every_pass_of_all_four_groups_at_scottish_sites(tmp_path):
    job = project(tmp_path).run("samples", "neps_tool_input")
    lines = job.inputs["neps_tool_input.csv"].read_text(encoding="utf-8").replace('"', "").splitlines()
    assert lines[:3] == [
        "Site_Name,Easting,Northing,date,total_number_passes,species,lifestage,pass,count,area,mean_length,mean_width",
        "Ford,330000,797000,05/08/2024,2,salmon,fry,1,40,100,,",
        "Ford,330000,797000,05/08/2024,2,salmon,fry,2,20,100,,",
    ]
    assert (len(lines), lines[-1]) == (13, "Weir,331000,798000,05/08/2024,1,trout,parr,1,0,80,,")
    assert "no coordinates in Scotland" in job.said
    assert "trout fry, trout parr, which some visits did not record" in job.said


@pytest.mark.parametrize("per", [1, 100])
def test_the_benchmarks_come_back_per_square_metre_whatever_the_unit_of_the_file(tmp_path, per):
    found = project(tmp_path, neps_tool_output=output(per)).run(*JUVENILE_SCRIPTS).tables["site_densities"]
    known = found.dropna(subset="benchmark").set_index(["site", "lifestage"])
    assert known["benchmark"].to_dict() == pytest.approx(
        {("Ford", "fry"): 0.4, ("Ford", "parr"): 0.1, ("Weir", "fry"): 0.6}
    )
    assert set(known["benchmark_source"]) == {"sites"}


@pytest.mark.parametrize("table", [output(10), output(1, counts=0), output(1, Observed_Density=[80, 0, 0.3])])
def test_a_file_that_does_not_show_its_unit_is_refused(tmp_path, table):
    job = project(tmp_path, neps_tool_output=table)
    assert ["unit of the benchmarks is unknown" in one.problem for one in job.problems.errors] == [True]
    assert job.given["neps_tool_output"].empty
