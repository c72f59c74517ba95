"""Every PDF. Text reaches Typst as JSON strings, in which it reads no markup."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

import typst

from salmostat.report.draw import palette
from salmostat.report.draw.fonts import FALLBACK, FAMILY, font_folders
from salmostat.report.formats.outline import Draft, Publication

TEMPLATES = Path(__file__).with_name("templates")

MOST_ROWS = 150
MOST_BRIEF_ROWS = 20
ROWS_OF_A_CUT_TABLE = 15


def report_pdf(publication: Publication, root: Path) -> bytes:
    """The pictures' paths are relative to `root`."""
    sections = [asdict(section) | {"blocks": _fitted(section.blocks)} for section in publication.sections]
    return _compile("report.typ", _first_page(publication) | {"sections": sections}, root)


def brief_pdf(publication: Publication, root: Path) -> bytes:
    """The report's first page and little more, on two pages."""
    return _compile("brief.typ", _first_page(publication), root)


def _first_page(publication: Publication) -> dict[str, Any]:
    return publication.masthead | {"front": asdict(publication.front) | {"blocks": _fitted(publication.front.blocks)}}


def sheet_pdf(masthead: dict[str, Any], blocks: Draft, root: Path) -> bytes:
    """One region's sheet, whose first block is the heading that names it."""
    return _compile("sheet.typ", masthead | {"name": blocks[0]["text"], "blocks": _fitted(blocks[1:])}, root)


def cards_pdfs(masthead: dict[str, Any], data: dict[str, Any]) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file of site cards."""
    for index, file in enumerate(data["files"]):
        cards = [card for card in data["cards"] if card["file"] == index]
        content = masthead | {"name": file["name"], "notes": data["notes"], "cards": cards}
        yield file["file"], _compile("site_cards.typ", content, TEMPLATES, tagged=False)
        # Typst keeps what it has laid out until ten more documents are done, and these free that memory.
        for _ in range(10):
            typst.compile(b"", font_paths=_fonts())


def field_maps_pdf(title: str, simulated: bool, sheets: list[dict[str, Any]]) -> bytes:
    """The maps of a draw, from `field_sheets`."""
    return _compile("field_maps.typ", {"title": title, "simulated": simulated, "sheets": sheets}, TEMPLATES)


def _compile(template: str, content: dict[str, Any], root: Path, tagged: bool = True) -> bytes:
    source = b"\n".join((TEMPLATES / name).read_bytes() for name in ("blocks.typ", template))
    look = {"fonts": [FAMILY, FALLBACK], "grades": palette.GRADES, "on_grades": palette.ON_GRADES}
    given = {"content": json.dumps(content | look, ensure_ascii=False)}
    return typst.compile(source, root=root.resolve(), font_paths=_fonts(), sys_inputs=given, pdf_tags=tagged)  # type: ignore[type-var]


@cache
def _fonts() -> typst.Fonts:
    # The system's fonts are used only for scripts that ours lack.
    return typst.Fonts(include_system_fonts=True, font_paths=font_folders())


def _fitted(blocks: Draft) -> Draft:
    return [_fitted_table(block) if block["kind"] == "table" else block for block in blocks]


def _fitted_table(table: dict[str, Any]) -> dict[str, Any]:
    """Cut a long table short, and share the page's width among its columns by what they hold."""
    most = MOST_BRIEF_ROWS if table["brief"] else MOST_ROWS
    rows = table["rows"] if len(table["rows"]) <= most else table["rows"][:ROWS_OF_A_CUT_TABLE]
    columns = []
    for column, cells in zip(table["columns"], zip(*rows, strict=True), strict=True):
        longest = max(map(len, cells))
        heading = max(len(column["label"]) / 2.6, *map(len, column["label"].split() or [""]))
        width = max(heading + 1, longest if longest < 25 else min(15 + 0.4 * longest, 50)) + 2.5
        columns.append({key: column[key] for key in ("label", "numeric", "grade")} | {"width": width})
    return table | {"rows": rows, "columns": columns, "all": f"{table['all']:,}" if table["all"] > len(rows) else None}
