"""Making a project's folder. Nothing that is already there is overwritten."""

import shutil
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from salmostat.core.names import nearest
from salmostat.core.problems import SalmostatError
from salmostat.project.paths import HOME
from salmostat.schema.config.load import CONFIG_FILE
from salmostat.schema.config.write import guessed_text
from salmostat.schema.inputs import SPECS

if TYPE_CHECKING:
    from salmostat.inputs.guess.findings import Guess

_EXAMPLES = HOME / "resources" / "examples"
_TEMPLATES = {
    "catches": "site,date,team,area,species,lifestage,pass,count",
    "sites": "site,x,y,region,order,altitude,benchmark_salmon_fry,benchmark_salmon_parr",
    "design": "year,site,stratum,weight,status",
    "strata": "year,stratum,region,frame_km",
}


def check_vacant(root: Path) -> None:
    if root.is_file():
        raise SalmostatError(f"error: {root} is a file. Name a folder for the project.")
    if (root / CONFIG_FILE).exists():
        raise SalmostatError(f"error: {root} is already a project. Choose another folder.")


def blank(root: Path) -> None:
    """Empty tables to fill in, and a config that lists every input."""
    for name, header in _TEMPLATES.items():
        if not (path := root / "resources" / f"{name}.csv").exists():
            _write(path, header + "\n")
    lines = [
        "format_version: 1",
        "title: Stock report",
        "crs: EPSG:27700  # the working CRS, in metres",
        "",
        "# Each stage runs when its inputs are there. To add an input, remove the # before its name.",
        "inputs:",
    ]
    for name, spec in SPECS.items():
        lines += textwrap.wrap(spec.description, 116, initial_indent="  # ", subsequent_indent="  # ")
        place = {"table": f"resources/{name}.csv", "gis_by_name": "{region: resources/FILE}"}
        lines += [f"  {'' if name == 'catches' else '#'}{name}: {place.get(spec.form, 'resources/FILE')}", ""]
    _write(root / CONFIG_FILE, "\n".join(lines))


def from_example(root: Path, name: str) -> None:
    stored = sorted(folder.name for folder in _EXAMPLES.iterdir() if folder.is_dir())
    if name in ("simulated", "national"):
        from salmostat.simulate.example import write_example

        write_example(root, "national" if name == "national" else "simulated", seed=1)
    elif name in stored:
        for file in sorted(path for path in (_EXAMPLES / name).rglob("*") if path.is_file()):
            _copy(file, root / file.relative_to(_EXAMPLES / name))
    else:
        raise SalmostatError(
            f"error: There is no example '{name}'. {nearest(name, ['simulated', 'national', *stored])}"
        )


def from_files(root: Path, files: Sequence[Path]) -> "Guess":
    """Copy a survey's files into a project with a guessed config."""
    from salmostat.inputs.guess.config import guess_project

    for file in files:
        if not file.is_file():
            raise SalmostatError(f"error: There is no file {file}. Check its name and folder.")
    guess = guess_project(files)
    for file, name in guess.files.items():
        _copy(file, root / "resources" / name)
    for name, text in guess.written.items():
        if (path := root / "resources" / name).exists() and path.read_bytes() != text.encode():
            raise SalmostatError(f"error: {path} is already there, with other content. Move it, or rename it.")
        _write(path, text)
    _write(root / CONFIG_FILE, guessed_text(guess.config))
    return guess


def _copy(source: Path, target: Path) -> None:
    if target.exists() and target.read_bytes() != source.read_bytes():
        raise SalmostatError(
            f"error: {target} is already there, with other content. Move it, or choose another folder."
        )
    if not target.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, target)


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
