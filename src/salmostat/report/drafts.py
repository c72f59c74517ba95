"""Turning a chapter's blocks into a draft: plain data and picture files, from which every format is set."""

import importlib
import traceback
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from salmostat.core.names import file_stem
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.cells import table_cells
from salmostat.report.blocks.document import Alert, Block, Figure, Table
from salmostat.report.blocks.results import Results
from salmostat.report.formats.outline import Draft

NOT_DRAWN = "could not be drawn, because of a fault in salmostat"


def blocks_of(chapter: Chapter, results: Results) -> Iterator[Block]:
    """A chapter sees only what it declares, so that it does not depend on the batch that it is drawn in."""
    declared = {*chapter.needs, *chapter.uses}
    view = Results(
        results.config,
        {name: path for name, path in results.files.items() if name in declared},
        {name: table for name, table in results.tables.items() if name in declared},
    )
    yield from importlib.import_module(f"salmostat.report.chapters.{chapter.subject}.{chapter.name}").write(view)
    results.tables |= view.tables


def draft(blocks: Iterable[Block], prefix: str, folder: Path, simulated: bool) -> Draft:
    """Each block as a mapping with its `kind`. Figures go in the folder, under names that start with `prefix`."""
    drafted: Draft = []
    taken: set[str] = set()
    for block in blocks:
        content: dict[str, Any]
        if isinstance(block, Figure):
            from salmostat.report.draw.style import DPI, save

            file = f"{file_stem(f'{prefix} {block.name}', taken)}.png"
            width, height = save(block.drawing, folder / file, simulated)
            content = {"file": file, "caption": block.caption, "alt": block.alt}
            content |= {"pixels": [width, height], "inches": width / DPI}
        elif isinstance(block, Table):
            if block.data.empty:
                continue
            content = table_cells(block)
        else:
            content = vars(block)
        drafted.append({"kind": type(block).__name__.lower(), **content})
    return drafted


def draft_or_notice(
    title: str, blocks: Iterable[Block], prefix: str, folder: Path, simulated: bool, faults: list[str]
) -> Draft:
    """The draft, or else a notice for the front page, which is also added to `faults`.

    One failed chapter fails the run, but the reader still gets all the others.
    """
    try:
        return draft(blocks, prefix, folder, simulated)
    except (OSError, MemoryError):
        raise  # the machine's trouble, which the next run may not have
    except Exception as error:
        traceback.print_exc()
        notice = (
            f"'{title}' {NOT_DRAWN} ({type(error).__name__}). Its numbers are in the result tables, and the details "
            "are in results/logs."
        )
        faults.append(notice)
        return draft([Alert(notice)], prefix, folder, simulated)
