"""A correction chooses the same rows after a release has moved the files from outside the project."""

import shutil

import pytest
from sheets import read_project

from salmostat.core.problems import Problems
from salmostat.project.paths import inside
from salmostat.project.sources import raw_files
from salmostat.releases.reproduce import EQUAL, compare
from salmostat.schema.config.source import Source

FILES = {"office/a.csv": "AB", "office/b..2.csv": "CD", "other/a.csv": "EF", "project/office/a.csv": "GH"}


@pytest.mark.parametrize(
    ("paths", "file", "excluded"),
    [
        (["../office/a.csv", "../other/a.csv", "office/a.csv"], "../office/a.csv", "A"),
        (["..\\office\\a.csv", "../other/a.csv"], "..\\office\\a.csv", "A"),
        (["{top}/office/a.csv", "{top}/other/a.csv", "office/a.csv"], "{top}/office/a.csv", "A"),
        (["{top}/project/office/a.csv", "../office/a.csv"], "{top}/project/office/a.csv", "G"),
        (["../office/*.csv"], "../office/b..2.csv", "C"),
        (["{top}/o*/a.csv"], "{top}/other/a.csv", "E"),
        (["../office/*.csv", "office/a.csv"], "a.csv", "AG"),
        (["../office/*.csv"], "b..2.csv", "C"),
        (["../o*/a.csv"], "other/a.csv", "E"),
        (["../project/../office/a.csv"], "../office/a.csv", "A"),
        (["../office/a.csv"], "../../office/a.csv", ""),
        (["../office/a.csv"], "/office/a.csv", ""),
        (["../office/a.csv"], "./../office/a.csv", ""),
        (["office/a.csv"], "../office/a.csv", ""),
    ],
)
def test_a_correction_follows_its_file_into_a_release(tmp_path, paths, file, excluded):
    for name, sites in FILES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("site,altitude\n" + "".join(f"{site},10\n" for site in sites))
    project, release, top = tmp_path / "project", tmp_path / "release", tmp_path.as_posix()
    fix = f"input,file,line,action,reason\nsites,{file.format(top=top)},2,exclude,Dry\n"
    (tmp_path / "fixes.csv").write_text(fix)
    inputs = {"sites": [path.format(top=top) for path in paths], "corrections": ["../fixes.csv"]}
    moved = {}
    for key, path in [(one, path) for one, listed in inputs.items() for path in listed]:
        for name, place in raw_files(key, Source(path=path), project).items():
            (release / inside(name)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(place, release / inside(name))
            moved[name] = inside(name)

    before = read_project(project, inputs)
    after = read_project(release, {key: [*map(inside, listed)] for key, listed in inputs.items()})
    uncorrected = read_project(project, {"sites": inputs["sites"]})
    for found in (before, after):
        assert set(uncorrected.table["site"]) - set(found.table["site"]) == set(excluded)
    for root, found in ((project, before), (release, after)):
        Problems(found.problems).to_frame().to_parquet(root / "problems.parquet")
    assert compare(project / "problems.parquet", release / "problems.parquet", moved) == EQUAL
