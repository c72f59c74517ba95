"""Kills, full disks, second runs and failed jobs."""

import contextlib
import json
import shutil
import subprocess
import sys
import time

import psutil
import pytest
from small_survey import edit, make_survey, other_checkout, tables, worked
from support import make_project, run_project, salmostat

# Model selection is the one job that uses several cores.
SETTINGS = {"capture": {"formula": "lifestage", "scope": "lifestage * pass + year + region"}}


def start(root, **options):
    command = [sys.executable, "-m", "salmostat", "run", root, "--only", "tables", "--cores", "2"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8", **options)


def wait_for(path, process):
    deadline = time.monotonic() + 600
    while not path.exists():
        assert process.poll() is None, process.stdout.read()
        assert time.monotonic() < deadline
        time.sleep(0.005)


def kill(process, *, with_jobs):
    family = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    for member in family if with_jobs else []:
        with contextlib.suppress(psutil.NoSuchProcess):
            member.kill()
    process.communicate()


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    root = make_survey(tmp_path_factory.mktemp("faults"), SETTINGS)
    run_project(root, "--only", "tables", "--cores", "1")
    return root


def test_a_run_on_two_cores_killed_at_several_moments_ends_with_the_tables_of_one_core(undisturbed, tmp_path):
    root = make_survey(tmp_path, SETTINGS)
    moments = {
        "logs/read_catches.log": True,  # as a job starts
        "work/samples.parquet": True,  # as one gives its outputs their names
        "logs/capture_model.log": False,  # the command alone, whose jobs must then end too
        "work/jobs/site_densities.json": True,  # before Snakemake has noted that a job is done
    }
    for file, with_jobs in moments.items():
        process = start(root)
        wait_for(root / "results" / file, process)
        kill(process, with_jobs=with_jobs)
        assert not (root / "results/manifest.json").exists()
    process = start(root)
    assert process.stdout.readline().startswith("[1/")
    engine = psutil.Process(process.pid).children()[0]
    engine.suspend()
    second = salmostat("run", root)
    engine.resume()
    assert (second.returncode, second.stdout) == (1, "")
    assert "is in use by another run" in second.stderr
    output, _ = process.communicate()
    assert process.returncode == 0, output
    assert tables(root) == tables(undisturbed)
    assert not list(root.rglob(".partial-*"))


def test_a_run_that_cannot_write_says_so_and_the_next_recovers(undisturbed, tmp_path):
    resource = pytest.importorskip("resource")
    root = shutil.copytree(undisturbed, tmp_path / "project")
    (root / "results/tables/estimates.parquet").unlink()
    # A limit on the size of a file fails a write half way, as a full disk does.
    limit = (undisturbed / "results/tables/estimates.parquet").stat().st_size - 100
    process = start(root, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)))
    output, _ = process.communicate()
    assert process.returncode == 1
    assert "free space" in output
    assert "Traceback" not in output
    assert not (root / "results/tables/estimates.parquet").exists()
    run_project(root, "--only", "tables")
    assert tables(root) == tables(undisturbed)


def test_after_a_failed_run_old_results_are_set_apart_and_come_back_with_the_old_data(undisturbed, tmp_path):
    root = shutil.copytree(undisturbed, tmp_path / "project")
    edit(root / "resources/catches_2021.csv", "2021-08-15,100,", "2021-08-15,-100,")
    done = salmostat("run", root, "--only", "tables")
    assert done.returncode == 1
    assert done.stderr.startswith("error: resources/catches_2021.csv, line 2, column area")
    assert len(done.stderr.splitlines()) < 6
    assert "outdated" in done.stderr
    assert (root / "results/outdated/tables/grades.csv").exists()
    assert not any((root / "results" / name).exists() for name in ("tables/grades.csv", "manifest.json"))
    edit(root / "resources/catches_2021.csv", ",-100,", ",100,")
    assert not worked(run_project(root, "--only", "tables")) & {"capture_model", "estimates"}
    assert tables(root) == tables(undisturbed)
    assert json.loads((root / "results/manifest.json").read_bytes())["complete"] is False


def test_thousands_of_errors_are_not_printed_one_by_one(tmp_path):
    rows = "".join(f"S{number},2021-08-15,100,salmon,fry,1,-9\n" for number in range(3000))
    root = make_project(tmp_path, {}, catches="site,date,area,species,lifestage,pass,count\n" + rows)
    done = salmostat("run", root, "--only", "tables")
    assert len(done.stderr.splitlines()) < 60
    assert "2,950 more like it" in done.stderr
    assert len((root / "results/tables/problems.csv").read_text(encoding="utf-8-sig").splitlines()) > 3000


@pytest.mark.parametrize("executor", ["salmostat", "local"])
def test_an_unforeseen_failure_shows_its_cause_and_logs_the_traceback(undisturbed, tmp_path, monkeypatch, executor):
    """Under Snakemake's own executor, as on a cluster, the message can come only from the job's log."""
    root = shutil.copytree(undisturbed, tmp_path / "project")
    edit(other_checkout(tmp_path, monkeypatch) / "workflow/scripts/removal.py", "inputs/catches", "inputs/fish")
    (tmp_path / "profile").mkdir()
    (tmp_path / "profile/config.yaml").write_text(f"executor: {executor}\n", encoding="utf-8")
    done = salmostat("run", root, "--only", "tables", "--profile", tmp_path / "profile")
    assert done.returncode == 1
    assert done.stderr.splitlines()[:2] == [
        "error: The step 'removal' failed: KeyError: 'inputs/fish'",
        "The details are in results/logs/removal.log.",
    ]
    assert "Traceback" in (root / "results/logs/removal.log").read_text(encoding="utf-8")


def test_a_job_that_is_killed_is_said_to_have_been_stopped_from_outside(undisturbed, tmp_path, monkeypatch):
    root = shutil.copytree(undisturbed, tmp_path / "project")
    script = other_checkout(tmp_path, monkeypatch) / "workflow/scripts/removal.py"
    script.write_text("import os\nos._exit(137)\n", encoding="utf-8")
    done = salmostat("run", root, "--only", "tables")
    assert done.returncode == 1
    assert "'removal' was stopped from outside" in done.stderr


def test_an_unknown_profile_is_refused(tmp_path):
    done = salmostat("run", make_survey(tmp_path), "--profile", "slrum")
    assert done.returncode == 1
    assert "no profile 'slrum'" in done.stderr
