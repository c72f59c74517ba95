"""What a chapter is given."""

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from salmostat.schema.config.model import Config


@dataclass
class Results:
    """A run's files by name, and its settings. Tests may pass tables in place of files."""

    config: Config
    files: dict[str, Path] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    def __getitem__(self, name: str) -> pd.DataFrame:
        """A table. A `geometry` column holds shapely objects."""
        if name not in self.tables:
            table = pd.read_parquet(self.files[name])
            if "geometry" in table:
                import shapely

                table["geometry"] = shapely.from_wkb(table["geometry"].to_numpy(dtype=object, na_value=None))
            self.tables[name] = table
        return self.tables[name].copy(deep=False)

    def get(self, name: str) -> pd.DataFrame | None:
        """A table, or None where the run did not make it or it has no rows."""
        if name not in self.files and name not in self.tables:
            return None
        table = self[name]
        return table if len(table) else None
