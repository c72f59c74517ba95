"""Past a limit the reader refuses with a message, under a cap on memory and time."""

import io
import subprocess
import sys
import zipfile

import pandas as pd
import pytest
import xlsxwriter
from sheets import LONG, ods, read

from salmostat.schema.inputs import limits

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (1_500_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
from pathlib import Path
from salmostat.schema.config.model import Config
from salmostat.inputs.load import load_input
from salmostat.core.problems import Problems
problems = Problems()
load_input("catches", Config.model_validate({"inputs": {"catches": "*"}}), Path(sys.argv[1]), problems)
print(*problems.errors, sep="\\n")
"""


def far_cell():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "site")
        sheet.write("ALL1048576", 1)
    return buffer.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
def test_files_past_each_limit_are_refused_within_the_caps(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES * 20)
    with (
        zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as part,
    ):
        for _ in range(51):
            part.write(bytes(limits.MAX_UNPACKED_BYTES // 50))
    (tmp_path / "long.csv").write_bytes(b"site\n" + b"A\n" * (limits.MAX_ROWS + 1))
    (tmp_path / "wide.csv").write_bytes(b"site," * 2_000_000 + b"\n")
    (tmp_path / "far.xlsx").write_bytes(far_cell())
    (tmp_path / "repeated.ods").write_bytes(ods([["site", 1]], repeats=10**9))
    pd.DataFrame({"site": pd.Series(0, range(limits.MAX_ROWS + 1), "int8")}).to_parquet(tmp_path / "long.parquet")
    many = "".join(f"S{at},2021-08-03,100,fish {at},fry,1,1\n" for at in range(4000))
    (tmp_path / "species.csv").write_text(LONG + many, encoding="utf-8")
    done = subprocess.run([sys.executable, "-c", CAPPED, tmp_path], capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stderr
    refused = {line.split(": ")[1] for line in done.stdout.splitlines() if "limit" in line}
    assert refused == {path.name for path in tmp_path.iterdir()}


def test_too_many_passes(tmp_path):
    assert read(tmp_path, f"{LONG}A,2021-08-03,100,trout,fry,1000000000,1\n").lines("error", "at most 20") == [2]
    wide = read(tmp_path, "site,date,r1,r2021\nA,2021-08-03,1,1\n", counts="r{pass}", constants={"species": "trout"})
    assert wide.lines("error", "the limit is 20")
