"""Which chapters there are, and what each reads. The Snakefile uses this, so it imports no chapter."""

import ast
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "chapters"

# The parts of the report, each with the lowest `order` of its chapters.
PARTS = {
    0: "Summary",
    100: "Juvenile stocks",
    300: "Adult stocks",
    500: "Rivers and their condition",
    600: "Population studies",
    700: "Behind the numbers",
}


@dataclass(frozen=True)
class Chapter:
    """What a chapter's module assigns to `CHAPTER`, with literal keyword arguments only.

    The module also defines `write(results: Results) -> Iterator[Block]`.

    `order` places it, and so picks its part. One that `joins` an earlier chapter is printed as a part of that one, and
    stands alone only if that has nothing to show. Chapters of one `batch` are drawn by one job, and redrawn together.
    It is drawn when the run makes all of `needs` or, if it has none, any of `uses`, which are read if they are made.
    Both hold the names that jobs give to files. `settings` are the top-level config keys that it reads.

    Its headlines answer its `question` on the first page, if their `importance` earns them a place there. When it is
    not drawn but another chapter of its subject is, the report may list it as left out, with the sentence `absent`,
    which names the input that would bring it in.
    """

    title: str
    order: int
    batch: str
    needs: tuple[str, ...] = ()
    uses: tuple[str, ...] = ()
    settings: tuple[str, ...] = ()
    joins: str = ""
    question: str = ""
    importance: int = 10
    absent: str = ""
    subject: str = ""
    name: str = ""

    @property
    def part(self) -> str:
        return PARTS[max(start for start in PARTS if start <= self.order)]


@cache
def chapters() -> list[Chapter]:
    """Every chapter, in the order of the report."""
    found = [chapter for file in FOLDER.glob("*/*.py") if (chapter := _declared_in(file))]
    return sorted(found, key=lambda chapter: (chapter.order, chapter.name))


def batches(is_made: Callable[[str], bool]) -> dict[str, list[Chapter]]:
    """The chapters that a run can draw, by batch."""
    grouped: dict[str, list[Chapter]] = {}
    for chapter in chapters():
        if all(map(is_made, chapter.needs)) and any(map(is_made, chapter.needs or chapter.uses)):
            grouped.setdefault(chapter.batch, []).append(chapter)
    return grouped


def files_of(batch: list[Chapter]) -> list[str]:
    return sorted({name for chapter in batch for name in (*chapter.needs, *chapter.uses)})


def settings_of(batch: list[Chapter]) -> list[str]:
    return sorted({"simulated", "crs", *(key for chapter in batch for key in chapter.settings)})


def packages_of(batch: list[Chapter]) -> list[str]:
    return sorted({f"report.chapters.{chapter.subject}" for chapter in batch})


def _declared_in(file: Path) -> Chapter | None:
    # Only the text up to the first function is parsed, since every run reads all of these files as it starts.
    for node in ast.parse(file.read_bytes().partition(b"\ndef ")[0].partition(b"\n@")[0]).body:
        match node:
            case ast.Assign(targets=[ast.Name(id="CHAPTER")], value=ast.Call(keywords=keywords)):
                given = {str(keyword.arg): ast.literal_eval(keyword.value) for keyword in keywords}
                return replace(Chapter(**given), subject=file.parent.name, name=file.stem)
    return None
