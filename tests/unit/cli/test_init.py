"""`salmostat init`."""

import re

import pytest
from support import salmostat

from salmostat.cli.init import init
from salmostat.core.problems import SalmostatError
from salmostat.engine.examine import find_problems
from salmostat.schema.config.load import load_config


def contents(root):
    return {path: path.read_bytes() for path in root.rglob("*") if path.is_file()}


def test_a_blank_project_says_what_it_lacks_and_reads_its_templates_once_filled(tmp_path):
    init(tmp_path)
    assert any("no rows" in problem.problem for problem in find_problems(tmp_path))
    with (tmp_path / "resources/catches.csv").open("a", encoding="utf-8") as file:
        file.write("A,2024-08-15,Trust,100,salmon,fry,1,9\nA,2024-08-15,Trust,100,salmon,fry,2,0\n")
    assert [problem for problem in find_problems(tmp_path) if problem.severity != "note"] == []


def test_every_input_of_a_blank_config_can_be_switched_on(tmp_path):
    init(tmp_path)
    config = tmp_path / "config/config.yaml"
    config.write_text(re.sub(r"  #(?=\w)", "  ", config.read_text(encoding="utf-8")), encoding="utf-8")
    assert {"catches", "sites", "design", "network", "adult_catches"} <= load_config(tmp_path).inputs.keys()


def test_an_example_is_ready_to_run(tmp_path):
    init(tmp_path, example="miramichi")
    assert load_config(tmp_path).inputs
    assert "error" not in {problem.severity for problem in find_problems(tmp_path)}


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "resources").mkdir()
    (tmp_path / "resources/catches.csv").write_text("mine", encoding="utf-8")
    init(tmp_path)
    before = contents(tmp_path)
    with pytest.raises(SalmostatError, match="already a project"):
        init(tmp_path, example="miramichi")
    assert contents(tmp_path) == before
    assert before[tmp_path / "resources/catches.csv"] == b"mine"


def test_an_unknown_example_names_the_nearest_and_leaves_nothing(tmp_path):
    done = salmostat("init", tmp_path / "new", "--example", "miramishi")
    assert (done.returncode, (tmp_path / "new").exists()) == (1, False)
    assert "'miramichi'" in done.stderr and "Traceback" not in done.stderr


def test_a_question_is_asked_by_init_and_by_check_until_it_is_answered(tmp_path):
    (tmp_path / "fish.csv").write_text("Site,Species,Pass 1,Pass 2\nA,Salmon,9,4\n", encoding="utf-8")
    root = tmp_path / "project"
    with pytest.raises(SalmostatError, match="In which year") as first:
        init(root, from_files=[tmp_path / "fish.csv"])
    with pytest.raises(SalmostatError) as again:
        find_problems(root)
    assert str(again.value) == str(first.value)
    config = root / "config/config.yaml"
    lines = config.read_text(encoding="utf-8").splitlines()
    line = int(re.search(r"line (\d+)", str(first.value))[1]) - 1
    lines[line] = lines[line].partition(":")[0] + ": 2019"
    config.write_text("\n".join(lines), encoding="utf-8")
    assert load_config(root).inputs["catches"][0].constants == {"year": "2019"}
    assert "error" not in {problem.severity for problem in find_problems(root)}


def test_files_of_one_name_are_all_copied_and_their_totals_printed(tmp_path, capsys):
    files = [tmp_path / year / "fish.csv" for year in ("2022", "2023")]
    for file in files:
        file.parent.mkdir()
        file.write_text(f"Site,Date,Species,first,second\nA,{file.parent.name}-08-15,No,9,4\n", encoding="utf-8")
    init(tmp_path / "project", from_files=[*files, files[0]])
    assert {path.name for path in (tmp_path / "project/resources").iterdir()} == {"2022_fish.csv", "2023_fish.csv"}
    assert re.search(r"2 visits to 1 site, in 2022 and 2023.*\b26 +26 +0", capsys.readouterr().out, re.S)
    assert "error" not in {problem.severity for problem in find_problems(tmp_path / "project")}
