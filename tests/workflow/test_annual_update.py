"""A year in a project's life: report, release, new and corrected data, and the explanation of what moved."""

import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from small_survey import SITES, add_year, chemistry, edit, make_survey, snakemake, worked
from support import result, run_project, salmostat

from salmostat.project.disk import write_json
from salmostat.project.hashes import file_hash, sealed

PARTS = ["from_data", "from_capture_model", "from_weights"]


def succeed(*arguments):
    done = salmostat(*arguments)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def refused(*arguments):
    done = salmostat(*arguments)
    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    return done.stderr


def page(root):
    return (root / "results/report.html").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    root = tmp_path_factory.mktemp("releases") / "Rivière Dee"
    chemistry(2021).to_csv(root.parent / "chemistry.csv", index=False)
    outside = {"path": str(root.parent / "chemistry.csv"), "source": "A made-up laboratory", "licence": "CC0"}
    make_survey(root, {"inputs": {"measurements": outside}})
    run_project(root)
    succeed("release", root, "2022")
    return root


@pytest.fixture
def project(released, tmp_path):
    return shutil.copytree(released, tmp_path / "project")


@pytest.fixture(scope="module")
def next_year(released, tmp_path_factory):
    """A year of poor capture is added, a count and a stratum's length are corrected, and the chemistry is dropped."""
    root = shutil.copytree(released, tmp_path_factory.mktemp("next") / "project")
    add_year(root, 2023, p=0.3)
    edit(root / "resources/strata.csv", "2021,Upper,30", "2021,Upper,50")
    SITES.assign(benchmark_salmon_parr=0.4).to_csv(root / "resources/sites.csv", index=False)
    fix = "action,site,date,lifestage,pass,column,new,reason\ncorrect,S03,2021-08-15,fry,1,count,90,Misread sheet\n"
    (root / "resources/corrections.csv").write_text(fix, encoding="utf-8")
    inputs = ", ".join(
        f"{name}: resources/{name}*.csv" for name in ("catches", "sites", "design", "strata", "corrections")
    )
    config = f"simulated: true\ncapture: {{formula: lifestage}}\ninputs: {{{inputs}}}\n"
    (root / "config/config.yaml").write_text(config, encoding="utf-8")
    run_project(root)
    return root


def national_fry(table):
    return table.query("year == 2021 and lifestage == 'fry' and scale == 'national'").iloc[0]


def test_the_parts_of_each_revision_add_up_and_match_a_working_by_hand(next_year, released, tmp_path):
    told = succeed("diff", next_year, "2022", "--output", tmp_path)
    table = pd.read_csv(tmp_path / "estimates.csv")
    earlier = table[table["year"] < 2023]
    assert set(earlier["status"]) == {"revised"}
    assert set(table.loc[table["year"] == 2023, "status"]) == {"added"}
    assert earlier[PARTS].sum(axis=1).tolist() == pytest.approx((earlier["new_mean"] - earlier["old_mean"]).tolist())
    assert (earlier["from_method"] == 0).all()
    assert (earlier.query("year == 2022")[["from_data", "from_weights"]] == 0).all(axis=None)

    old, new = (
        result(root, "site_densities").query("year == 2021 and lifestage == 'fry'") for root in (released, next_year)
    )

    def mean(counts, model, upper_km):
        by_region = (counts["count"] / 100 / model["p_cum"].iloc[0]).groupby(counts["region"]).mean()
        return (upper_km * by_region["Upper"] + 10 * by_region["Lower"]) / (upper_km + 10)

    steps = pd.Series([mean(old, old, 30), mean(new, old, 30), mean(new, new, 30), mean(new, new, 50)])
    row = national_fry(table)
    assert row[PARTS].tolist() == pytest.approx(steps.diff()[1:].tolist())
    assert (row[PARTS] != 0).all()
    assert row["new_mean"] == pytest.approx(national_fry(result(next_year, "estimates"))["mean"])

    assert earlier.query("lifestage == 'parr'")["benchmark_change"].tolist() == pytest.approx([0.3] * 10)
    grades = pd.read_csv(tmp_path / "grades.csv").query("lifestage == 'parr'")
    assert len(grades)
    assert set(zip(grades["new_grade"], grades["cause"], strict=True)) == {(3, "benchmark")}
    for words in ("added   resources/catches_2023.csv", "changed resources/strata.csv", "corrected S03", "(benchmark)"):
        assert words in told


def test_the_report_explains_the_changes_and_keeps_no_chapter_of_a_removed_input(released, next_year):
    assert "Why earlier estimates moved" in page(next_year)
    assert "Why earlier estimates moved" not in page(released)
    assert "pH" in "".join(path.read_text("utf-8") for path in released.glob("results/work/drafts/*/drafts.json"))
    assert "pH" not in "".join(path.read_text("utf-8") for path in next_year.glob("results/**/drafts.json"))
    assert not [
        path for path in (next_year / "results").rglob("*.*") if "measurement" in path.name and path.suffix != ".log"
    ]


def test_the_report_and_the_manifest_show_where_everything_came_from(released):
    for words in ("A made-up laboratory", "CC0", file_hash(released / "resources/sites.csv")[:12], pd.__version__):
        assert words in page(released)
    results = json.loads((released / "results/manifest.json").read_bytes())["results"]
    figures = list((released / "results/figures").glob("*.png"))
    assert figures
    for figure in figures:
        entry = results[f"results/figures/{figure.name}"]
        [drawn] = (released / "results/work/drafts").glob(f"*/{figure.name}")
        assert (entry["rule"], entry["sha256"]) == (f"draw_{drawn.parent.name}", file_hash(figure))
        assert entry["inputs"]


def test_a_new_title_refits_and_redraws_nothing(next_year, tmp_path):
    root = shutil.copytree(next_year, tmp_path / "project")
    edit(root / "config/config.yaml", "simulated: true", "simulated: true\ntitle: Another title")
    titled = {"workbook", "site_cards", "publish"}
    assert worked(run_project(root)) == {"provenance", "revisions", "draw_provenance", *titled}
    assert "Nothing to be done" in run_project(root).stdout


def test_snakemake_lints_and_reports(next_year, tmp_path):
    lint = snakemake(next_year, "--lint")
    assert lint.returncode == 0, lint.stderr
    done = snakemake(next_year, "--report", tmp_path / "workflow.html")
    assert done.returncode == 0, done.stderr
    assert "capture_model" in (tmp_path / "workflow.html").read_text(encoding="utf-8")


def test_a_kept_capture_model_moves_no_earlier_year(project):
    add_year(project, 2023, p=0.3)
    edit(project / "config/config.yaml", "simulated: true", "simulated: true\nrelease: {keep_capture_model: '2022'}")
    assert "No estimate of juvenile density has been revised" in succeed("diff", project, "2022")
    assert set(result(project, "estimates")["year"]) == {2021, 2022, 2023}
    assert not (project / "results/report.html").exists()  # it would have shown the old tables

    # The release must stand alone: the model that it kept and the file outside the project are both gone.
    assert "no report" in succeed("release", project, "2023")
    assert "for 2023, are new" in succeed("diff", project, "2022", "2023")
    shutil.rmtree(project / "releases/2022")
    outside = Path(
        json.loads((project / "results/manifest.json").read_bytes())["config"]["inputs"]["measurements"][0]["path"]
    )
    hidden = outside.rename(outside.with_suffix(".hidden"))
    try:
        assert "The rerun reproduced all" in succeed("verify", project, "2023", "--rerun")
    finally:
        hidden.rename(outside)


def test_a_release_is_never_overwritten_or_run_or_made_from_stale_results(project):
    assert "never overwritten" in refused("release", project, "2022")
    assert "is a release" in refused("run", project / "releases/2022")
    assert "cannot be the name" in refused("release", project, "../2023")
    add_year(project, 2023)
    assert "salmostat run" in refused("release", project, "2023")
    assert "Did you mean '2022'" in refused("verify", project, "2023")
    assert [path.name for path in (project / "releases").iterdir()] == ["2022"]
    assert "as they were frozen" in succeed("verify", project, "2022")


def test_verify_finds_every_kind_of_damage(project):
    folder = project / "releases/2022"
    edit(folder / "resources/strata.csv", "30", "31")
    (folder / "results/tables/grades.parquet").unlink()
    (folder / "resources/catches_2030.csv").touch()
    told = refused("verify", project, "2022")
    for words in ("strata.csv was changed", "grades.parquet is missing", "catches_2030.csv was added"):
        assert words in told
    assert "is damaged" in refused("diff", project, "2022")
    record = json.loads((folder / "release.json").read_bytes())
    write_json(folder / "release.json", record | {"files": {}})
    assert "damaged or was edited" in refused("verify", project, "2022")
    write_json(folder / "release.json", sealed(record | {"format_version": 2}))
    assert "Upgrade salmostat" in refused("verify", project, "2022")


def test_verify_ignores_what_other_programs_leave_in_a_release_but_not_a_pending_edit(project):
    folder = project / "releases/2022"
    for name in ("Desktop.ini", "results/Thumbs.db", "results/~$tables.xlsx", "results/layers.gpkg-shm", ".DS_Store"):
        (folder / name).write_bytes(b"0")
    (folder / "results/layers.gpkg-wal").touch()
    succeed("verify", project, "2022")
    (folder / "results/layers.gpkg-wal").write_bytes(b"an edit")
    assert "layers.gpkg-wal was added" in refused("verify", project, "2022")


@pytest.mark.parametrize("lost", ["work/drafts/survey", "work/jobs", "figures"])
def test_a_run_that_succeeds_after_files_were_deleted_allows_a_release(project, lost):
    shutil.rmtree(project / "results" / lost)
    run_project(project)
    assert "no report" not in succeed("release", project, "again")


def test_a_release_carries_code_that_runs(released, tmp_path):
    [wheel] = (released / "releases/2022/software").glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path)
    script = "from salmostat.project import software as s\n"
    script += "for line in s.__file__, s.software()['code'], s.libraries(): print(line)"
    file, code, libraries = subprocess.check_output(
        [sys.executable, "-c", script], cwd=tmp_path, text=True
    ).splitlines()
    made_by = json.loads((released / "results/manifest.json").read_bytes())["software"]
    assert file.startswith(str(tmp_path))
    assert (code, libraries) == (made_by["code"], str(made_by["libraries"]))
