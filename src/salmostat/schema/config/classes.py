"""The setting that puts each site in a class by its density."""

import math
from typing import Any, Literal

from pydantic import Field, field_validator

from salmostat.core.names import quote, species_name, stage_name
from salmostat.schema.config.base import Section

# For each species and life stage, the lower limit of each class in fish per 100 m².
Limits = dict[str, dict[str, dict[str, float]]]

_FORM = "Write `classes: nfcs`, or your own limits as in `classes: {salmon: {fry: {good: 40, fair: 10, poor: 0}}}`"


class ClassKeys(Section):
    """The top-level keys that this module adds to the config."""

    classes: Literal["nfcs"] | Limits | None = Field(
        None,
        description="Site classes: `nfcs` for the National Fisheries Classification Scheme of England and Wales, or "
        "your own as `{species: {lifestage: {class: lower limit}}}`, with limits in fish per 100 m².",
    )

    @field_validator("classes", mode="before")
    @classmethod
    def _checked(cls, given: Any) -> Any:
        """Give the fish our names, and put each set of classes in order from the best."""
        if given is None:
            return None
        if isinstance(given, str) and given.strip().casefold() == "nfcs":
            return "nfcs"
        limits: Limits = {}
        for species, stages in _entries(given, ""):
            for stage, classes in _entries(stages, f"{quote(species)} needs its life stages. "):
                known = limits.setdefault(species_name(species), {})
                fish = f"{species_name(species)} {stage_name(stage)}"
                if stage_name(stage) in known:
                    raise ValueError(f"The limits of {fish} are given twice, under different names. Keep one set")
                known[stage_name(stage)] = _ordered(classes, fish)
        return limits


def _entries(given: Any, lack: str) -> list[tuple[str, Any]]:
    if not isinstance(given, dict) or not given:
        raise ValueError(lack + _FORM)
    return [(str(key).strip(), value) for key, value in given.items()]


def _ordered(classes: Any, fish: str) -> dict[str, float]:
    names: dict[float, str] = {}
    for name, typed in _entries(classes, f"The classes of {fish} each need a name and a lower limit. "):
        try:
            limit = float(typed)
        except (TypeError, ValueError):
            limit = math.nan
        if not 0 <= limit < math.inf:
            raise ValueError(
                f"The limit of class {quote(name)} for {fish} is {'blank' if typed is None else quote(typed)}. "
                "Give the least density in the class as one number, 0 or more, in fish per 100 m²"
            )
        if limit in names:
            raise ValueError(
                f"The classes {quote(names[limit])} and {quote(name)} of {fish} both start at {limit:g}. "
                "Give each its own lower limit"
            )
        names[limit] = name
    return {names[limit]: limit for limit in sorted(names, reverse=True)}
