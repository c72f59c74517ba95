"""Draws a stratified GRTS survey, with panels, reserves, legacy sites and a minimum spacing.

Each stratum's rivers are mapped to a circle, the `Ring` of `grts.py`, which is divided into n equal slots, one for each
site of a year. The first year's site is at the start of its slot. The sites of later years and the reserves are at 1/2,
1/4, 3/4 and so on of the way through it. Every year's sample therefore has one site in each slot, and asking for more
reserves or later years moves no site of the first year.
"""

import unicodedata
import zlib
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from salmostat.core.names import nearest
from salmostat.core.problems import Problems, SalmostatError
from salmostat.schema.config.survey_design import DesignSettings
from salmostat.survey.grts import Ring, halvings, make_ring, reverse_hierarchical

# The least relative inclusion density. A site drawn where it was lower would outweigh the rest of its stratum.
LEAST_INTENSITY = 0.1
SPACING_TRIES = 100
MOVED_SHARE_TO_WARN = 0.1
MAX_SITES = 500_000
MAX_CLOSE_PAIRS = 200_000


def relative_intensity(frame: pd.DataFrame) -> np.ndarray:
    """Each line's inclusion density, relative to its stratum's mean. It is proportional to `benchmark`, if present.

    `frame` needs `stratum` and `length_km`.
    """
    length = frame["length_km"].to_numpy(float)
    stratum = pd.factorize(frame["stratum"])[0]

    def relative(value: np.ndarray) -> np.ndarray:
        known = np.isfinite(value)
        total = np.bincount(stratum, np.where(known, value, 0) * length)[stratum]
        usable = known & (total > 0)
        scaled = value * np.bincount(stratum, known * length)[stratum]
        return np.divide(scaled, total, out=np.ones(len(value)), where=usable)

    if "benchmark" not in frame:
        return np.ones(len(frame))
    return relative(np.maximum(relative(frame["benchmark"].to_numpy(float, na_value=np.nan)), LEAST_INTENSITY))


def place_on_frame(sites: pd.DataFrame, frame: pd.DataFrame) -> pd.DataFrame:
    """The snapped sites (site, edge, snap_m, x, y) that are in the frame, each with `line`, its row number there."""
    lines = pd.DataFrame({"edge": frame["edge"].to_numpy(), "line": np.arange(len(frame))})
    pairs = sites.dropna(subset=["edge", "x", "y"]).merge(lines, on="edge")
    points = shapely.points(pairs[["x", "y"]].to_numpy(float))
    distance = shapely.distance(points, frame["geometry"].to_numpy()[pairs["line"]])
    # Only part of an edge may be in the frame. The site is on that part if it is no farther off than the edge is.
    pairs = pairs.assign(distance=distance)[distance <= pairs["snap_m"].to_numpy(float) + 1]
    nearest_part = pairs.sort_values("distance", kind="stable").drop_duplicates("site")
    return nearest_part.sort_index().drop(columns="distance").reset_index(drop=True)


@dataclass(frozen=True)
class _Stratum:
    """One stratum's draw. The arrays have an entry for each site, legacy sites first and reserves last."""

    ring: Ring
    rng: np.random.Generator
    n: int
    position: np.ndarray
    line: np.ndarray
    xy: np.ndarray
    role: np.ndarray
    every: np.ndarray
    turn: np.ndarray  # the year of the draw, counting from 0, in which the site is first fished
    rank: np.ndarray  # the site's place in its year's list, or in the list of reserves

    def move(self, sites: np.ndarray) -> None:
        """Draw these sites again, each within half a slot of where it first fell."""
        shift = self.rng.uniform(-0.5, 0.5, len(sites)) / self.n
        self.line[sites], self.xy[sites] = self.ring.locate(self.position[sites] + shift)


def _free_slots(slots: np.ndarray, legacy: Iterable[float]) -> np.ndarray:
    """Each legacy site takes the nearest free slot, so that the new sites fill the gaps between them."""
    for position in legacy:
        slots = np.delete(slots, np.abs((slots - position + 0.5) % 1 - 0.5).argmin())
    return slots


def _draw_stratum(
    lines: np.ndarray,
    intensity: np.ndarray,
    kept: tuple[np.ndarray, np.ndarray],
    n: int,
    settings: DesignSettings,
    rng: np.random.Generator,
) -> _Stratum:
    kept_line, kept_xy = kept
    held = len(kept_line)
    ring = make_ring(lines, intensity, n, rng)
    slots = rng.uniform() + reverse_hierarchical(n) / n
    shares = shapely.line_locate_point(lines[kept_line], shapely.points(kept_xy), normalized=True)
    kept_at = [ring.position(line, share) for line, share in zip(kept_line, shares, strict=True)]
    free = _free_slots(slots, kept_at)

    panels = np.sort(settings.panels)
    slot_every = panels[np.arange(held, n) * len(panels) // n]
    turn, slot = np.nonzero(np.arange(panels[-1])[:, None] < slot_every)
    reserve = np.arange(n if settings.oversample is None else settings.oversample)
    reserve_turn = panels[-1] + reserve // n
    offsets = halvings(panels[-1] + len(reserve) // n + 1) / n
    position = np.concatenate([kept_at, free[slot] + offsets[turn], slots[reserve % n] + offsets[reserve_turn]])

    line, xy = ring.locate(position)
    line[:held], xy[:held] = kept_line, kept_xy
    return _Stratum(
        ring,
        rng,
        n,
        position,
        line,
        xy,
        role=np.repeat(["legacy", "main", "reserve"], [held, len(slot), len(reserve)]),
        every=np.concatenate([np.ones(held, int), slot_every[slot], np.ones_like(reserve)]),
        turn=np.concatenate([np.zeros(held, int), turn, np.zeros_like(reserve)]),
        rank=np.concatenate([np.arange(held), held + slot, reserve]),
    )


def _keep_apart(strata: dict[str, _Stratum], spacing: float, problems: Problems) -> None:
    """Of two sites that are too close, draw again the one that will be needed later, even across a stratum's edge."""
    draws = list(strata.values())
    owner = np.repeat(np.arange(len(draws)), [len(draw.role) for draw in draws])
    first = np.searchsorted(owner, np.arange(len(draws)))
    role = np.concatenate([draw.role for draw in draws])
    need = np.concatenate([draw.turn for draw in draws]) + 1000 * (role == "reserve") - (role == "legacy")
    moved, remedy = np.zeros(len(owner), bool), "Lower `design.spacing_m` or the number of sites."
    for tries_left in reversed(range(SPACING_TRIES + 1)):
        tree = KDTree(np.concatenate([draw.xy for draw in draws]))
        if tries_left == SPACING_TRIES and tree.count_neighbors(tree, spacing) - tree.n > 2 * MAX_CLOSE_PAIRS:
            raise SalmostatError(f"error: The frame cannot hold {tree.n:,} sites {spacing:g} m apart. {remedy}")
        a, b = tree.query_pairs(spacing, output_type="ndarray").T
        close = np.unique(np.where(need[a] > need[b], a, b))
        close = close[role[close] != "legacy"]
        if not (len(close) and tries_left):
            break
        moved[close] = True
        for k in np.unique(owner[close]):
            draws[k].move(close[owner[close] == k] - first[k])

    for k, name in enumerate(strata):
        main = moved[(owner == k) & (role == "main")]
        if stuck := np.count_nonzero(owner[close] == k):
            problem = f"Stratum {name} has too little river to keep {stuck} of its sites {spacing:g} m from the rest."
            problems.add("warning", problem, f"They are listed all the same. {remedy}")
        elif main.sum() > max(2, MOVED_SHARE_TO_WARN * len(main)):
            problem = f"In stratum {name}, {main.sum()} of {len(main)} sites were moved to keep {spacing:g} m apart."
            problems.add("warning", problem, f"Their weights are only approximate. {remedy}")


def _prefixes(names: Iterable[str]) -> list[str]:
    """A short code for each stratum, in plain letters that any handset can show."""
    codes: list[str] = []
    for name in names:
        plain = [c for c in unicodedata.normalize("NFKD", name).upper() if c.isascii() and c.isalnum()]
        stem = code = "".join(plain[:3]) or "S"
        repeat = 1
        while code in codes:
            repeat += 1
            code = f"{stem}{repeat}"
        codes.append(code)
    return codes


def _site_table(
    name: str, prefix: str, draw: _Stratum, kept_names: np.ndarray, year: int, settings: DesignSettings
) -> dict[str, np.ndarray]:
    number = np.arange(1, len(draw.role) + 1)
    new_names = [f"{prefix}_{year}_{k:03d}" for k in number[len(kept_names) :]]
    return {
        "site": np.array([*kept_names, *new_names], object),
        "stratum": np.full(len(number), name, object),
        "draw_order": number,
        "role": draw.role,
        "first_year": year + draw.turn,
        "revisit_years": draw.every,
        "planned_passes": np.where(draw.rank % settings.three_pass_every == 0, 3, 1),
        "x": draw.xy[:, 0],
        "y": draw.xy[:, 1],
    }


def _check_request(names: list[str], settings: DesignSettings) -> None:
    if not names:
        raise SalmostatError("error: The sample frame is empty, so no site can be drawn. Check `frame` in the config.")
    for name in settings.stratum_sites:
        if name not in names:
            problem = f"`design.stratum_sites` names '{name}', which is not a stratum of the frame."
            raise SalmostatError(f"error: {problem} {nearest(name, names)}")
    yearly = sum(settings.stratum_sites.get(name, settings.sites) for name in names)
    reserves = yearly if settings.oversample is None else settings.oversample * len(names)
    if (total := round(yearly * np.mean(settings.panels)) + reserves) > MAX_SITES:
        raise SalmostatError(
            f"error: This design has {total:,} sites over all its years, and the limit is {MAX_SITES:,}. "
            "Lower `design.sites`, `design.oversample` or `design.panels`."
        )


def draw_sites(
    frame: pd.DataFrame,
    settings: DesignSettings,
    year: int,
    seed: int,
    problems: Problems,
    legacy: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Draw a GRTS survey (Stevens and Olsen 2004): a row for each site, in the order of use within each stratum.

    `frame` has edge, stratum, length_km, single-part geometry and, for unequal probabilities, benchmark. `legacy` comes
    from `place_on_frame`. A site's `weight` is the kilometres that it stands for in a year, and `line` its row in the
    frame. Each stratum has a random stream of its own, so changing one does not redraw the others.
    """
    lengths = frame["length_km"].to_numpy(float)
    usable = np.flatnonzero(lengths > 0)
    groups = {str(name): usable[rows] for name, rows in frame.iloc[usable].groupby("stratum").indices.items()}
    _check_request(list(groups), settings)
    lines, intensity = frame["geometry"].to_numpy(), relative_intensity(frame)
    if legacy is None:
        legacy = pd.DataFrame(columns=["site", "line", "x", "y"])
    kept_name, kept_line = legacy["site"].to_numpy(object), legacy["line"].to_numpy(int)
    kept_xy = legacy[["x", "y"]].to_numpy(float)

    strata, kept_names = {}, {}
    for name, rows in groups.items():
        kept = np.isin(kept_line, rows)
        n = settings.stratum_sites.get(name, settings.sites)
        if kept.sum() > n:
            problem = f"Stratum {name} has {kept.sum()} legacy sites, more than the {n} sites asked for."
            problems.add("warning", problem, "All were kept, and only reserves were drawn.")
            n = int(kept.sum())
        rng = np.random.default_rng([seed, year, zlib.crc32(name.encode())])
        held = np.searchsorted(rows, kept_line[kept]), kept_xy[kept]
        strata[name] = _draw_stratum(lines[rows], intensity[rows], held, n, settings, rng)
        kept_names[name] = kept_name[kept]
    if settings.spacing_m:
        _keep_apart(strata, settings.spacing_m, problems)

    parts = []
    for (name, draw), prefix in zip(strata.items(), _prefixes(strata), strict=True):
        line = groups[name][draw.line]
        weight = lengths[groups[name]].sum() / (draw.n * intensity[line])
        parts.append(
            _site_table(name, prefix, draw, kept_names[name], year, settings) | {"weight": weight, "line": line}
        )
    sites = pd.DataFrame({column: np.concatenate([part[column] for part in parts]) for column in parts[0]})
    return sites.assign(edge=frame["edge"].iloc[sites["line"]].to_numpy())


def design_table(sites: pd.DataFrame, year: int) -> pd.DataFrame:
    """One year of a draw as a `design` input: the sites that are due, as `planned`, and then the reserves."""
    due = sites[(year >= sites["first_year"]) & ((year - sites["first_year"]) % sites["revisit_years"] == 0)]
    due = due.assign(year=year, status=np.where(due["role"] == "reserve", "reserve", "planned"))
    return due[["year", "site", "stratum", "weight", "status", "planned_passes", "role"]].reset_index(drop=True)
