from pathlib import Path

from salmostat.engine.custom_files import named_files

FILES = {
    "rules/mine.smk": """
include: "more.smk"
configfile: "config/mine.yaml"
rule a:
    input: "results/tables/grades.csv", "resources/my notes.txt", "resources/by year/{year}.csv"
    script: "../scripts/plot.py"
""",
    "rules/more.smk": 'rule b:\n    shell: "Rscript scripts/fit.R {input} > {output} 2> /dev/null"',
    "scripts/plot.py": "import pandas\nfrom colours import RED",
    "scripts/fit.R": "source('scripts/shared.R')",
}
NAMED = ["scripts/colours.py", "scripts/shared.R", "config/mine.yaml", "resources/my notes.txt"]
OTHERS = ["results/tables/grades.csv", "scripts/unused.py", "resources/by year/2020.csv", "notes.txt.bak"]


def test_scripts_includes_modules_and_patterns_are_found_and_nothing_else(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in (FILES | dict.fromkeys([*NAMED, *OTHERS], "")).items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")
    assert named_files(["./rules/mine.smk"]) == sorted([*FILES, *NAMED, "resources/by year/*.csv"])
