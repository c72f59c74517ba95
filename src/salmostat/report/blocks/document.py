"""The blocks that chapters are made of. All their text is plain: no output format reads markup in it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import matplotlib.figure
    import pandas as pd

HOW_SURE = "How sure is that?"  # the question that comes last on the first page


@dataclass(frozen=True)
class Finding:
    """A result in plain words. Findings are gathered at the head of their chapter.

    A chapter's headlines together are its `Answer`, and their first sentence is that answer's statement.
    """

    text: str
    headline: bool = False


@dataclass(frozen=True)
class Answer:
    """A candidate for the first page, which has room for the five of most `importance`, from 0 to 100.

    The `statement` is one short sentence, the `detail` gives its figures, and the `doubt` is whatever changes its
    meaning.
    """

    question: str
    statement: str
    detail: str
    doubt: str
    importance: int


@dataclass(frozen=True)
class Alert:
    """Something that is wrong with the report itself. It stands above the answers on the first page."""

    text: str


@dataclass(frozen=True)
class KeyFigure:
    """One number for the head of a region's sheet, such as `KeyFigure("57%", "of the egg requirement was met")`."""

    value: str
    label: str


@dataclass(frozen=True)
class LeftOut:
    """Something that could not be shown, for the list of what was left out. `why` names what would bring it in."""

    what: str
    why: str


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Caution:
    """A limit that the reader must not miss, set apart from the text."""

    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Figure:
    """A drawing from `style.new_figure` or `maps.map_figure`.

    `name` becomes part of a file name, after losing all but its letters and digits. `alt` tells someone who cannot
    see the figure what it shows.
    """

    name: str
    drawing: matplotlib.figure.Figure
    caption: str
    alt: str


@dataclass(frozen=True)
class Column:
    """How to show a column of a table.

    A number is multiplied by `scale` and has `digits` decimals, or else three significant figures. `show` words a
    value in any other way, as `show=str` does for years. `between` names the columns of an interval to put in brackets
    after the value, and `to` the upper end of a range that the value begins. With `grade`, a cell that starts with
    1, 2 or 3 takes that grade's colour.
    """

    name: str
    label: str
    digits: int | None = None
    scale: float = 1
    show: Callable[[Any], str] | None = None
    between: tuple[str, str] | None = None
    to: str | None = None
    grade: bool = False


@dataclass(frozen=True)
class Table:
    """A sortable table. A long one goes to the end of the report.

    It may be cut short, so put the rows that matter first, and name the result table that holds them all in `source`.
    The PDF cuts a `brief` table sooner: it is for looking things up, not for reading.
    """

    data: pd.DataFrame
    columns: Sequence[Column]
    caption: str
    source: str = ""
    brief: bool = False


@dataclass(frozen=True)
class Explorer:
    """The data of the page's interactive map, which follows the summary. The PDF has no use for it."""

    data: dict[str, Any]


@dataclass(frozen=True)
class SiteCards:
    """The data of every site's card, which the page shows one at a time and which has PDFs of its own."""

    data: dict[str, Any]


_Text = Answer | Alert | Finding | KeyFigure | LeftOut | Heading | Paragraph | Caution | Bullets
Block = _Text | Figure | Table | Explorer | SiteCards
