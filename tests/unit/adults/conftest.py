import shutil

import pytest
from adult_stages import miramichi_run, run_stages
from support import make_project


@pytest.fixture
def analyse(tmp_path):
    """Run the stages on inputs given as keywords: tables, or the text of CSV files."""

    def run(config=None, **files):
        shutil.rmtree(tmp_path / "project", ignore_errors=True)
        return run_stages(make_project(tmp_path / "project", config or {}, **files))

    return run


@pytest.fixture(scope="session")
def miramichi():
    return miramichi_run()
