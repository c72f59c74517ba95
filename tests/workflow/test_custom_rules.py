"""A user's own rules: made last, kept current, released, and run by no command but `run` and `verify --rerun`."""

import shutil

import pandas as pd
import pytest
from small_survey import edit, worked
from support import make_project, run_project, salmostat

FLOW = "site,date,flow\n" + "".join(f"Weir,{day:%Y-%m-%d},{day.year - 2000}\n" for day in pd.date_range("2015", "2022"))
RULES = """
open("was run", "w").close()

rule all:
    input: expand("results/custom/{name}.csv", name=["rows", "total"]), "results/custom/title.txt"

rule copy:
    input: "results/tables/season_ranks.csv"
    output: "results/custom/{name,rows}.csv"
    log: "logs/{name}.log"
    shell: "cp {input} {output}; echo $$ > {log}"

rule total:
    input: expand("resources/mine/{name}.txt", name=glob_wildcards("resources/mine/{name}.txt").name)
    output: "results/custom/total.csv"
    script: "total.py"

rule title:
    output: "results/custom/title.txt"
    run:
        open(output[0], "w").write(config["title"])
"""
SCRIPT = """
total = 1 * sum(int(open(name).read()) for name in snakemake.input)
open(snakemake.output[0], "w").write(f"total\\n{total}\\n")
"""


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    root = make_project(
        tmp_path_factory.mktemp("custom"), {"title": "Dee", "custom_rules": ["rules/mine.smk"]}, flow=FLOW
    )
    for name, text in {"rules/mine.smk": RULES, "rules/total.py": SCRIPT, "resources/mine/a.txt": "2"}.items():
        (root / name).parent.mkdir(exist_ok=True)
        (root / name).write_text(text, encoding="utf-8")
    run_project(root)
    (root / "was run").unlink()
    return root


@pytest.fixture
def project(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "project")


def made(root, name):
    return (root / "results/custom" / name).read_text(encoding="utf-8")


def test_they_follow_the_tables_their_script_and_a_new_file_of_their_own(project):
    assert (made(project, "title.txt"), made(project, "total.csv").split()[1]) == ("Dee", "2")
    assert "Nothing to be done" in run_project(project).stdout
    edit(project / "rules/total.py", "1 *", "10 *")
    assert worked(run_project(project)) == {"custom_rules"}
    (project / "resources/mine/b.txt").write_text("3", encoding="utf-8")
    assert worked(run_project(project)) == {"custom_rules"}
    assert made(project, "total.csv").split()[1] == "50"

    before = made(project, "rows.csv")
    edit(project / "resources/flow.csv", "2021-08-01,21", "2021-08-01,25")
    run_project(project, "--only", "tables")
    assert not (project / "results/custom").exists()
    run_project(project)
    assert made(project, "rows.csv") == (project / "results/tables/season_ranks.csv").read_text("utf-8") != before


def test_a_release_keeps_them_and_only_a_rerun_executes_them(project):
    for command in (["check"], ["release", "first"], ["verify", "first"]):
        assert salmostat(command[0], project, *command[1:]).returncode == 0
    edit(project / "resources/flow.csv", "2021-08-01,21", "2021-08-01,25")
    assert salmostat("diff", project, "first").returncode == 0
    run_project(project, "--", "--dry-run")
    assert not list(project.rglob("was run"))
    for folder in ("rules", "resources", "results"):
        shutil.rmtree(project / folder)
    done = salmostat("verify", project, "first", "--rerun")
    assert done.returncode == 0, done.stderr
    assert "results/custom/total.csv, from your own rules, was reproduced" in done.stdout


def test_a_table_that_does_not_come_out_the_same_fails_the_rerun(project):
    edit(project / "rules/total.py", "total = 1 *", "import os\ntotal = os.getpid() *")
    run_project(project)
    salmostat("release", project, "first")
    assert "results/custom/total.csv differs in total" in salmostat("verify", project, "first", "--rerun").stderr


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("cp {input} {output}", "exit 3", "The rule 'copy' failed"),
        ("rule title:", "rule title", "Expected name or colon after rule"),
        ("results/custom/title.txt", "resources/flow.csv", "resources/flow.csv, which is outside results/"),
        (
            "rule title:",
            'rule late:\n    output: "resources/{n}.csv"\n    shell: "true"\nrule title:',
            "outside results/",
        ),
        ("results/custom/title.txt", "results/tables/problems.csv", "salmostat uses results/tables/problems.csv"),
    ],
)
def test_a_fault_in_them_fails_the_run_harms_nothing_and_blocks_a_release(project, old, new, words):
    kept = {name: (project / name).read_bytes() for name in ("resources/flow.csv", "results/tables/problems.csv")}
    (project / "rules/mine.smk").write_text(RULES.replace(old, new), encoding="utf-8")
    done = salmostat("run", project)
    assert done.returncode == 1
    assert words in done.stderr
    assert "Traceback" not in done.stderr
    assert {name: (project / name).read_bytes() for name in kept} == kept
    assert not list(project.glob("results/custom/*"))
    assert salmostat("release", project, "first").returncode == 1


def test_their_outputs_go_when_they_are_taken_out_of_the_config(project):
    edit(project / "config/config.yaml", "custom_rules:\n- rules/mine.smk\n", "")
    run_project(project)
    assert not any((project / "results" / name).exists() for name in ("custom", "outdated"))


def test_their_outputs_are_set_aside_even_if_the_work_files_are_lost(project):
    shutil.rmtree(project / "results/work")
    run_project(project, "--only", "tables")
    assert not (project / "results/custom").exists()


def test_a_profile_in_the_environment_does_not_reach_them(project, tmp_path, monkeypatch):
    (tmp_path / "config.yaml").write_text("dry-run: true", encoding="utf-8")
    monkeypatch.setenv("SNAKEMAKE_PROFILE", str(tmp_path))
    (project / "results/custom/title.txt").unlink()
    run_project(project)
    assert made(project, "title.txt") == "Dee"


def test_an_output_of_theirs_cannot_be_an_input(project):
    edit(project / "config/config.yaml", "inputs:", "inputs:\n  sites: results/custom/rows.csv")
    assert "among the results that a run replaces" in salmostat("run", project).stderr
    assert (project / "results/custom/rows.csv").exists()
