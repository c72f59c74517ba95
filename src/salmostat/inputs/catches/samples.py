"""Which species and life stages each visit has a count of, whether or not it has a row for them."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from itertools import compress

import pandas as pd

from salmostat.core.names import ALL_STAGES, NO_FISH, SALMONIDS, SPECIES_SPELLINGS, listing, quote, species_name
from salmostat.core.problems import Problems
from salmostat.core.vocabulary import vocabulary
from salmostat.inputs.catches.length_break import FEWEST
from salmostat.inputs.table.cells import NOT_FISHED
from salmostat.inputs.table.rows import PLACE
from salmostat.inputs.table.typed import TypedFile
from salmostat.schema.inputs.limits import MAX_CATCH_ROWS

SAMPLE = ["_visit", "species", "lifestage"]
_JUVENILE = {"fry", "parr"}


def chosen_species(counts: pd.DataFrame, asked: list[str]) -> list[str]:
    """The species that the config asks for, or else all that were counted."""
    counted = counts.loc[counts["count"] != NOT_FISHED, "species"].dropna().unique()
    return sorted({*map(species_name, asked)} or counted)


def report_species(counts: pd.DataFrame, wanted: list[str], problems: Problems) -> None:
    """Report the species that are left out, and names that look misspelt, whose fish would be missing from the right
    species.
    """
    first = counts[counts["count"] != NOT_FISHED].drop_duplicates(["species", "lifestage"])
    found = sorted(first["species"].dropna().unique())
    for name in sorted(set(wanted) - set(found)) if found else ():
        problem = f"No usable row has the species {quote(name)}; the species in the catches are {listing(found)}."
        problems.add("warning", problem, "Check its spelling under `species`.", first["source_file"].iloc[0])
    others = first[first["species"].notna() & ~first["species"].isin(wanted)].drop_duplicates("species")
    texts = [f"{quote(name)} is not in `species`." for name in others["species"]]
    action = "Its rows were used only to show which visits and passes were fished."
    salmonid = others["species"].map(_may_be_salmonid).to_numpy(dtype=bool)
    problems.add_rows("note", others[~salmonid], compress(texts, ~salmonid), action, "species")
    action = f"It seems to be a salmonid, but was not analysed. {action}"
    problems.add_rows("warning", others[salmonid], compress(texts, salmonid), action, "species")
    salmonids = sorted({*SPECIES_SPELLINGS.values()})
    for column, known, cutoff in (("species", salmonids, 0.78), ("lifestage", ["fry", "parr"], 0.6)):
        for row in (
            first[~first[column].isin(known)].dropna(subset=column).drop_duplicates(column).head(500).to_dict("records")
        ):
            # Salmon parr, or trout?, but not pink salmon.
            starts = [name for name in known if re.match(rf"{name}\W", row[column])]
            if close := starts or get_close_matches(row[column], known, 1, cutoff):
                problem = f"{quote(row[column])} looks like {quote(close[0])}."
                action = (
                    "The two were kept separate. "
                    "If they are the same, correct the spelling or translate it under `values`."
                )
                problems.add("warning", problem, action, row["source_file"], row["source_line"], column)


def _may_be_salmonid(name: str) -> bool:
    """Whether a name or code is a salmonid's, or contains a word such as `steelhead`."""
    entries = vocabulary("species")
    owners = {own for own, entry in entries.items() if any(name in words for words in entry.values())}
    if owners:
        return not owners <= {"eel", "other fish", NO_FISH}
    return any(word in words for word in re.findall(r"\w+", name) for words in entries["other salmonids"].values())


def leave_undivided(counts: pd.DataFrame, wanted: list[str], breaks: Iterable[str], problems: Problems) -> None:
    """Give the stage `all` to a species with too few fish to show a length break, so that it does not stop the run."""
    fish = counts[(counts["count"] > 0) & counts["species"].isin(wanted) & counts["species"].str.contains(SALMONIDS)]
    unstaged = (fish["lifestage"].isna() & fish["_per_fish"]).groupby(fish["species"]).all()
    numbers = fish.groupby("species")["count"].sum()
    few = numbers.index[unstaged & (numbers < FEWEST)].difference([*map(species_name, breaks)])
    first = fish[fish["species"].isin(few)].drop_duplicates("species")
    found = [
        f"There are too few {name} ({numbers[name]:.0f}) to tell fry from parr by length." for name in first["species"]
    ]
    action = f"Their life stage was taken as '{ALL_STAGES}'. To divide them, set `length_breaks`."
    problems.add_rows("warning", first, found, action, "fish_length")
    counts.loc[counts["species"].isin(few), "lifestage"] = ALL_STAGES


def list_samples(
    rows: pd.DataFrame, counts: pd.DataFrame, files: list[TypedFile], wanted: list[str], room: int, problems: Problems
) -> pd.DataFrame:
    """Every species and life stage at every visit whose file would have listed it.

    More than `room` samples is an error.
    """
    found = counts.loc[counts["count"] != NOT_FISHED, ["_file", "species", "lifestage"]].dropna().drop_duplicates()
    parts = []
    for at, file in enumerate(files):
        own = rows["_file"] == at
        # A listed visit is a zero in each file of its year, if it has no fish or the file is that of one species.
        listed = rows["_joined"] >= 0 if "species" in file.layout.source.constants else rows["_empty"]
        own |= listed & rows["year"].isin(rows["year"][own])
        visits = rows.loc[own, ["_visit", *PLACE]].drop_duplicates("_visit")
        pairs = _pairs(found[found["_file"] == at], found, file, wanted, problems) if len(visits) else set()
        room -= len(visits) * len(pairs)
        if room < 0 and pairs:
            problem = f"With their zeros filled in, the catches would pass the limit of {MAX_CATCH_ROWS:,} rows."
            problems.add("error", problem, "List the species to analyse under `species`.", file.layout.grid.file)
            pairs = set()
        parts.append(visits.merge(pd.DataFrame(sorted(pairs), columns=SAMPLE[1:], dtype="str"), how="cross"))
    samples = pd.concat(parts).drop_duplicates(SAMPLE).sort_values(SAMPLE, ignore_index=True)
    samples = _without_other_methods(samples, rows, counts)
    # If all of a species' counts at a visit were excluded, none of its life stages is a zero there.
    withdrawn = (counts["count"] == NOT_FISHED).groupby([counts["_visit"], counts["species"]]).all()
    return samples[~pd.MultiIndex.from_frame(samples[SAMPLE[:2]]).isin(withdrawn.index[withdrawn])]


def _without_other_methods(samples: pd.DataFrame, rows: pd.DataFrame, counts: pd.DataFrame) -> pd.DataFrame:
    """Where each species was fished by one method that day, do not add zeros for it under the other methods."""
    visits = rows[["_visit", "_occasion", "follows"]].drop_duplicates("_visit")
    swept = visits["_occasion"].isin(visits["_occasion"][visits["follows"].notna()])
    visits = visits[visits.duplicated("_occasion", keep=False) & ~swept]
    if visits.empty:
        return samples
    listed = counts[SAMPLE[:2]].dropna().drop_duplicates().merge(visits)
    listed = listed[~listed["_occasion"].isin(listed["_occasion"][listed.duplicated(["_occasion", "species"])])]
    others = listed.merge(visits, on="_occasion", suffixes=("_own", "")).query("_visit != _visit_own")
    return samples[~pd.MultiIndex.from_frame(samples[SAMPLE[:2]]).isin(pd.MultiIndex.from_frame(others[SAMPLE[:2]]))]


def _pairs(
    own: pd.DataFrame, found: pd.DataFrame, file: TypedFile, wanted: list[str], problems: Problems
) -> set[tuple[str, str]]:
    """The species and life stages that a file covers.

    With a species column that is any species; otherwise only those in its headers.
    """
    places = file.layout.places.keys()
    pairs = set(zip(own["species"], own["lifestage"], strict=True))
    stages = set(own["lifestage"]) or set(found["lifestage"]) or {ALL_STAGES}
    if "species" in places and (unlisted := sorted(set(wanted) - set(own["species"]))):
        pairs |= {(species, stage) for species in unlisted for stage in stages & _JUVENILE or stages}
        problem = f"The file has no usable row for {listing(unlisted)}."
        problems.add("warning", problem, "That counts as a zero at each of its visits.", file.layout.grid.file)
    # In a wide layout `per_fish` only adds up rows, and does not imply that both stages were recorded.
    each_fish = file.layout.per_fish and (not file.layout.counts or "fish_length" in places)
    if {"lifestage", "age"} & places or each_fish:
        both = _JUVENILE if each_fish else _JUVENILE & set(found["lifestage"])
        pairs |= {(species, other) for species, stage in pairs if stage in _JUVENILE for other in both}
    return pairs
