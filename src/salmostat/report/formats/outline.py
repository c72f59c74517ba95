"""Chapters' drafts put in order as one publication, with its summary, its numbering and what was left out."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from salmostat.report.blocks.catalogue import PARTS, Chapter
from salmostat.schema.config.model import Config

Draft = list[dict[str, Any]]

DRAFTS_FILE = "drafts.json"
MOST_KEY_FIGURES = 8
_SHOWN = ("heading", "paragraph", "caution", "bullets", "figure", "table", "omissions")
_LEFT_OUT_HEADLINE = (
    "Some analyses need inputs that this project lacks. The last chapter says what would bring in each."
)


@dataclass
class PrintedChapter:
    """A chapter as it is printed."""

    name: str
    number: int
    title: str
    part: str
    findings: list[str]
    headlines: list[str]
    blocks: Draft


@dataclass
class Publication:
    """All that the page and the PDF say."""

    masthead: dict[str, Any]
    sections: list[PrintedChapter] = field(default_factory=list)
    key_figures: Draft = field(default_factory=list)
    explorer: dict[str, Any] | None = None

    def blocks(self, kind: str) -> Draft:
        return [block for section in self.sections for block in section.blocks if block["kind"] == kind]


def masthead(config: Config) -> dict[str, Any]:
    """What stands at the head of every document."""
    try:
        maker = f"salmostat {version('salmostat')}"
    except PackageNotFoundError:
        maker = "salmostat"
    return {"title": config.title, "publisher": config.publisher, "simulated": config.simulated, "maker": maker}


def save_drafts(drafts: dict[str, Draft], folder: Path) -> None:
    text = json.dumps(drafts, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    (folder / DRAFTS_FILE).write_text(text, encoding="utf-8")


def load_drafts(folders: Iterable[Path]) -> dict[str, Draft]:
    """The drafts in these folders, each figure with the `path` of its picture."""
    drafts: dict[str, Draft] = {}
    for folder in folders:
        for name, blocks in json.loads((folder / DRAFTS_FILE).read_bytes()).items():
            drafts[name] = [
                block | {"path": (folder / block["file"]).as_posix()} if block["kind"] == "figure" else block
                for block in blocks
            ]
    return drafts


def assemble(config: Config, chapters: Iterable[Chapter], drafts: dict[str, Draft]) -> Publication:
    """A chapter with no draft is one whose inputs the project lacks."""
    publication = Publication(masthead(config))
    left_out: list[tuple[str, str]] = []
    for chapter in chapters:
        if chapter.name not in drafts:
            left_out += [(chapter.title, chapter.absent)] if chapter.absent else []
            continue
        blocks = drafts[chapter.name]
        left_out += [(block["what"], block["why"]) for block in _of(blocks, "leftout")]
        publication.key_figures += _of(blocks, "keyfigure")
        publication.explorer = next((block["data"] for block in _of(blocks, "explorer")), publication.explorer)
        _add_section(publication, chapter.name, chapter.title, chapter.part, blocks)
    if left_out:
        _add_section(publication, "left_out", "What was left out", PARTS[max(PARTS)], _left_out(left_out))
        publication.sections[-1].headlines = (
            [_LEFT_OUT_HEADLINE] if any(one.headlines for one in publication.sections) else []
        )
    del publication.key_figures[MOST_KEY_FIGURES:]
    for kind in ("figure", "table"):
        for number, block in enumerate(publication.blocks(kind), start=1):
            block["number"] = number
    return publication


def _of(blocks: Draft, kind: str) -> Draft:
    return [block for block in blocks if block["kind"] == kind]


def _add_section(publication: Publication, name: str, title: str, part: str, blocks: Draft) -> None:
    findings = _of(blocks, "finding")
    shown = [dict(block) for block in blocks if block["kind"] in _SHOWN]
    # A heading whose table turned out to be empty has nothing under it.
    after = [block["kind"] for block in shown[1:]] + ["heading"]
    shown = [block for block, then in zip(shown, after, strict=False) if not block["kind"] == then == "heading"]
    if findings or shown:
        texts = [finding["text"] for finding in findings]
        headlines = [finding["text"] for finding in findings if finding["headline"]]
        publication.sections.append(
            PrintedChapter(name, len(publication.sections) + 1, title, part, texts, headlines, shown)
        )


def _left_out(left_out: list[tuple[str, str]]) -> Draft:
    """One row for each reason. In `why`, every second piece is a name from the config."""
    by_reason: dict[str, list[str]] = {}
    for what, why in dict.fromkeys(left_out):
        by_reason.setdefault(why, []).append(what)
    rows = [{"what": things, "why": why.split("`")} for why, things in by_reason.items()]
    opening = "Each analysis runs when its inputs are there. These did not run, or had nothing to show."
    return [{"kind": "paragraph", "text": opening}, {"kind": "omissions", "rows": rows}]
