"""The wheat model that we recommend: SiriusQuality's canopy, DCaPS's photosynthesis and GLAM's soil."""

import cropweave as cw
from cropweave_components.canopy.seedling import ShootMassAtEmergence
from cropweave_components.canopy.water_demand import BeerLawWaterDemand, GrowthDrivenWaterDemand, LinearCO2WaterSaving
from cropweave_components.growth.biomass import BiomassAccumulation
from cropweave_components.growth.drought import StomatalGrowthLimit
from cropweave_components.growth.grain import SourceLimitedHarvestIndex
from cropweave_components.nitrogen.leaf_layers import CarbonLimitedLeafSupply, UniformLeafNitrogen
from cropweave_components.roots.extraction_front import ThermalRootFront
from cropweave_components.roots.root_mass import BaretRootPartitioning, RootGrowth
from cropweave_components.roots.water_uptake import FixedRateUptake
from cropweave_components.weather.demand import PriestleyTaylorDemand
from cropweave_components.weather.humidity import TemperatureRangeVPD
from cropweave_compositions.bridged import sq_crop_canopy
from cropweave_compositions.dcaps import CUBIC_WHEAT, canopy_growth
from cropweave_compositions.glam import layered_soil_water

water = cw.Composition(
    TemperatureRangeVPD,
    PriestleyTaylorDemand,
    LinearCO2WaterSaving,
    ThermalRootFront,
    layered_soil_water.swap(potential_uptake=FixedRateUptake),
)

# Sheaths intercept light too, so these work on the whole green area.
interception = cw.Composition(BeerLawWaterDemand, canopy_growth).bind(lai="gai").set(extinction_coefficient=0.5)

mass = cw.Composition(
    ShootMassAtEmergence,
    StomatalGrowthLimit,
    cw.when("flowered", False, BaretRootPartitioning),
    RootGrowth,
    BiomassAccumulation,
    SourceLimitedHarvestIndex,
)

wheat = cw.Composition(
    sq_crop_canopy,
    water,
    interception,
    CUBIC_WHEAT,
    mass,
    presets={
        "carbon-limit": cw.Preset(
            "Green area cannot outgrow the biomass that bears it. For dull or very dry sites.",
            swaps={"layer_nitrogen": cw.Composition(UniformLeafNitrogen, CarbonLimitedLeafSupply)},
        ),
        "apsim-demand": cw.Preset(
            "The demand for water follows potential growth, and drought cuts growth in proportion, as in APSIM.",
            swaps={"canopy_water_demand": GrowthDrivenWaterDemand},
            values={"unstressed_ci_ratio": 0},
        ),
    },
    highlights=["lai", "biomass", "grain", "development_stage", "available_water_fraction", "evapotranspiration"],
    example=cw.Example(latitude=48.5, sowing="10-15"),
    name="wheat",
    description="Wheat, as we recommend it: leaf layers, hourly photosynthesis, layered soil water and grain filling.",
)

COMPOSITIONS = (wheat,)
