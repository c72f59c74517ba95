"""Proofs of a chapter, for whoever is writing one: `python -m salmostat.report.proof PROJECT OUTPUT CHAPTER...`.

It prints the text, saves the figures, and lists labels that overlap or are cut off.
"""

import sys
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

import matplotlib.figure
from matplotlib.text import Text

from salmostat.project.paths import TABLES, WORK, name_of
from salmostat.report.blocks.catalogue import chapters
from salmostat.report.blocks.document import Figure
from salmostat.report.blocks.results import Results
from salmostat.report.drafts import blocks_of, draft
from salmostat.schema.config.load import load_config


def label_faults(figure: matplotlib.figure.Figure) -> list[str]:
    """The labels of a drawn figure that overlap each other or leave the picture."""
    boxes = [(text.get_text(), Text.get_window_extent(text).padded(-1.5)) for text in _visible_texts(figure)]
    inside = figure.bbox.padded(1)
    faults = [
        f"'{label}' is cut off" for label, box in boxes if not (inside.contains(*box.p0) and inside.contains(*box.p1))
    ]
    return faults + [f"'{a}' overlaps '{b}'" for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)]


def _visible_texts(figure: matplotlib.figure.Figure) -> Iterator[Text]:
    # An axis keeps labels for ticks that lie outside its limits, and never draws them.
    unseen: set[Text] = set()
    for ax in figure.axes:
        for axis in (ax.xaxis, ax.yaxis):
            low, high = sorted(axis.get_view_interval())
            slack = 1e-9 * (high - low)
            shown = [*axis.get_major_ticks(), *axis.get_minor_ticks()] if ax.axison and axis.get_visible() else []
            for tick in [*axis.majorTicks, *axis.minorTicks]:
                if tick not in shown or not low - slack <= tick.get_loc() <= high + slack:
                    unseen |= {tick.label1, tick.label2}
    for text in dict.fromkeys(figure.findobj(Text)):
        if text.get_visible() and text.get_text().strip() and text not in unseen:
            yield text


def project_results(root: Path) -> Results:
    """All that a project's last run made."""
    paths = [path for folder in ("results", WORK, TABLES) for path in (root / folder).rglob("*") if path.is_file()]
    return Results(load_config(root), {name_of(path.relative_to(root).as_posix()): path for path in paths})


def main(project: str, output: str, *names: str) -> None:
    results, folder = project_results(Path(project)), Path(output)
    folder.mkdir(parents=True, exist_ok=True)
    for chapter in chapters():
        if chapter.name in names or (not names and results.files.keys() >= set(chapter.needs)):
            print(f"\n# {chapter.title}")
            for block in blocks_of(chapter, results):
                for item in draft([block], chapter.name, folder, results.config.simulated):
                    if item["kind"] == "table":
                        item |= {"columns": [column["label"] for column in item["columns"]], "rows": item["rows"][:3]}
                    print(*(item.values() if "data" not in item else [item["kind"]]), sep=" | ")
                if isinstance(block, Figure):
                    print(*(f"FAULT: {fault}\n" for fault in label_faults(block.drawing)), sep="", end="")


if __name__ == "__main__":
    main(*sys.argv[1:])
