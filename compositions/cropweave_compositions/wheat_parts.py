"""The parts of `wheat` that no published model has as they are."""

import cropweave as cw
from cropweave_components.canopy.intercepting_area import InterceptingLeafArea
from cropweave_components.canopy.ripening import QuadraticGreenLoss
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
from cropweave_compositions.dcaps import dcaps_canopy
from cropweave_compositions.glam_parts import soil_layers
from cropweave_compositions.sq_wheatlai import layers

_APSIM_DEMAND = "The demand for water follows potential growth, and drought cuts growth in proportion, as in APSIM."

leaf_layers = cw.Composition(
    layers,
    QuadraticGreenLoss,
    ShootMassAtEmergence,
    cw.Composition(InterceptingLeafArea).bind(lai="gai"),
    presets={
        "carbon-limit": cw.Preset(
            "Green area cannot outgrow the biomass that bears it. For dull or very dry sites.",
            swaps={"layer_nitrogen": cw.Composition(UniformLeafNitrogen, CarbonLimitedLeafSupply)},
        )
    },
    slot="leaf_area",
    name="sq-leaf-layers",
    description="The laminae and sheaths of SQ-WheatLAI, layer by layer, which ripen as the grain fills.",
)

water_demand = cw.Composition(
    PriestleyTaylorDemand,
    LinearCO2WaterSaving,
    cw.Composition(BeerLawWaterDemand).bind(lai="intercepting_lai"),
    values={"extinction_coefficient": 0.5},  # for the whole green area, since sheaths intercept light too
    presets={"apsim-demand": cw.Preset(_APSIM_DEMAND, swaps={"canopy_water_demand": GrowthDrivenWaterDemand})},
    slot="water_demand",
    crop="wheat",
    name="co2-sensitive-demand",
    description="The demand of Priestley and Taylor, of which the leaves' share falls as CO2 rises.",
)

water_stress = cw.Composition(
    StomatalGrowthLimit,
    presets={"apsim-demand": cw.Preset(_APSIM_DEMAND, values={"unstressed_ci_ratio": 0})},
    slot="water_stress",
    crop="wheat",
    name="stomatal-water-stress",
    description="Growth that falls less than transpiration, since closing stomata saves more water than carbon.",
)

partitioning = cw.Composition(
    BiomassAccumulation,
    cw.when("flowered", False, BaretRootPartitioning),
    RootGrowth,
    slot="partitioning",
    crop="wheat",
    name="wheat-partitioning",
    description="Roots get Baret's falling share of growth, until the morning of anthesis.",
)

grain = cw.Composition(
    SourceLimitedHarvestIndex,
    slot="grain",
    crop="wheat",
    name="source-limited-grain",
    description="A harvest index that rises with ripening, as far as new growth and the reserves can fill it.",
)

roots = cw.Composition(
    ThermalRootFront,
    slot="roots",
    crop="wheat",
    name="thermal-front-roots",
    description="A front that descends with thermal time, from emergence to anthesis.",
)

soil_water = cw.Composition(
    soil_layers,
    FixedRateUptake,
    slot="soil_water",
    name="fixed-rate-soil-water",
    description="Layers that drain to field capacity, of whose water roots can take a set share a day.",
)

exchange = cw.Composition(
    dcaps_canopy,
    water_demand,
    water_stress,
    slot=["growth", "water_demand", "water_stress"],
    name="wheat-exchange",
    description="The growth, demand for water and water stress of wheat.",
)

crop = cw.Composition(
    leaf_layers,
    partitioning,
    grain,
    slot=["leaf_area", "partitioning", "grain"],
    name="wheat-crop",
    description="The leaf area, partitioning and grain of wheat.",
)

COMPOSITIONS = (leaf_layers, water_demand, water_stress, partitioning, grain, roots, soil_water, exchange, crop)
