"""`salmostat check`."""

from support import make_project
from typer.testing import CliRunner

from salmostat.cli.app import app


def check(root, last, *options):
    rows = "".join(f"S{at},2021-08-03,{'' if at else 100},trout,fry,1,3\n" for at in range(2000))
    config = {"inputs": {"catches": {"path": "resources/catches.csv", "columns": {"count": "Fish"}}}}
    make_project(
        root,
        config | {"capture": {"probability": 0.6}},
        catches=f"site,date,area,species,lifestage,pass,Fish\n{rows}{last}",
    )
    return CliRunner().invoke(app, ["check", str(root), *options])


def test_like_warnings_are_grouped_and_do_not_fail(tmp_path):
    done = check(tmp_path, "")
    assert done.exit_code == 0
    assert done.output.splitlines()[3:] == [
        "  and 1,996 more like it, on lines 6-2001 (`salmostat check --all` lists them)",
        "The catches have 2,000 visits to 2,000 sites, in 2021.",
        "  Species       Read       Used   Left out",
        "  trout        6,000      6,000          0  6,000 fry",
        "0 errors, 1,999 warnings and 0 notes.",
    ]
    assert len(check(tmp_path, "", "--all").output.splitlines()) == 2003


def test_an_error_fails_and_is_shown_last_under_the_users_header(tmp_path):
    done = check(tmp_path, "Z,2021-08-03,100,trout,fry,1,-9")
    assert done.exit_code == 1
    assert done.output.splitlines()[-2].startswith("error: resources/catches.csv, line 2002, column Fish: -9 is")
