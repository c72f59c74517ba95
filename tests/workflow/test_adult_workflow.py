"""The adult stages as a whole run."""

import pandas as pd
from adult_stages import run_stages
from support import make_project, result, run_project


def test_the_workflow_gives_what_the_library_does(tmp_path):
    files = {
        "adult_runs": "river,year,size,returns\n"
        + "".join(f"R,{2000 + at},small,{900 + at**2 % 7 * 40}\nR,{2000 + at},large,{400 + at}\n" for at in range(12)),
        "harvest_plan": "river,size,harvest,eggs_per_fish\nR,small,100,1000\nR,large,10,6000\n",
    }
    root = make_project(tmp_path / "run", {}, **files)
    run_project(root, "--only", "tables")
    expected = run_stages(root)
    for name in ("forecasts", "harvest_scenarios"):
        assert len(expected.tables[name])
        pd.testing.assert_frame_equal(result(root, name), expected.tables[name])
