"""Modifiers that keep microbes and the air from taking mineral nitrogen that a soil of two layers does not have."""

import cropweave as cw
from cropweave_components.catalogue.root_zone import Supply
from cropweave_components.soil.organic_matter import HUMUS_CARBON_PER_NITROGEN
from cropweave_components.sources import OURS


@cw.strategy(process="immobilisation_limit", source=OURS)
class NitrogenLimitedDecay:
    """Plant material decays only as fast as each layer can give the microbes its share of the nitrogen they need."""

    decomposable_carbon: float = cw.input(previous=True)
    resistant_carbon: float = cw.input(previous=True)
    decomposable_nitrogen: float = cw.input(previous=True)
    resistant_nitrogen: float = cw.input(previous=True)
    root_zone_ammonium: float = cw.input(previous=True)
    subsoil_ammonium: float = cw.input(previous=True)
    root_zone_nitrate: float = cw.input(previous=True)
    subsoil_nitrate: float = cw.input(previous=True)
    root_zone_thickness: float = cw.input()
    subsoil_thickness: float = cw.input()
    root_zone_turnover_share: float = cw.input()
    subsoil_turnover_share: float = cw.input()
    soil_depth: float = cw.input()
    soil_overdraws_nitrogen: bool = cw.parameter()
    decomposable_decay: float = cw.modified()
    resistant_decay: float = cw.modified()
    soil_respiration: float = cw.modified()
    humified_carbon: float = cw.modified()
    net_mineralisation: float = cw.modified()

    def step(self) -> None:
        if self.soil_overdraws_nitrogen or self.net_mineralisation >= 0:
            return
        # Microbes leave each layer its residue of ammonium.
        upper = self.root_zone_ammonium + self.root_zone_nitrate - self.root_zone_thickness / self.soil_depth
        lower = self.subsoil_ammonium + self.subsoil_nitrate - self.subsoil_thickness / self.soil_depth
        most = max(0.0, min(upper / self.root_zone_turnover_share, lower / self.subsoil_turnover_share))
        lacking = -self.net_mineralisation - most
        if lacking <= 0:
            return
        carbon = self.decomposable_decay * self.decomposable_carbon + self.resistant_decay * self.resistant_carbon
        freed = self.decomposable_decay * self.decomposable_nitrogen + self.resistant_decay * self.resistant_nitrogen
        humified = carbon * self.humified_carbon / (self.humified_carbon + self.soil_respiration)
        cut = min(1.0, lacking / (humified / HUMUS_CARBON_PER_NITROGEN - freed))
        self.decomposable_decay *= 1 - cut
        self.resistant_decay *= 1 - cut
        self.humified_carbon -= cut * humified
        self.soil_respiration -= cut * (carbon - humified)
        self.net_mineralisation = -most


@cw.strategy(process="volatilisation_limit", source=OURS)
class AmmoniumLimitedVolatilisation:
    """Fertiliser loses no more ammonia than the ammonium that microbes and roots have left in the root zone."""

    root_zone_ammonium: float = cw.input(previous=True)
    ammonium_applied: float = cw.input("g m-2", min=0)
    """Nitrogen applied as ammonium."""
    ammonium_release: float = cw.input(variable="root_zone.ammonium_release")
    nitrification: float = cw.input(variable="root_zone.nitrification")
    ammonium_uptake: float = cw.input()
    nitrogen_source: Supply = cw.input()
    soil_overdraws_nitrogen: bool = cw.parameter()
    volatilisation: float = cw.modified()

    def step(self) -> None:
        if self.soil_overdraws_nitrogen:
            return
        left = self.root_zone_ammonium + self.ammonium_applied + self.ammonium_release - self.nitrification
        if self.nitrogen_source == Supply.SOIL:
            left -= self.ammonium_uptake
        self.volatilisation = min(self.volatilisation, max(0.0, left))
