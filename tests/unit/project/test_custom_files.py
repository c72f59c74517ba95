from pathlib import Path

from salmostat.project.custom_files import named_files

FILES = {
    "rules/mine.smk": """
include: "more.smk"
configfile: "config/mine.yaml"
rule a:
    input: "results/tables/grades.csv", "resources/my notes.txt", "resources/by year/{year}.csv"
    params: "resources/lookup", "resources/none yet/{n}.txt"  # not notes.txt.bak
    script: "../scripts/plot.py"
""",
    "rules/more.smk": 'rule b:\n    shell: "Rscript scripts/fit.R {input} > {output} 2> /dev/null"',
    "scripts/plot.py": "import pandas, sizes\nfrom colours import RED\nfrom lib import consts\nopen('.env')",
    "scripts/fit.R": "source('scripts/shared.R')",
}
NAMED = [
    "scripts/sizes.py",
    "scripts/lib/consts.py",
    "scripts/colours.py",
    "scripts/shared.R",
    "config/mine.yaml",
    "resources/my notes.txt",
]
OTHERS = [
    ".env",
    "resources/lookup/a.txt",
    "results/tables/grades.csv",
    "scripts/unused.py",
    "resources/by year/2020.csv",
    "notes.txt.bak",
]


def test_scripts_includes_modules_and_patterns_are_found_and_nothing_else(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in (FILES | dict.fromkeys([*NAMED, *OTHERS], "")).items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")
    found = named_files(["./rules/mine.smk"])
    assert [name for name in found if "*" not in name] == sorted([*FILES, *NAMED, "resources/lookup"])
    assert {"resources/by year/*.csv", "resources/none yet/*.txt"} <= set(found)


def test_a_file_outside_the_project_is_found_by_its_whole_path(tmp_path, monkeypatch):
    (tmp_path / "project").mkdir()
    monkeypatch.chdir(tmp_path / "project")
    (tmp_path / "common.smk").touch()
    Path("mine.smk").write_text(f'include: "{(tmp_path / "common.smk").as_posix()}"', encoding="utf-8")
    assert set(named_files(["mine.smk"])) == {(tmp_path / "common.smk").as_posix(), "mine.smk"}
