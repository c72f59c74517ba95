"""The tutorial's files and commands, taken from its page. `test_local_page` follows its steps in the browser."""

import re
import shlex

from support import CHECKOUT, result, salmostat

DOCS = CHECKOUT / "docs"


def text_of(path):
    return path.read_text(encoding="utf-8")


def test_the_tutorial_works_as_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = iter(["catches.csv", "sites.csv"])
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", text_of(DOCS / "tutorial.md").partition("## Going")[0], re.S):
        if kind == "csv":
            (tmp_path / next(files)).write_text(block, encoding="utf-8")
        for line in block.splitlines() if kind == "sh" else ():
            done = salmostat(*shlex.split(line)[1:])
            assert done.returncode == 0, done.stdout + done.stderr
            assert "could not be drawn" not in done.stdout
    project = tmp_path / "my-river"
    assert result(project, "site_densities")["density"].notna().sum() == 12
    assert result(project, "grades")[["parr", "basis"]].to_numpy().tolist() == [[3, "indicative"]]
