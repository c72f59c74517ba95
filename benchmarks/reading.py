"""Reading and checking the `survey-national` reference case and DFO's Miramichi files, and ten copies of each."""

import tempfile
from pathlib import Path

import pandas as pd
from national import CASE, enlarged
from timing import SHARED, Timing, command_cost, timed

from salmostat.engine.examine import find_problems

_DFO = SHARED / "data/dfo-miramichi"
_SITE = "site_code__numéro_du_site"
_CONFIG = f"""crs: EPSG:32620
species: [salmon, brook trout, trout]
inputs:
  visits:
    path: site.csv
    columns: {{site: {_SITE}}}
  catches:
    path: specimen.csv
    columns:
      site: {_SITE}
      species: species__espèces
      lifestage: life_stage__stade_de_vie
      fish_length: fork_length__longueur à la fourche
      fish_weight: weight__poids
      pass: sweep_number__numéro_de_balayage
      seconds: sweep_time__temps_de_balayage
      area: full_wetted_area__surface_mouillée_totale
"""


def _reading(copies: int) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        root = enlarged(Path(scratch), copies)
        return timed(lambda: find_problems(root))


def _miramichi(root: Path, copies: int) -> Path:
    """A project of DFO's two files, in which each further copy has sites of its own."""
    (root / "config").mkdir()
    (root / "config/config.yaml").write_text(_CONFIG, encoding="utf-8")
    for name in ("site", "specimen"):
        file = _DFO / f"electrofishing_{name}_data_SFA16.csv"
        table = pd.read_csv(file, encoding="cp1252", dtype="str", keep_default_na=False)
        parts = [table.assign(**{_SITE: table[_SITE] + f"-{copy}"}) for copy in range(copies)]
        pd.concat(parts).to_csv(root / f"{name}.csv", index=False, encoding="cp1252")
    return root


def _check(root: Path) -> tuple[float, float]:
    """The seconds that the whole command takes, and the most megabytes that it held."""
    seconds, peak = command_cost("check", root)
    return seconds, peak / 1e6


def _checking(copies: int, tries: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as scratch:
        root = _miramichi(Path(scratch), copies)
        return sorted(_check(root) for _ in range(tries))[tries // 2]


def miramichi() -> list[Timing]:
    (once, memory), (tenfold, more) = _checking(1, tries=3), _checking(10, tries=1)
    note = f"peak memory {more:,.0f} MB, which is {more / memory:.1f} times as much"
    return [
        Timing("`salmostat check` on DFO's 27,307 fish and 465 visits", once, 3, f"peak memory {memory:,.0f} MB"),
        Timing("The same, ten times the size", tenfold, 12 * once, note),
    ]


def measure() -> list[Timing]:
    if not (CASE.is_dir() and _DFO.is_dir()):
        return []
    once, tenfold = _reading(1), _reading(10)
    return [
        Timing("`survey-national`: reading and checking the five inputs", once),
        Timing("The same, ten times the size", tenfold),
        *miramichi(),
    ]
