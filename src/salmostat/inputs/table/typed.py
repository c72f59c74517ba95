"""Reading the files of one source into typed rows."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from hashlib import sha256
from pathlib import Path

import pandas as pd

from salmostat.core.names import BLANKS, nearest, quote
from salmostat.core.problems import Problem, Problems
from salmostat.inputs.forms.grid import LAYERS, TextGrid, read_grid
from salmostat.inputs.table.cells import DTYPES, CellReader
from salmostat.inputs.table.coordinates import locate
from salmostat.inputs.table.layout import Layout
from salmostat.inputs.table.mapping import find_layout, header_score, kept_cells
from salmostat.inputs.table.presets import with_preset
from salmostat.inputs.table.rows import PLACE, reject
from salmostat.project.input_files import matching_paths
from salmostat.schema.config.load import CONFIG_FILE
from salmostat.schema.config.source import Source
from salmostat.schema.inputs.limits import UnreadableError
from salmostat.schema.inputs.spec import InputSpec

NOT_KEPT = "`keep` does not list them"
_FILL_IN = "Nothing was read. Fill it in, or take it out of the config."
_SMALL_BYTES = 5_000_000
_LENT: dict[tuple[Path, str], tuple[TextGrid, list[Problem]]] = {}
_RECENT: dict[object, tuple[TextGrid, list[Problem]]] = {}


@dataclass
class TypedFile:
    """A file's rows under our names, with the working column `_bad`; and the rows that the config leaves out."""

    reader: CellReader
    table: pd.DataFrame
    left_out: dict[str, "TypedFile"] = field(default_factory=dict)  # by reason, for catches and visits

    @property
    def layout(self) -> Layout:
        return self.reader.layout


def open_files(
    spec: InputSpec,
    sources: list[Source],
    root: Path,
    problems: Problems,
    beside: Sequence[Source] = (),
    failed: list[str] | None = None,
) -> list[CellReader]:
    """A reader for each file whose headers could be matched. The names of the others are added to `failed`.

    `beside` are the sources of the other inputs, which may read other sheets of the same workbook.
    """
    readers, seen = [], set()
    failed = [] if failed is None else failed
    for source in sources:
        paths = _paths(source, spec.name, root, problems)
        failed += [] if paths else [source.path]
        for file, path in paths.items():
            # Lines are told apart by their file's name, so sheets of one workbook need their own.
            if source.sheet and sum(other.path == source.path for other in (*sources, *beside)) > 1:
                file += f" [{source.sheet}]"
            if (key := (file, source.model_dump_json(exclude={"path"}))) in seen:
                problems.add("warning", f"The file is listed twice under {spec.name}.", "It was read once.", file)
                continue
            seen.add(key)
            try:
                grid = source_grid(path, file, source, spec, problems)
                if layout := find_layout(grid, spec, with_preset(source, spec.name, grid.headers), problems):
                    if grid.cells.empty and spec.name != "corrections":
                        problems.add("warning", "The file has a header but no rows.", _FILL_IN, file)
                    readers.append(reader := CellReader(layout, kept_cells(layout, problems), problems))
                    if len(reader.cells) < len(grid.cells):
                        reader.left_out[NOT_KEPT] = grid.cells.drop(reader.cells.index)
                    if len(reader.cells) or grid.cells.empty:
                        continue
            except UnreadableError as fault:
                problems.add("error", fault.problem, fault.action, file, fault.line, fault.column)
            failed.append(file)
    return readers


def type_file(reader: CellReader, spec: InputSpec, crs: str, problems: Problems) -> TypedFile:
    """Type every column of a file, and check each row on its own."""
    layout = reader.layout
    columns = {name: reader.read(name) for name in [*layout.places, *layout.source.constants]}
    table = pd.concat([pd.DataFrame(columns), reader.table], axis=1)
    if "date" in table and "year" in layout.columns:
        _year_from_date(table, problems)
    _check_blanks(table, reader, spec, problems)
    if spec.located:
        try:
            table = locate(table, layout.grid.crs or layout.source.crs, crs, problems)
        except UnreadableError as fault:
            problems.add("error", fault.problem, fault.action, layout.grid.file, column=fault.column)
            table["_bad"] = table["_unread"] = True
    others = reader.left_out if spec.name in ("catches", "visits") else {}
    left_out = {why: CellReader(layout, cells, Problems()) for why, cells in others.items() if len(cells)}
    return TypedFile(reader, table, {why: type_file(one, spec, crs, one.problems) for why, one in left_out.items()})


def stack(files: list[TypedFile], spec: InputSpec) -> pd.DataFrame:
    """All files' rows, with every declared column whether or not a file has it. `_file` is the file's position."""
    types = {column.name: DTYPES.get(column.kind, "str") for column in spec.columns}
    types |= {f"{column.name}_qualifier": "str" for column in spec.columns if column.kind == "censored"}
    types |= {"x": "float64", "y": "float64"} if spec.located else {}
    types |= {"source_file": "str", "source_line": "int64", "_bad": "bool", "_file": "int64"}
    parts = [file.table.drop(columns=list(file.layout.counts)).assign(_file=at) for at, file in enumerate(files)]
    words = {name for part in parts for name in part if part[name].dtype == "str"}
    for part in parts:
        # A column of the user's own may be numbers in one file and words in another.
        for name in [name for name in part if name in words and part[name].dtype != "str"]:
            part[name] = part[name].astype("str").str.removesuffix(".0")
    empty = pd.DataFrame({name: pd.Series(dtype=dtype) for name, dtype in types.items()})
    rows = pd.concat([empty, *parts], ignore_index=True).astype(types)
    return rows[[name for name in rows if name not in PLACE] + PLACE].copy()


@contextmanager
def already_read(grids: dict[tuple[Path, str], tuple[TextGrid, list[Problem]]]) -> Iterator[None]:
    """Reuse catch files that have been read already. They are keyed by path and sheet, each with its problems."""
    _LENT.update(grids)
    try:
        yield
    finally:
        _LENT.clear()


def source_grid(path: Path, file: str, source: Source, spec: InputSpec, problems: Problems) -> TextGrid:
    """Read one file of a source.

    Small tables are cached, because other inputs reread sites and catches for their spellings.
    """
    if spec.name == "catches" and (lent := _LENT.get((path, source.sheet or ""))):
        problems.extend(lent[1])
        return replace(lent[0], file=file)
    key = None
    with suppress(OSError):
        if path.suffix.lower() not in LAYERS and path.stat().st_size < _SMALL_BYTES:
            key = (sha256(path.read_bytes()).digest(), file, source.model_dump_json(), spec.name)
    if key in _RECENT:
        grid, found = _RECENT[key]
        problems.extend(found)
        return grid
    before = len(list(problems))
    grid = read_grid(path, file, source, spec.name, header_score(spec, with_preset(source, spec.name)), problems)
    if key:
        _RECENT[key] = grid, list(problems)[before:]
        if len(_RECENT) > 4:
            del _RECENT[next(iter(_RECENT))]
    return grid


def _paths(source: Source, name: str, root: Path, problems: Problems) -> dict[str, Path]:
    """The files of a source, by the names that the manifest and a release also give them."""
    paths = [path for path in matching_paths(source, root) if path.is_file()]
    paths = [path for path in paths if path.suffix.lower() == ".shp"] or paths
    if not paths:
        folder = (root / source.path).parent
        beside = sorted(path.name for path in folder.iterdir() if path.is_file())[:20] if folder.is_dir() else []
        hint = nearest(Path(source.path).name, beside) if beside else "Paths start from the project's folder."
        problems.add("error", f"There is no file {quote(source.path)} for {name}.", hint, CONFIG_FILE)
    absolute = Path(source.path.replace("\\", "/")).is_absolute()
    return {
        (path if absolute or not path.is_relative_to(root) else path.relative_to(root)).as_posix(): path
        for path in paths
    }


def _year_from_date(table: pd.DataFrame, problems: Problems) -> None:
    year = table["date"].dt.year.astype("Int64")
    if "year" in table:
        differ = (table["year"] != year).fillna(False)
        found = [
            f"The year is {one}, but the date is in {other}."
            for one, other in zip(table["year"][differ], year[differ], strict=True)
        ]
        problems.add_rows("warning", table[differ], found, "The date's year was used.", "year")
        year = year.fillna(table["year"])
    table["year"] = year


def _check_blanks(table: pd.DataFrame, reader: CellReader, spec: InputSpec, problems: Problems) -> None:
    """Mark the rows in which a required column is blank."""
    dated = {"date", "year"} <= reader.layout.columns.keys()
    for column in spec.columns:
        name = "year" if dated and column.name == "date" else column.name
        if column.may_be_blank or name not in table or not (column.required or (dated and column.name == "date")):
            continue
        blank = table[name].isna()
        if column.kind == "censored":
            blank &= table[f"{name}_qualifier"] == ""
        if blank.any() and reader.layout.has(name):
            # An invalid value is missing too, but has been reported already.
            blank &= ~table["_bad"] | reader.texts(name)[0].str.lower().isin(BLANKS)
        blank &= ~table.index.isin(reader.layout.grid.broken)
        if column.kind == "id":
            reject(table, blank, f"The {name} is blank.", "Fill it in on every row.", name, problems)
        else:
            problems.add_rows(
                "warning", table[blank], f"The {column.name} is blank.", "The row was left out.", column.name
            )
            table["_bad"] |= blank
