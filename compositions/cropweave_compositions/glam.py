"""GLAM, and GLAM-Parti with SEMAC (Droutsas et al. 2019)."""

import cropweave as cw
from cropweave_components.canopy.allometry import (
    AccumulatedTmaxSLA,
    LeafAndStemMass,
    LeafStemAllometry,
    NoLeafYellowing,
    ShrinkageLeafYellowing,
)
from cropweave_components.canopy.closure import (
    MassBalanceLeafArea,
    PrescribedLeafExpansion,
    SEMACSolver,
    SequentialSolver,
)
from cropweave_components.canopy.seedling import InitialLeafArea, SeedReserves
from cropweave_components.canopy.senescence import LinearLeafSenescence
from cropweave_components.canopy.water_demand import BeerLawWaterDemand
from cropweave_components.catalogue.development import CanopyPhase
from cropweave_components.growth.biomass import BiomassAccumulation, LinearHarvestIndex
from cropweave_components.growth.cold import LinearColdLimit, NoColdLimit
from cropweave_components.growth.drought import DroughtGrowthSwitch, WaterLimitedGrowth
from cropweave_components.growth.resource_use import (
    RadiationDrivenGrowth,
    TranspirationDrivenGrowth,
    TranspirationEfficiency,
)
from cropweave_components.phenology.thermal_stages import (
    CanopyPhases,
    CardinalThermalTime,
    ThermalTimeStages,
    ThermalTimeToSpiking,
)
from cropweave_components.roots.extraction_front import ExtractionFrontRoots
from cropweave_components.roots.root_mass import BaretRootPartitioning, GaleGrigalRootProfile, RootGrowth
from cropweave_components.roots.water_uptake import (
    DiffusiveRootUptake,
    ProportionalExtraction,
    SupplyLimitedTranspiration,
)
from cropweave_components.soil.evaporation import DaysSinceRainEvaporation
from cropweave_components.soil.water_balance import SoilWaterBalance, WaterAccount
from cropweave_components.soil.water_flow import CascadeDrainage, SCSRunoff
from cropweave_components.weather.demand import PriestleyTaylorDemand
from cropweave_components.weather.humidity import TemperatureRangeVPD
from cropweave_compositions.parameters import parameter_set

BARE, EMERGING, EXPANDING, SENESCING = CanopyPhase

layered_soil_water = cw.Composition(
    SCSRunoff,
    CascadeDrainage,
    DiffusiveRootUptake,
    SupplyLimitedTranspiration,
    ProportionalExtraction,
    DaysSinceRainEvaporation,
    SoilWaterBalance,
    WaterAccount,
    defaults={"soil_grid": 10},
)

# Everything that the three models share.
common = cw.Composition(
    TemperatureRangeVPD,
    PriestleyTaylorDemand,
    TranspirationEfficiency,
    NoColdLimit,
    CardinalThermalTime,
    ThermalTimeStages,
    CanopyPhases,
    layered_soil_water,
    cw.when("canopy_phase", [BARE, EMERGING, EXPANDING], WaterLimitedGrowth),
    cw.when("canopy_phase", SENESCING, LinearLeafSenescence, DroughtGrowthSwitch),
    BiomassAccumulation,
    LinearHarvestIndex,
    ends={"mature": "the crop matured"},
    crop="wheat",
    presets={
        "radiation-driven": cw.Preset(
            "Growth follows intercepted radiation, not transpiration.", swaps={"growth": RadiationDrivenGrowth}
        ),
        "cold-limit": cw.Preset(
            "Cold days cut growth, which a crop with a real winter needs.", swaps={"cold_limit": LinearColdLimit}
        ),
    },
    highlights=["lai", "biomass", "grain", "water_supply_ratio", "evapotranspiration", "soil_water"],
    # The stage sums are those of a crop sown in early winter at Lincoln, New Zealand.
    example=cw.Example(latitude=-43.6, sowing="06-08"),
)

# What a leaf area would transpire and grow, and what it weighs.
source = cw.Composition(BeerLawWaterDemand, TranspirationDrivenGrowth)
structure = cw.Composition(AccumulatedTmaxSLA, LeafStemAllometry)

glam = cw.Composition(
    common,
    source,
    cw.when("canopy_phase", [EMERGING, EXPANDING], PrescribedLeafExpansion, SeedReserves),
    ExtractionFrontRoots,
    name="glam",
    description="GLAM: leaf area at a prescribed rate, and growth from transpiration.",
).set(parameter_set("glam"))

seedling = cw.Composition(InitialLeafArea, structure, SeedReserves).bind(
    water_stress=0.0, supported_biomass="structural_mass"
)

# SEMAC balances mass twice a day. The first pass ignores drought, and its leaf area sets the demand for water.
# The second has that day's stress, and the growth that is left.
semac = cw.Composition(
    cw.scope("potential", structure, SEMACSolver, provisional=True).bind(growth="potential_growth", water_stress=0.0),
    source.bind(lai="potential.lai"),
    structure,
    MassBalanceLeafArea,
    NoLeafYellowing,
)

glam_parti = cw.Composition(
    common,
    # A seedling has no roots until the end of the day on which it emerges.
    cw.when("canopy_phase", [BARE, EMERGING], source.bind(lai=0.0)),
    cw.when("canopy_phase", EMERGING, seedling),
    cw.when("canopy_phase", EXPANDING, semac),
    cw.when("canopy_phase", SENESCING, source),
    ThermalTimeToSpiking,
    cw.when(
        "canopy_phase", [EMERGING, EXPANDING], LeafAndStemMass, BaretRootPartitioning, RootGrowth, GaleGrigalRootProfile
    ),
    presets={
        "yellowing": cw.Preset(
            "Lost leaf area turns yellow, as in the paper's Eq 12.", swaps={"leaf_yellowing": ShrinkageLeafYellowing}
        )
    },
    name="glam-parti",
    description="GLAM-Parti: leaf area and growth solved together by SEMAC, with allometric partitioning.",
).set(parameter_set("glam-parti"))

glam_parti_seq = cw.Composition(
    glam_parti.swap(canopy_closure=SequentialSolver),
    name="glam-parti-seq",
    description="GLAM-Parti solved in sequence: today's growth comes from yesterday's leaf area.",
).set(parameter_set("glam-parti-seq"))

COMPOSITIONS = (glam, glam_parti, glam_parti_seq)
