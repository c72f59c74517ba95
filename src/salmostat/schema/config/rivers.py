"""Settings of the river network, its covariates and the sample frame."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from salmostat.schema.config.base import Section

Orders = Annotated[list[Annotated[int, Field(ge=1, le=15)]], Field(min_length=1)]
Year = Annotated[int, Field(ge=1800, le=2200)]
Mouths = Annotated[
    dict[str, Annotated[float, Field(ge=0, le=10_000)]],
    BeforeValidator(lambda given: dict.fromkeys(map(str, given), 0) if isinstance(given, list) else given),
]


class NetworkSettings(Section):
    """How river lines are joined, how sites are put on them, and how covariates are measured."""

    tolerance_m: float = Field(1, gt=0, le=100, description="Line ends this close, in metres, are one node.")
    gap_m: float = Field(
        20, ge=0, le=1000, description="A river that stops within this many metres of another is joined to it."
    )
    trust_directions: bool = Field(False, description="Every line is drawn downstream, so none is ever turned.")
    mouths: Mouths = Field(
        {},
        description="For a river's last line, the km from its end to the sea, 0 at the coast. "
        "A river system with a named mouth drains only to those named.",
    )
    min_catchment_km2: float = Field(
        1, gt=0, le=10_000, description="With no river lines, a river starts where this area drains to one cell."
    )
    sea_level_m: float = Field(
        0, ge=-500, le=5000, description="Ground at or below this height that reaches the terrain's edge is sea."
    )
    snap_m: float = Field(
        200, gt=0, le=5000, description="A site or barrier farther than this from a river, in metres, is not snapped."
    )
    gradient_reach_m: float = Field(
        1000, ge=10, le=10_000, description="Gradient is the fall over this many metres upstream."
    )
    strip_width_m: float = Field(
        25, ge=1, le=1000, description="Land cover is measured this many metres either side of the river."
    )
    strip_length_m: float = Field(
        100, ge=10, le=10_000, description="Land cover is measured for this many metres upstream."
    )
    jobs: int = Field(
        1, ge=1, le=500, description="Split the covariates of the nodes into this many jobs. Results do not change."
    )


class SurveyFrame(Section):
    """The rules of one survey's frame."""

    orders: Orders | None = Field(None, description="The river orders in the frame; `frame.orders` if not given.")
    stratum_orders: dict[str, Orders] = Field({}, description="The river orders of any stratum that differs.")
    above_barriers: list[str] = Field([], description="Strata whose frame goes on above impassable barriers.")
    leave_out: list[str] = Field([], description="Strata that are not part of this survey.")


class FrameSettings(Section):
    """Which rivers a survey stands for."""

    orders: Orders | None = Field(
        None, description="The Strahler orders in the frame; all of them if not given. NEPS began with `[2, 3, 4]`."
    )
    surveys: dict[Year, SurveyFrame] = Field(
        {},
        description="For a year, the rules from that survey on, until the next year listed. It may be in the future.",
    )

    def rules(self, year: int | None) -> SurveyFrame:
        """The rules in force in a year. With no year, the latest."""
        begun = [listed for listed in self.surveys if year is None or listed <= year]
        rules = self.surveys[max(begun)] if begun else SurveyFrame.model_validate({})
        return rules.model_copy(update={"orders": rules.orders or self.orders})


class RiverKeys(Section):
    """The top-level keys that this module adds to the config."""

    network: NetworkSettings = Field(
        default_factory=lambda: NetworkSettings.model_validate({}), description="The river network and its covariates."
    )
    frame: FrameSettings = Field(
        default_factory=lambda: FrameSettings.model_validate({}), description="The sample frame of each survey."
    )
