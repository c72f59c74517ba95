"""Exit 0 means that the results match the inputs, the settings and the code, whatever else is going on."""

import json
import os
import re
import shutil
import subprocess
import time

import pytest
from small_survey import edit, make_survey, other_checkout, snakemake, tables, worked
from support import result, run_project, salmostat


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    root = make_survey(tmp_path_factory.mktemp("guarantee"))
    run_project(root, "--only", "tables")
    return root


@pytest.fixture
def project(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "default")  # which is also the name of a Snakemake profile


def halve_a_benchmark(root):
    edit(root / "resources/sites.csv", "0.3", "0.15")


def is_corrected(root):
    return result(root, "site_densities").query("site == 'S00' and lifestage == 'fry'")["benchmark"].eq(0.15).all()


def contents(root):
    return {path: path.read_bytes() for path in (root / "results").rglob("*") if path.is_file()}


@pytest.mark.parametrize("settings", ["rerun-triggers: [code]", "no-hooks: true", "drop-metadata: true"])
def test_no_profile_hides_an_edit(project, tmp_path, monkeypatch, settings):
    (tmp_path / "profile").mkdir()
    (tmp_path / "profile/config.yaml").write_text(settings, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    halve_a_benchmark(project)
    run_project("default", "--only", "tables", "--profile", "profile")
    assert is_corrected(project)
    assert salmostat("release", project, "first").returncode == 0


def test_plain_snakemake_going_by_timestamps_remakes_one_stale_file(project):
    halve_a_benchmark(project)
    os.utime(project / "resources/sites.csv", (1e9, 1e9))
    shutil.rmtree(project / ".snakemake")
    done = snakemake(project, "results/tables/site_densities.csv", "--rerun-triggers", "mtime")
    assert done.returncode == 0, done.stderr
    assert is_corrected(project)
    assert not (project / "results/tables/estimates.csv").exists()


def test_files_dated_in_the_future_change_nothing(project):
    halve_a_benchmark(project)
    for path in project.rglob("*"):
        os.utime(path, (time.time() + 9000,) * 2)
    assert "removal" not in worked(run_project(project, "--only", "tables"))
    assert is_corrected(project)


def test_touching_the_results_fails_and_the_next_run_does_the_work(project):
    halve_a_benchmark(project)
    assert salmostat("run", project, "--only", "tables", "--", "--touch").returncode == 1
    run_project(project, "--only", "tables")
    assert is_corrected(project)


def test_a_dry_run_says_so_and_changes_no_result(project):
    before = contents(project)
    edit(project / "resources/strata.csv", "2021,Upper,30", "2021,Upper,90")
    done = run_project(project, "--only", "tables", "--", "--dry-run")
    assert "rule estimates" in done.stdout
    assert "rule removal" not in done.stdout
    assert done.stdout.splitlines()[-1].startswith("This was a dry run")
    assert contents(project) == before


def test_a_job_can_be_forced_while_others_are_out_of_date(project):
    edit(project / "resources/strata.csv", "2021,Upper,30", "2021,Upper,90")
    ran = worked(run_project(project, "--only", "tables", "--", "--forcerun", "capture_model"))
    assert {"capture_model", "estimates"} <= ran


def test_a_part_of_the_work_is_not_called_up_to_date(project):
    halve_a_benchmark(project)
    done = run_project(project, "--only", "tables", "--", "--until", "samples")
    assert "still out of date" in done.stdout
    assert "Tables:" not in done.stdout
    assert not (project / "results/tables/site_densities.csv").exists()


def test_an_input_edited_after_it_was_read_fails_the_run(project, tmp_path, monkeypatch):
    script = other_checkout(tmp_path, monkeypatch) / "workflow/scripts/removal.py"
    late = "    open('resources/strata.csv', 'a').write('2024,Upper,30\\n')\n"
    edit(script, "    job.write(", f"{late}    job.write(")
    done = salmostat("run", project, "--only", "tables")
    assert done.returncode == 1
    assert "changed during a run" in done.stderr
    assert not any((project / "results" / name).exists() for name in ("tables/estimates.csv", "manifest.json"))


def test_a_manifest_that_lost_one_result_is_made_again_without_any_job(project):
    file = project / "results/manifest.json"
    whole = json.loads(file.read_bytes())
    damaged = json.loads(file.read_bytes())
    del damaged["results"]["results/tables/grades.csv"]
    file.write_text(json.dumps(damaged), encoding="utf-8")
    assert salmostat("release", project, "first").returncode == 1
    assert not worked(run_project(project, "--only", "tables"))
    assert json.loads(file.read_bytes()) == whole


def test_tables_of_a_removed_input_go_even_if_the_records_are_lost(project):
    shutil.rmtree(project / "results/work")
    (project / "results/tables/mine.csv").write_text("a\n", encoding="utf-8")
    (project / "config/config.yaml").write_text("inputs: {sites: resources/sites.csv}", encoding="utf-8")
    run_project(project, "--only", "tables")
    assert set(tables(project)) == {"problems.csv", "problems.parquet", "mine.csv"}
    assert not (project / "results/models").exists()


def test_records_of_format_1_cost_a_rerun_and_leave_nothing_behind(project):
    before, jobs = tables(project), project / "results/work/jobs"
    for file in jobs.iterdir():
        record = json.loads(file.read_bytes()) | {"format_version": 1, "revision": 0, "code": {}}
        file.write_text(json.dumps(record), encoding="utf-8")
    (project / "results/manifest.json").unlink()  # it would name other software
    (project / "results/work/checked").touch()
    (jobs / "gone-1.json").write_text(json.dumps(record | {"outputs": {"results/work/checked": ""}}), encoding="utf-8")
    assert "capture_model" in worked(run_project(project, "--only", "tables"))
    assert tables(project) == before
    assert not any(path.exists() for path in (project / "results/work/checked", jobs / "gone-1.json"))


def test_the_command_that_snakemake_prints_does_the_job_by_hand(project):
    before = tables(project)
    shown = snakemake(project, "tables", "--dry-run", "--printshellcmds", "--forcerun", "estimates").stdout
    [command] = re.findall(r"^(?:Shell command: )?(.* -m salmostat\.engine\.runner estimates .*)$", shown, re.M)
    (project / "results/tables/grades.csv").unlink()
    subprocess.run(command, shell=True, cwd=project, check=True)
    assert tables(project) == before


def test_an_ordinary_rule_can_be_added_to_the_workflow(project, tmp_path, monkeypatch):
    rule = 'rule mine:\n    input: "results/tables/grades.csv"\n    output: "results/mine/copy.csv"\n'
    with (other_checkout(tmp_path, monkeypatch) / "Snakefile").open("a", encoding="utf-8") as file:
        file.write(f'\n\n{rule}    shell: "cp {{input}} {{output}}"\n')
    run_project(project, "--only", "tables", "--", "--forcerun", "mine")
    assert (project / "results/mine/copy.csv").read_bytes() == tables(project)["grades.csv"]


def test_a_chapter_that_fails_is_never_kept_fails_the_run_and_blocks_a_release(project, tmp_path, monkeypatch):
    """The fault comes and goes with no change to the code, as one of the machine's would."""
    chapter = other_checkout(tmp_path, monkeypatch) / "src/salmostat/report/chapters/juveniles/grades.py"
    with chapter.open("a", encoding="utf-8") as file:
        file.write("\nimport os\nassert not os.environ.get('BROKEN')\n")
    monkeypatch.setenv("BROKEN", "1")
    done = salmostat("run", project)
    assert done.returncode == 1
    assert "could not be drawn" in done.stderr
    assert "could not be drawn" in (project / "results/report.html").read_text(encoding="utf-8")
    assert salmostat("release", project, "first").returncode == 1

    monkeypatch.delenv("BROKEN")
    assert worked(run_project(project)) == {"draw_survey", "publish"}
    assert "could not be drawn" not in (project / "results/report.html").read_text(encoding="utf-8")

    figures = {file.name: file.read_bytes() for file in (project / "results/figures").glob("*.png")}
    (project / "matplotlibrc").write_text("backend: nonsense\naxes.facecolor: red\ntimezone: Asia/Tokyo\n")
    monkeypatch.setenv("MPLBACKEND", "module://matplotlib_inline.backend_inline")
    shutil.rmtree(project / "results/work/drafts")
    assert "draw_survey" in worked(run_project(project))
    assert {file.name: file.read_bytes() for file in (project / "results/figures").glob("*.png")} == figures
