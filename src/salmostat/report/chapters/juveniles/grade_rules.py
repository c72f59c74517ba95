"""The rules by which a grade is given."""

from collections.abc import Iterator

import pandas as pd

from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Bullets, Figure, Paragraph
from salmostat.report.blocks.results import Results
from salmostat.report.draw import palette, plots, style
from salmostat.status.grades import overall_grade

CHAPTER = Chapter(title="How a grade is given", order=765, batch="survey", needs=("grades",))


def write(results: Results) -> Iterator[Block]:
    if results.get("grades") is None:
        return
    yield Paragraph(
        "The rules are those of Scotland's National Electrofishing Programme (NEPS) for 2021. They use the sampling "
        "interval, and an area needs at least five sites."
    )
    yield Bullets(
        [
            "Grade 1: the mean is above the benchmark, and its interval is clear of zero.",
            "Grade 2: the mean is above the benchmark but its interval reaches zero; or the mean is above half the "
            "benchmark and its interval reaches the benchmark.",
            "Grade 3: anything else.",
        ]
    )
    figure, (cases, matrix) = style.new_figure(2, height=2.0, width_ratios=[2.2, 1])
    examples = pd.DataFrame({"mean": [1.25, 1.15, 0.8, 0.7, 0.4], "margin": [0.35, 1.2, 0.35, 0.18, 0.7]})
    limits = {"lower": examples["mean"] - examples["margin"], "upper": examples["mean"] + examples["margin"]}
    plots.intervals(cases, range(5), examples.assign(**limits))
    cases.axhline(1, color=palette.RED, linewidth=1.2)
    cases.axhline(0.5, color=palette.RED, linewidth=0.8, linestyle=":")
    cases.set(xlim=(-0.5, 4.5), ylim=(0, 2.5), title="One life stage")
    cases.set_xticks(range(5), [f"Grade {grade}" for grade in (1, 2, 2, 3, 3)])
    cases.set_yticks([0, 0.5, 1], ["Zero", "Half", "Benchmark"])
    for fry in (1, 2, 3):
        for parr in (1, 2, 3):
            grade = int(overall_grade(fry, parr))
            matrix.bar(fry, 0.94, 0.94, parr - 0.47, color=palette.GRADES[grade])
            matrix.text(fry, parr, str(grade), ha="center", va="center", weight="bold", color=palette.ON_GRADES[grade])
    matrix.set(xticks=[1, 2, 3], yticks=[1, 2, 3], ylim=(3.5, 0.5), xlabel="Fry", ylabel="Parr", title="Overall")
    matrix.spines[:].set_visible(False)
    matrix.tick_params(length=0)
    matrix.grid(visible=False)
    caption = "Left: invented examples of a mean and its interval for each grade. Right: how the two grades combine."
    alt = "The overall grade is 1 when one life stage is at 1 and the other at 1 or 2; 3 when both are at 3; else 2."
    yield Figure("examples", figure, caption, alt)
