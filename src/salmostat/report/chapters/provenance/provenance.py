"""What the results were made from: files, settings and software, and the rule behind each table and figure."""

import json
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from salmostat.core import wording
from salmostat.project.paths import MANIFEST, TABLES, name_of
from salmostat.report.blocks.catalogue import Chapter, batches
from salmostat.report.blocks.document import Block, Column, Finding, Heading, Paragraph, Table
from salmostat.report.blocks.results import Results
from salmostat.schema.config.flat import flattened
from salmostat.schema.config.model import Config

CHAPTER = Chapter(title="Provenance", order=810, batch="provenance", needs=("provenance.json",))

_HASH_SHOWN = 12
_MAIN = ("numpy", "pandas", "scipy", "snakemake", "statsmodels")
_LISTED = (".path", ".source", ".licence")  # in the table of files


def write(results: Results) -> Iterator[Block]:
    made = json.loads(results.files["provenance.json"].read_bytes())
    files, software = pd.DataFrame(made["inputs"]), made["software"]
    yield Finding(
        f"These results were made from {wording.count(files['file'].nunique(), 'input file')} by salmostat "
        f"{software['salmostat']}, with the random seed {made['seed']}."
    )
    unstated = {key: files.loc[files[key].isna(), "file"].nunique() for key in ("source", "licence")}
    if gaps := [f"no {key} for {wording.count(n, 'file')}" for key, n in unstated.items() if n]:
        yield Finding(f"The config states {wording.listed(gaps)}.")
    yield Paragraph(
        "The same files, settings and software give the same tables, byte for byte. A file's hash changes if anything "
        f"in the file does; the first {_HASH_SHOWN} characters are shown here. {MANIFEST} has them in full, with "
        "every setting and the hash of every table and figure."
    )
    yield _files(files)
    yield Heading("Settings")
    yield _settings(made["config"])
    yield Heading("What made each table and figure")
    yield from _makers(made["results"])
    yield Heading("Software")
    libraries = ", ".join(f"{name} {version}" for name, version in software["libraries"].items() if name in _MAIN)
    yield Paragraph(
        f"salmostat {software['salmostat']}, whose code has the hash {software['code'][:_HASH_SHOWN]}, ran on Python "
        f"{software['python']} ({software['platform']}) with {libraries}. The manifest lists every library."
    )


def _files(files: pd.DataFrame) -> Table:
    columns = [Column("input", "Input"), Column("file", "File")]
    columns += [Column("sha256", "SHA-256", show=lambda text: text[:_HASH_SHOWN])]
    columns += [Column(name, name.capitalize()) for name in ("source", "licence") if files[name].notna().any()]
    return Table(files.assign(file=files["file"].str.removeprefix("resources/")), columns, "The input files.")


def _settings(config: dict[str, Any]) -> Table:
    given, defaults = flattened(config), flattened(Config().model_dump(mode="json"))
    rows = [
        (name, given.get(name, "none"), defaults.get(name))
        for name in given | defaults
        if given.get(name) != defaults.get(name) and not (name.startswith("inputs.") and name.endswith(_LISTED))
    ]
    columns = [Column("name", "Setting"), Column("value", "Value"), Column("default", "Default")]
    table = pd.DataFrame(rows, columns=[column.name for column in columns])
    return Table(table, columns, "The settings that are not at their defaults.")


def _makers(made: dict[str, dict[str, Any]]) -> Iterator[Table]:
    by_rule: dict[tuple[str, str], list[str]] = {}
    for path, entry in made.items():
        if path.startswith(f"{TABLES}/") and path.endswith(".parquet"):
            by_rule.setdefault((entry["rule"], ", ".join(entry["inputs"])), []).append(PurePosixPath(path).stem)
    tables = pd.DataFrame(
        [(", ".join(names), *key) for key, names in by_rule.items()], columns=["made", "rule", "from"]
    )
    columns = [Column("made", "Tables"), Column("rule", "Rule"), Column("from", "Inputs behind them")]
    yield Table(tables, columns, "The rule that made each table, and the inputs that it rests on.", brief=True)

    known = set(map(name_of, made))
    drawn = sorted((one for batch in batches(known.__contains__).values() for one in batch), key=lambda one: one.order)
    rows = [(one.title, ", ".join(name for name in (*one.needs, *one.uses) if name in known)) for one in drawn]
    yield Table(
        pd.DataFrame([row for row in rows if row[1]], columns=["chapter", "from"]),
        [Column("chapter", "Chapter"), Column("from", "Drawn from")],
        "The tables behind each chapter's figures. A chapter whose tables had nothing to show is not in this report.",
        brief=True,
    )
