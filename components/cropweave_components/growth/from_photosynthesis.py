"""Bridges between a canopy's gross photosynthesis and the growth of its shoot."""

import cropweave as cw
from cropweave_components.catalogue.energy_balance import ENRICHMENT
from cropweave_components.sources import OURS


def shoot_growth(photosynthesis: float, biomass_per_gross_co2: float, root_share: float) -> float:
    return biomass_per_gross_co2 * (1 - root_share) * max(0.0, photosynthesis)


@cw.strategy(process="growth", source=OURS)
class PhotosynthesisDrivenGrowth:
    """Growth in proportion to the CO2 that a watered canopy would fix. The ratio covers all respiration."""

    potential_photosynthesis: float = cw.input()
    root_share: float = cw.input(default=0.2)
    biomass_per_gross_co2: float = cw.parameter()
    potential_growth: float = cw.output()

    def step(self) -> None:
        self.potential_growth = shoot_growth(self.potential_photosynthesis, self.biomass_per_gross_co2, self.root_share)


@cw.strategy(process="growth_limitation", source=OURS)
class PhotosynthesisLimitedGrowth:
    """Drought cuts growth by the share by which closing stomata cut photosynthesis."""

    potential_growth: float = cw.input()
    potential_photosynthesis: float = cw.input()
    gross_photosynthesis: float = cw.input()
    root_share: float = cw.input(default=0.2)
    biomass_per_gross_co2: float = cw.parameter()
    growth: float = cw.output()
    photosynthetic_growth: float = cw.output()

    def step(self) -> None:
        potential = self.potential_photosynthesis
        share = max(0.0, self.gross_photosynthesis) / potential if potential > 0 else 0.0
        self.growth = share * self.potential_growth
        self.photosynthetic_growth = share * shoot_growth(potential, self.biomass_per_gross_co2, self.root_share)


@cw.strategy(process="usable_photosynthesis", source=OURS)
class PhotosynthesisFollowingGrowth:
    """For a crop that lives on photosynthesis and not on `growth`: whatever changes the one changes the other alike.

    So a modifier of growth, or another strategy for it, acts on such a crop too. With neither, nothing changes.
    """

    gross_photosynthesis: float = cw.input()
    enriched_photosynthesis: float = cw.input()
    growth: float = cw.input(default=0.0)
    photosynthetic_growth: float = cw.input(default=0.0)
    usable_photosynthesis: float = cw.output("g m-2")
    """The gross_photosynthesis that the crop gets."""
    usable_enriched_photosynthesis: float = cw.output("g m-2")
    """The enriched_photosynthesis that it would get."""

    def step(self) -> None:
        change = self.growth / self.photosynthetic_growth if self.photosynthetic_growth > 0 else 1.0
        self.usable_photosynthesis = change * self.gross_photosynthesis
        self.usable_enriched_photosynthesis = change * self.enriched_photosynthesis


@cw.strategy(process="photosynthesis_from_growth", source=OURS)
class PhotosynthesisFromGrowth:
    """The gross photosynthesis that a day's growth of the shoot stands for, for a crop that respires for itself."""

    growth: float = cw.input()
    root_share: float = cw.input(default=0.2)
    biomass_per_gross_co2: float = cw.parameter()
    photosynthesis_nitrogen_elasticity: float = cw.parameter("1", default=0.4, min=0, max=1, unconfirmed=True)
    """Relative gain of photosynthesis for a relative gain of nitrogen in the leaves."""
    gross_photosynthesis: float = cw.output()
    enriched_photosynthesis: float = cw.output()

    def step(self) -> None:
        self.gross_photosynthesis = self.growth / (self.biomass_per_gross_co2 * (1 - self.root_share))
        gain = self.photosynthesis_nitrogen_elasticity * ENRICHMENT
        self.enriched_photosynthesis = (1 + gain) * self.gross_photosynthesis
