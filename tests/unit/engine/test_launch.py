import subprocess
from pathlib import Path

import pytest
from support import make_project

from salmostat.engine.launch import launch


def test_jobs_work_in_the_folder_as_it_was_named(tmp_path, monkeypatch):
    """A link stands for a mapped drive on Windows, which resolves to a UNC path in which no shell can work."""
    drive, started = tmp_path / "Z", []
    try:
        drive.symlink_to(make_project(tmp_path / "server share", {}, sites="site\nA\n"), target_is_directory=True)
    except OSError:
        pytest.skip("links are not allowed here")

    def popen(command, cwd, **options):
        started.extend([cwd, *command])
        raise InterruptedError

    monkeypatch.setattr(subprocess, "Popen", popen)
    with pytest.raises(InterruptedError):
        launch(drive, "tables")
    assert Path(started[0]) == drive
    assert not [part for part in started if "server share" in str(part)]
