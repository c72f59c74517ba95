"""How large a table input may be. Each limit is far above real use, and is tested before the work that it bounds."""

from salmostat.core.problems import SalmostatError

MAX_FILE_BYTES = 250_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 30_000_000
MAX_PASSES = 20
MAX_CATCH_ROWS = 10_000_000  # once the zeros are filled in


class UnreadableError(SalmostatError):
    """A fault that keeps a whole file or column from being read. `example` is a value that shows it."""

    def __init__(self, problem: str, action: str, line: int | None = None, column: str = "", example: str = "") -> None:
        super().__init__(f"{problem} {action}")
        self.problem, self.action, self.line, self.column, self.example = problem, action, line, column, example


def check_shape(rows: int, columns: int) -> None:
    """Refuse a table that is too long, too wide or both."""
    for size, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if size > limit:
            raise UnreadableError(
                f"The table has more than {limit:,} {what}, which is the limit.",
                "Delete any stray cells far from the table, or split it into several files.",
            )


def check_bytes(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise UnreadableError(
            f"{what} {size / 1e6:,.0f} MB, and the limit is {limit / 1e6:,.0f} MB.",
            "Save only the table that is needed, or split it into several files.",
        )
