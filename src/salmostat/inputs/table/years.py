"""Splitting a file with years as columns into one table for each year."""

from dataclasses import replace

from salmostat.core.problems import Problems
from salmostat.inputs.table.cells import CellReader
from salmostat.inputs.table.typed import TypedFile


def by_year(file: TypedFile, problems: Problems) -> list[TypedFile]:
    """Each year's columns, for the rows that have a count in them. Any other file is returned as it is."""
    layout, parts, unfished = file.layout, [], 0
    if "year" not in layout.in_headers:
        return [file]
    for year in sorted({counted.year for counted in layout.counts.values()}):
        counts = {header: counted._replace(year=0) for header, counted in layout.counts.items() if counted.year == year}
        others = [header for header in layout.counts if header not in counts]
        table = file.table.drop(columns=others).assign(year=year).astype({"year": "Int64"})
        if layout.source.blank_counts != "zero":
            fished = table[list(counts)].notna().any(axis=1) | table["_bad"]
            table, unfished = table[fished], unfished + int((~fished).sum())
        places = {name: at for name, at in layout.places.items() if name not in others}
        own = replace(layout, counts=counts, places=places)
        parts.append(TypedFile(CellReader(own, file.reader.cells.loc[table.index], problems), table))
    if unfished and not layout.source.blank_counts:
        problem = f"A row has no count for a year {unfished:,} time{'s' * (unfished > 1)}."
        action = "The site was taken as not fished that year. If these are zeros, set `blank_counts: zero`."
        zeros = file.table[list(layout.counts)].eq(0).any(axis=None)
        problems.add("note" if zeros else "warning", problem, action, layout.grid.file)
    return parts
