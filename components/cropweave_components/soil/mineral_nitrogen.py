"""Ammonium and nitrate in a soil of two layers."""

import math

import cropweave as cw
from cropweave_components.catalogue.root_zone import Supply
from cropweave_components.soil.organic_matter import HUMUS_CARBON_PER_NITROGEN, moisture_factor
from cropweave_components.soil.two_layer_water import divided_anew
from cropweave_components.sources import GECROS_V1, OURS


def without_overdraft(upper: float, lower: float) -> tuple[float, float]:
    """The amounts in two layers, once one has given back what it took from the other beyond all that was there."""
    total = upper + lower
    if upper < 0 <= total:
        return 0.0, total
    if lower < 0 <= total:
        return total, 0.0
    return upper, lower


@cw.strategy(process="nitrogen_turnover", source=GECROS_V1)
class LayerNitrogenTurnover:
    """What microbes do to the mineral nitrogen of one layer. If they need some, they take ammonium first."""

    zone_ammonium: float = cw.input("g m-2", previous=True)
    """Nitrogen as ammonium in the layer."""
    zone_nitrate: float = cw.input("g m-2", previous=True)
    """Nitrogen as nitrate in the layer."""
    zone_water: float = cw.input("mm", previous=True)
    """Its water above wilting point."""
    zone_thickness: float = cw.input("cm", above=0)
    """Its thickness."""
    zone_turnover_share: float = cw.input("1", min=0, max=1)
    """Its share of the soil's turnover."""
    net_mineralisation: float = cw.input()
    soil_respiration: float = cw.input()
    decay_temperature_factor: float = cw.input()
    soil_depth: float = cw.input()
    mean_wilting_point: float = cw.input()
    mean_field_capacity: float = cw.input()
    residual_nitrogen: float = cw.output()
    ammonium_release: float = cw.output()
    nitrate_release: float = cw.output()
    nitrification: float = cw.output()
    denitrification: float = cw.output()

    def step(self) -> None:
        self.residual_nitrogen = residue = self.zone_thickness / self.soil_depth
        freed = self.zone_turnover_share * self.net_mineralisation
        self.ammonium_release, self.nitrate_release = freed, 0.0
        if freed < 0:
            self.ammonium_release = max(freed, residue - self.zone_ammonium)
            self.nitrate_release = max(freed - self.ammonium_release, -self.zone_nitrate)
        moisture = moisture_factor(
            self.zone_water, self.zone_thickness, self.mean_wilting_point, self.mean_field_capacity
        )
        nitrified = -math.expm1(-0.6 / 7 * self.decay_temperature_factor * moisture)
        self.nitrification = nitrified * max(0.0, self.zone_ammonium + self.ammonium_release - residue)
        denitrified = 0.0005 * self.zone_turnover_share * self.soil_respiration
        self.denitrification = denitrified * max(0.0, self.zone_nitrate + self.nitrate_release - residue)


@cw.strategy(process="nitrogen_supply", source=GECROS_V1)
class RootZoneNitrogenSupply:
    """Roots can take the mineral nitrogen that microbes leave in their zone, but less nitrate from a dry soil."""

    root_zone_ammonium: float = cw.input(previous=True)
    root_zone_nitrate: float = cw.input(previous=True)
    root_zone_water: float = cw.input(previous=True)
    root_zone_thickness: float = cw.input()
    mean_wilting_point: float = cw.input()
    mean_field_capacity: float = cw.input()
    residue: float = cw.input(variable="root_zone.residual_nitrogen")
    ammonium_release: float = cw.input(variable="root_zone.ammonium_release")
    nitrate_release: float = cw.input(variable="root_zone.nitrate_release")
    nitrification: float = cw.input(variable="root_zone.nitrification")
    denitrification: float = cw.input(variable="root_zone.denitrification")
    ammonium_supply: float = cw.output()
    nitrate_supply: float = cw.output()

    def step(self) -> None:
        ammonium = self.root_zone_ammonium + self.ammonium_release - self.nitrification
        nitrate = self.root_zone_nitrate + self.nitrate_release - self.denitrification
        capacity = 10 * self.root_zone_thickness * (self.mean_field_capacity - self.mean_wilting_point)
        self.ammonium_supply = max(0.0, ammonium - self.residue)
        self.nitrate_supply = max(0.0, nitrate - self.residue) * max(0.0, min(1.0, self.root_zone_water / capacity))


@cw.strategy(process="nitrogen_supply", source=GECROS_V1)
class PrescribedNitrogenSupply:
    """A supply that is given, and that the soil does not pay for."""

    prescribed_ammonium: float = cw.input("g m-2", min=0, max=10, default=0.0)
    """The day's supply of nitrogen as ammonium."""
    prescribed_nitrate: float = cw.input("g m-2", min=0, max=10, default=0.65)
    """The day's supply of nitrogen as nitrate. The default limits no crop."""
    ammonium_supply: float = cw.output()
    nitrate_supply: float = cw.output()

    def step(self) -> None:
        self.ammonium_supply = self.prescribed_ammonium
        self.nitrate_supply = self.prescribed_nitrate


@cw.strategy(process="nitrate_leaching", source=GECROS_V1)
class ThroughflowLeaching:
    """Water that leaves a layer takes its share of the nitrate that is left there.

    As in the code, the subsoil's nitrate is taken net of the root zone's denitrification, not of its own.
    """

    nitrate_supply: float = cw.input()
    nitrate_uptake: float = cw.input()
    subsoil_nitrate: float = cw.input(previous=True)
    flow_past_roots: float = cw.input()
    drainage: float = cw.input()
    root_zone_thickness: float = cw.input()
    subsoil_thickness: float = cw.input()
    mean_saturation: float = cw.input()
    root_zone_residue: float = cw.input(variable="root_zone.residual_nitrogen")
    subsoil_residue: float = cw.input(variable="subsoil.residual_nitrogen")
    subsoil_release: float = cw.input(variable="subsoil.nitrate_release")
    denitrification: float = cw.input(variable="root_zone.denitrification")
    nitrate_past_roots: float = cw.output()
    nitrate_leaching: float = cw.output()

    def step(self) -> None:
        above = max(0.0, self.nitrate_supply - self.nitrate_uptake - self.root_zone_residue)
        below = max(0.0, self.subsoil_nitrate + self.subsoil_release - self.denitrification - self.subsoil_residue)
        pores = 10 * self.mean_saturation
        self.nitrate_past_roots = above * min(1.0, self.flow_past_roots / (pores * self.root_zone_thickness))
        self.nitrate_leaching = below * min(1.0, self.drainage / (pores * self.subsoil_thickness))


@cw.strategy(process="fertilisation", source=GECROS_V1)
class VolatileFertiliser:
    """Fertiliser as ammonium and nitrate. For a few days the ammonium loses ammonia, unless it rains."""

    fertiliser: float = cw.input("g m-2")
    fertiliser_ammonium_share: float = cw.input("1", min=0, max=1, default=0.5)
    """Share of the fertiliser's nitrogen that is ammonium or urea. The default is that of ammonium nitrate."""
    rain: float = cw.input()
    volatile_fertiliser: float = cw.state()
    ammonium_applied: float = cw.output("g m-2", min=0)
    """Nitrogen applied as ammonium."""
    nitrate_applied: float = cw.output("g m-2", min=0)
    """Nitrogen applied as nitrate."""
    volatilisation: float = cw.output()

    def step(self) -> None:
        self.ammonium_applied = self.fertiliser * self.fertiliser_ammonium_share
        self.nitrate_applied = self.fertiliser - self.ammonium_applied
        self.volatilisation = 0.15 * self.volatile_fertiliser if self.rain < 1 else 0.0
        self.volatile_fertiliser += self.ammonium_applied - self.volatile_fertiliser / 3


@cw.strategy(process="nitrogen_profile", source=OURS)
class RootableMineralNitrogen:
    """Adds up a measured profile of mineral nitrogen. A layer counts only as far as roots can grow in it."""

    initial_soil_ammonium: list[float] = cw.input(max=1000)
    initial_soil_nitrate: list[float] = cw.input(max=1000)
    soil_layer_count: int = cw.input()
    layer_thickness: list[float] = cw.input()
    bulk_density: list[float] = cw.input()
    root_growth_factor: list[float] = cw.input(default=1.0)
    profile_ammonium: float = cw.output()
    profile_nitrate: float = cw.output()

    def step(self) -> None:
        ammonium = nitrate = 0.0
        for i in range(self.soil_layer_count):
            tonnes = 0.01 * self.layer_thickness[i] * self.bulk_density[i] * self.root_growth_factor[i]  # per m2
            ammonium += tonnes * self.initial_soil_ammonium[i]
            nitrate += tonnes * self.initial_soil_nitrate[i]
        self.profile_ammonium, self.profile_nitrate = ammonium, nitrate


@cw.strategy(process="soil_mineral_nitrogen", source=GECROS_V1)
class TwoLayerMineralNitrogen:
    """The ammonium and nitrate of both layers. Roots gain the nitrogen of the soil that they enter.

    A new crop has a new root zone. So we carry the nitrogen with the depth that divided it, and divide it anew.
    """

    ammonium_applied: float = cw.input("g m-2", min=0)
    """Nitrogen applied as ammonium."""
    nitrate_applied: float = cw.input("g m-2", min=0)
    """Nitrogen applied as nitrate."""
    volatile_fertiliser: float = cw.input(previous=True, default=0.0)
    volatilisation: float = cw.input()
    ammonium_uptake: float = cw.input()
    nitrate_uptake: float = cw.input()
    nitrogen_source: Supply = cw.input()
    nitrate_past_roots: float = cw.input()
    nitrate_leaching: float = cw.input()
    root_depth_gain: float = cw.input()
    subsoil_thickness: float = cw.input()
    subsoil_turnover_share: float = cw.input()
    soil_depth: float = cw.input()
    upper_ammonium_release: float = cw.input(variable="root_zone.ammonium_release")
    lower_ammonium_release: float = cw.input(variable="subsoil.ammonium_release")
    upper_nitrate_release: float = cw.input(variable="root_zone.nitrate_release")
    lower_nitrate_release: float = cw.input(variable="subsoil.nitrate_release")
    upper_nitrification: float = cw.input(variable="root_zone.nitrification")
    lower_nitrification: float = cw.input(variable="subsoil.nitrification")
    upper_denitrification: float = cw.input(variable="root_zone.denitrification")
    lower_denitrification: float = cw.input(variable="subsoil.denitrification")
    initial_ammonium: float = cw.parameter("g m-2", default=2.0, min=0, max=100)
    """Nitrogen as ammonium in the whole soil at the start, beyond the 1 g m-2 that it never gives up."""
    initial_nitrate: float = cw.parameter("g m-2", default=2.0, min=0, max=100)
    """The same for nitrate."""
    soil_overdraws_nitrogen: bool = cw.parameter()
    profile_ammonium: float = cw.input(default=0.0)
    profile_nitrate: float = cw.input(default=0.0)
    root_zone_ammonium: float = cw.state()
    subsoil_ammonium: float = cw.state()
    root_zone_nitrate: float = cw.state()
    subsoil_nitrate: float = cw.state()
    carried_nitrogen_depth: float = cw.state("cm", min=0, carried=True)
    """The root depth at which the carried nitrogen is divided; 0 before a field's first day."""
    carried_upper_ammonium: float = cw.state("g m-2", carried=True)
    """The root_zone_ammonium that is left for the next crop or fallow."""
    carried_lower_ammonium: float = cw.state("g m-2", carried=True)
    """The subsoil_ammonium that is left for it."""
    carried_upper_nitrate: float = cw.state("g m-2", carried=True)
    """The root_zone_nitrate that is left for it."""
    carried_lower_nitrate: float = cw.state("g m-2", carried=True)
    """The subsoil_nitrate that is left for it."""

    def start(self) -> None:
        old, new = self.carried_nitrogen_depth, self.soil_depth - self.subsoil_thickness
        if old > 0:
            # Fertiliser that lies on the surface stays there, or its ammonia would overdraw a thin root zone.
            on_top = min(self.volatile_fertiliser, self.carried_upper_ammonium)
            mixed, self.subsoil_ammonium = divided_anew(
                self.carried_upper_ammonium - on_top, self.carried_lower_ammonium, old, new, self.soil_depth
            )
            self.root_zone_ammonium = mixed + on_top
            self.root_zone_nitrate, self.subsoil_nitrate = divided_anew(
                self.carried_upper_nitrate, self.carried_lower_nitrate, old, new, self.soil_depth
            )
        else:
            share, residue = self.subsoil_turnover_share, self.subsoil_thickness / self.soil_depth
            ammonium = self.initial_ammonium + self.profile_ammonium
            nitrate = self.initial_nitrate + self.profile_nitrate
            self.subsoil_ammonium = share * ammonium + residue
            self.subsoil_nitrate = share * nitrate + residue
            self.root_zone_ammonium = ammonium + 1 - self.subsoil_ammonium
            self.root_zone_nitrate = nitrate + 1 - self.subsoil_nitrate

    def step(self) -> None:
        entered = self.root_depth_gain / self.subsoil_thickness
        ammonium_up = entered * self.subsoil_ammonium
        nitrate_up = entered * self.subsoil_nitrate - self.nitrate_past_roots
        if self.nitrogen_source == Supply.SOIL:
            self.root_zone_ammonium -= self.ammonium_uptake
            self.root_zone_nitrate -= self.nitrate_uptake
        self.root_zone_ammonium += self.ammonium_applied - self.volatilisation + ammonium_up
        self.root_zone_ammonium += self.upper_ammonium_release - self.upper_nitrification
        self.subsoil_ammonium += self.lower_ammonium_release - self.lower_nitrification - ammonium_up
        self.root_zone_nitrate += self.nitrate_applied + nitrate_up
        self.root_zone_nitrate += self.upper_nitrate_release + self.upper_nitrification - self.upper_denitrification
        self.subsoil_nitrate += self.lower_nitrate_release + self.lower_nitrification - self.lower_denitrification
        self.subsoil_nitrate -= nitrate_up + self.nitrate_leaching
        if not self.soil_overdraws_nitrogen:
            # Roots took their share of the morning's nitrogen, some of which has since leached or gone to microbes.
            self.root_zone_ammonium, self.subsoil_ammonium = without_overdraft(
                self.root_zone_ammonium, self.subsoil_ammonium
            )
            self.root_zone_nitrate, self.subsoil_nitrate = without_overdraft(
                self.root_zone_nitrate, self.subsoil_nitrate
            )
        self.carried_nitrogen_depth = self.soil_depth - self.subsoil_thickness + self.root_depth_gain
        self.carried_upper_ammonium, self.carried_lower_ammonium = self.root_zone_ammonium, self.subsoil_ammonium
        self.carried_upper_nitrate, self.carried_lower_nitrate = self.root_zone_nitrate, self.subsoil_nitrate


@cw.strategy(process="soil_nitrogen_account", source=OURS)
class SoilNitrogenAccount:
    """Adds up the soil's nitrogen, so that its change can be compared with all that came and went."""

    root_zone_ammonium: float = cw.input()
    subsoil_ammonium: float = cw.input()
    root_zone_nitrate: float = cw.input()
    subsoil_nitrate: float = cw.input()
    decomposable_nitrogen: float = cw.input()
    resistant_nitrogen: float = cw.input()
    microbial_carbon: float = cw.input()
    humus_carbon: float = cw.input()
    upper_denitrification: float = cw.input(variable="root_zone.denitrification")
    lower_denitrification: float = cw.input(variable="subsoil.denitrification")
    volatilisation: float = cw.input()
    nitrate_leaching: float = cw.input()
    soil_mineral_nitrogen: float = cw.output("g m-2")
    """Nitrogen as ammonium and nitrate in the whole soil."""
    soil_organic_nitrogen: float = cw.output("g m-2")
    """Nitrogen in its organic matter."""
    soil_nitrogen_loss: float = cw.output("g m-2")
    """Nitrogen that the soil loses in the day, as gas and by leaching."""

    def step(self) -> None:
        ammonium = self.root_zone_ammonium + self.subsoil_ammonium
        self.soil_mineral_nitrogen = ammonium + self.root_zone_nitrate + self.subsoil_nitrate
        humified = (self.microbial_carbon + self.humus_carbon) / HUMUS_CARBON_PER_NITROGEN
        self.soil_organic_nitrogen = self.decomposable_nitrogen + self.resistant_nitrogen + humified
        gases = self.upper_denitrification + self.lower_denitrification + self.volatilisation
        self.soil_nitrogen_loss = gases + self.nitrate_leaching
