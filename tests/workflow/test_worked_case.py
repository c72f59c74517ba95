"""The manual's worked case, run as written, with what its first page says checked against the raw files."""

import html
import re
import shlex
import shutil
import subprocess

import pandas as pd
import pytest
from support import CHECKOUT, SHARED, needs_shared, result, salmostat

pytestmark = needs_shared
DATA = SHARED / "data/dfo-miramichi"


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = shutil.copytree(DATA, tmp_path_factory.mktemp("case") / "files", copy_function=shutil.copyfile)
    folder.chmod(0o755)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for kind, block in re.findall(
            r"```(\w+)\n(.*?)```", (CHECKOUT / "docs/worked-case.md").read_text("utf-8"), re.S
        ):
            if kind == "yaml":
                (folder / "miramichi/config/config.yaml").write_text(block, encoding="utf-8")
            for program, *arguments in map(shlex.split, block.splitlines() if kind == "sh" else ()):
                if program == "cp":
                    shutil.copy(*arguments)
                else:
                    done = salmostat(*arguments)
                    assert done.returncode == 0, done.stdout + done.stderr
    return folder / "miramichi"


@pytest.fixture(scope="module")
def first_screen(project):
    section = re.search(r'id="summary".*?</section>', (project / "results/report.html").read_text("utf-8"), re.S)[0]
    assert (section.count("<dt>"), section.count("<img")) == (5, 2)
    return html.unescape(re.sub(r"<[^>]+>", " ", section))


def test_parr_halved(project, first_screen):
    assert "Salmon parr roughly halved from 2015 to 2024, and fry fell by 41%." in first_screen
    fish = pd.read_csv(DATA / "electrofishing_specimen_data_SFA16.csv", encoding="cp1252", low_memory=False)
    fish.columns = [name.partition("__")[0] for name in fish]
    timed = fish[fish["sweep_number"] == 0.5].assign(year=fish["date"].str[:4])
    minutes = timed.drop_duplicates(["site_code", "date"]).groupby("year")["sweep_time"].sum() / 60
    rate = timed.query("species == 'Atlantic salmon' and life_stage == 'parr'").groupby("year").size() / minutes
    assert 0.4 < rate["2024"] / rate["2015"] < 0.6
    trend = result(project, "trends").query("measure == 'per_minute' and scale == 'national' and species == 'salmon'")
    assert trend["direction"].tolist() == ["falling", "falling"]


def test_the_adults_stand_beside_the_juveniles(first_screen):
    returns = pd.read_csv(DATA / "SalmonReturns_RetoursDeSaumon.csv").query("Zone == 'SFA16'")
    for size, rows in returns.groupby("Size"):
        fish = rows.set_index("Year")["50%"]
        fall = 1 - fish[2022] / fish.loc[2017:2021].mean()
        assert f"down {fall:.0%} for {size.lower()}" in first_screen
    assert "Adult returns are for SFA 16 (Miramichi)" in first_screen


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_the_brief_has_two_pages_and_credits_the_data(project):
    text = subprocess.check_output(["pdftotext", project / "results/brief.pdf", "-"], encoding="utf-8")
    assert text.count("\f") == 2
    assert "Fisheries and Oceans Canada (Open Government Licence - Canada)" in text
