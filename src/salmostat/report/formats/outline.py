"""Chapters' drafts put in order as one publication, with its summary, its numbering and what was left out."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from salmostat.report.blocks.catalogue import PARTS, Chapter
from salmostat.report.blocks.document import HOW_SURE, Answer
from salmostat.schema.config.model import Config

Draft = list[dict[str, Any]]

DRAFTS_FILE = "drafts.json"
MOST_ANSWERS = 5
SUMMARY = "summary"  # the name of the chapter that makes the first page
_MOST_FURTHER = 4  # answers for the second page of the brief
_MINOR = 30  # an answer of less importance is shown only where there is little else to say
_LONG_TABLE = 15  # rows
_MOST_LEFT_OUT = 5
_SHOWN = ("heading", "paragraph", "caution", "bullets", "figure", "table", "omissions")


@dataclass
class PrintedChapter:
    """A chapter as it is printed."""

    name: str
    number: int
    title: str
    part: str
    findings: list[str]
    blocks: Draft


@dataclass
class Front:
    """The first page, and what the brief adds to it."""

    subtitle: str = ""
    alerts: list[str] = field(default_factory=list)
    answers: Draft = field(default_factory=list)
    figures: Draft = field(default_factory=list)
    further: Draft = field(default_factory=list)  # the answers next in importance
    blocks: Draft = field(default_factory=list)  # a table, and notes on reading it all


@dataclass
class Publication:
    """All that the page and the PDF say."""

    masthead: dict[str, Any]
    front: Front = field(default_factory=Front)
    sections: list[PrintedChapter] = field(default_factory=list)
    explorer: dict[str, Any] | None = None
    cards: dict[str, Any] | None = None

    @property
    def figures(self) -> Draft:
        """Every picture, once."""
        numbered = self.blocks("figure")
        return [
            one for one in self.front.figures if one["file"] not in (other["file"] for other in numbered)
        ] + numbered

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
    publication, every = Publication(masthead(config)), list(chapters)
    drawn = [chapter for chapter in every if chapter.name in drafts]
    for chapter in drawn:
        blocks = drafts[chapter.name]
        if chapter.name != SUMMARY:
            _add_section(publication, chapter.joins or chapter.name, chapter.title, chapter.part, blocks)
    publication.explorer, publication.cards = data_of(drafts, "explorer"), data_of(drafts, "sitecards")
    publication.front = _front(drawn, drafts)
    last_part = PARTS[max(PARTS)]
    _add_section(publication, "left_out", "What was left out", last_part, _left_out(every, drafts))
    _add_section(publication, "long_tables", "Long tables", last_part, _set_long_tables_apart(publication))
    for kind in ("figure", "table"):
        for number, block in enumerate(publication.blocks(kind), start=1):
            block["number"] = number
    numbers = {table.get("key"): table["number"] for table in publication.blocks("table")}
    for pointer in publication.blocks("pointer"):
        pointer["number"] = numbers[pointer["key"]]
    return publication


def data_of(drafts: dict[str, Draft], kind: str) -> dict[str, Any] | None:
    """The `data` of the one block of this kind, if there is one."""
    return next((block["data"] for blocks in drafts.values() for block in _of(blocks, kind)), None)


def _of(blocks: Draft, kind: str) -> Draft:
    return [block for block in blocks if block["kind"] == kind]


def _first_sentence(text: str) -> tuple[str, str]:
    """It, and the rest. A full stop after a short word with a capital, as in St. Mary, ends no sentence."""
    first, *rest = re.split(r"(?<![A-Z]\.)(?<!\b[A-Z][a-z]\.)(?<=\.) (?=[A-Z])", text, maxsplit=1)
    return first, "".join(rest)


def _front(drawn: list[Chapter], drafts: dict[str, Draft]) -> Front:
    own = drafts.get(SUMMARY, [])
    answers: Draft = []
    for chapter in drawn:
        answers += [answer | {"chapter": ""} for answer in _of(drafts[chapter.name], "answer")]
        if headlines := " ".join(one["text"] for one in _of(drafts[chapter.name], "finding") if one["headline"]):
            statement, detail = _first_sentence(headlines)
            answer = Answer(chapter.question or chapter.title, statement, detail, "", chapter.importance)
            answers.append(
                vars(answer)
                | {"chapter": chapter.joins or chapter.name, "figures": _of(drafts[chapter.name], "figure")[:1]}
            )
    ranked = sorted(answers, key=lambda answer: -answer["importance"])
    shown = [one for at, one in enumerate(ranked) if one["importance"] >= _MINOR or at < 3]
    # With no figure of its own, the page borrows the first of the chapter that has most to say.
    borrowed = [figure for one in shown for figure in one.get("figures", ())]

    def place(answer: dict[str, Any]) -> tuple[bool, int]:
        """The summary's own answers keep their order, ahead of the others. How sure it all is comes last."""
        return answer["question"] == HOW_SURE, len(answers) if answer["chapter"] else answers.index(answer)

    return Front(
        subtitle=next((block["text"] for block in _of(own, "heading")), ""),
        alerts=[block["text"] for chapter in drawn for block in _of(drafts[chapter.name], "alert")],
        answers=sorted(shown[:MOST_ANSWERS], key=place),
        figures=_of(own, "figure") or borrowed[:1],
        further=shown[MOST_ANSWERS:][:_MOST_FURTHER],
        blocks=[block for block in own if block["kind"] in ("table", "bullets", "paragraph")],
    )


def _add_section(publication: Publication, name: str, title: str, part: str, blocks: Draft) -> None:
    findings = [finding["text"] for finding in _of(blocks, "finding")]
    shown = [dict(block) for block in blocks if block["kind"] in _SHOWN]
    # A heading whose table turned out to be empty has nothing under it.
    after = [block["kind"] for block in shown[1:]] + ["heading"]
    shown = [block for block, then in zip(shown, after, strict=False) if not block["kind"] == then == "heading"]
    if (findings or shown) and publication.sections and publication.sections[-1].name == name:
        opening: Draft = [{"kind": "heading", "text": title}]
        opening += [{"kind": "findings", "items": findings}] if findings else []
        publication.sections[-1].blocks += [*opening, *shown]
    elif findings or shown:
        publication.sections.append(PrintedChapter(name, len(publication.sections) + 1, title, part, findings, shown))


def _set_long_tables_apart(publication: Publication) -> Draft:
    """Leave a pointer in the place of each long table, and give the tables under their chapters' titles."""
    apart: Draft = []
    for section in publication.sections:
        places = [at for at, one in enumerate(section.blocks) if len(one.get("rows", ())) > _LONG_TABLE]
        apart += [{"kind": "heading", "text": section.title}] if places else []
        for at in places:
            table = section.blocks[at] | {"key": f"{section.name}-{at}"}
            apart.append(table)
            section.blocks[at] = {"kind": "pointer", "key": table["key"], "text": _first_sentence(table["caption"])[0]}
        section.blocks = _without_bare_headings(section.blocks)
    return apart


def _without_bare_headings(blocks: Draft) -> Draft:
    """Less each heading that has only pointers under it."""
    kept: Draft = []
    filled = False
    for block in reversed(blocks):
        if filled or block["kind"] != "heading":
            kept.append(block)
        filled = block["kind"] != "heading" and (filled or block["kind"] != "pointer")
    return kept[::-1]


def _left_out(chapters: list[Chapter], drafts: dict[str, Draft]) -> Draft:
    """The few things that would add most to this project. In `why`, every second piece is a name from the config."""
    subjects = {chapter.subject for chapter in chapters if chapter.name in drafts}
    if subjects <= {"provenance", "summary"}:  # nothing was analysed, so any input would help
        subjects = {chapter.subject for chapter in chapters}
    found = [(one["what"], one["why"]) for chapter in chapters for one in _of(drafts.get(chapter.name, []), "leftout")]
    found += [(one.title, one.absent) for one in chapters if one.name not in drafts and one.subject in subjects]
    by_reason: dict[str, list[str]] = {}
    for what, why in dict.fromkeys(found):
        by_reason.setdefault(why, []).append(what)
    rows = [{"what": "; ".join(things), "why": why.split("`")} for why, things in by_reason.items() if why]
    return [{"kind": "omissions", "rows": rows[:_MOST_LEFT_OUT]}] if rows else []
