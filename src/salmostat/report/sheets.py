"""A short sheet for each region, for its local managers."""

from collections.abc import Iterator

from salmostat.report.document import Block
from salmostat.report.results import Results


def region_sheets(results: Results) -> Iterator[tuple[str, Iterator[Block]]]:
    yield from ()
