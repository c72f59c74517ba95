"""What every section of the config shares."""

from difflib import get_close_matches

from pydantic import BaseModel, ConfigDict


def nearest(name: str, known: list[str]) -> str:
    """The end of a message about an unknown name: the likeliest meaning, or else the choices."""
    close = get_close_matches(name.lower(), known, n=1)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(known)}."


class Section(BaseModel):
    """A strict, read-only part of the config. Each field's description goes into the manual."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False, defer_build=True
    )
