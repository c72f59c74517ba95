from pathlib import Path

import pytest

from salmostat.core.problems import SalmostatError
from salmostat.project.outdated import set_aside
from salmostat.project.steps import Step

MODEL, TABLE = "results/models/capture.json", "results/tables/grades.csv"
STEPS = {"fit": Step("fit", "fit", outputs=[MODEL, TABLE])}


@pytest.fixture(autouse=True)
def results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in (MODEL, TABLE):
        Path(name).parent.mkdir(parents=True)
        Path(name).touch()


def test_a_result_that_cannot_be_moved_is_deleted():
    Path("results/outdated").mkdir()
    Path("results/outdated/models").touch()
    set_aside(STEPS, ["fit"])
    assert not Path(MODEL).exists()
    assert Path("results/outdated/tables/grades.csv").exists()


def test_a_result_that_another_program_has_locked_is_called_out_of_date_and_the_others_still_go(monkeypatch):
    for name in ("rename", "unlink"):

        def locked(path, *arguments, real=getattr(Path, name), **options):  # noqa: B008
            if path == Path(MODEL):
                raise PermissionError(13, "The file is being used by another process")
            return real(path, *arguments, **options)

        monkeypatch.setattr(Path, name, locked)
    with pytest.raises(SalmostatError, match=f"out of date, but could not be moved or deleted: {MODEL}. Do not"):
        set_aside(STEPS, ["fit"])
    assert not Path(TABLE).exists()
