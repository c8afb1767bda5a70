"""The parts of GLAM, and of GLAM-Parti with SEMAC (Droutsas et al. 2019)."""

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
from cropweave_components.canopy.intercepting_area import InterceptingLeafArea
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
    CardinalThermalTime,
    ThermalTimeStages,
)
from cropweave_components.roots.extraction_front import ExtractionFrontRoots
from cropweave_components.roots.root_mass import BaretRootPartitioning, GaleGrigalRootProfile, RootGrowth
from cropweave_components.roots.water_uptake import (
    DiffusiveRootUptake,
    ProportionalExtraction,
)
from cropweave_components.soil.water_balance import SoilWaterBalance, WaterAccount
from cropweave_components.soil.water_flow import CascadeDrainage, SCSRunoff
from cropweave_components.weather.demand import PriestleyTaylorDemand
from cropweave_compositions.parameters import parameter_set

BARE, EMERGING, EXPANDING, SENESCING = CanopyPhase

phenology = cw.Composition(
    CardinalThermalTime,
    ThermalTimeStages,
    ends={"mature": "the crop matured"},
    slot="phenology",
    crop="wheat",
    name="glam-phenology",
    description="Stages at fixed sums of thermal time, with no vernalisation or photoperiod.",
)

_senescence = cw.when("canopy_phase", SENESCING, LinearLeafSenescence)

prescribed_leaf_area = cw.Composition(
    cw.when("canopy_phase", [EMERGING, EXPANDING], PrescribedLeafExpansion, SeedReserves),
    _senescence,
    InterceptingLeafArea,
    values={"max_lai_rate": parameter_set("glam")["max_lai_rate"]},
    slot="leaf_area",
    crop="wheat",
    name="glam-leaf-area",
    description="Leaf area that rises and falls at a prescribed rate.",
)


def _balanced_leaf_area(solver: type, model: str, name: str, description: str) -> cw.Composition:
    """SEMAC balances mass twice a day.

    The first pass ignores drought, and its leaf area sets the day's light and the demand for water. The second has
    that day's stress, and the growth that is left.
    """
    structure = cw.Composition(AccumulatedTmaxSLA, LeafStemAllometry)
    seedling = cw.Composition(InitialLeafArea, structure, SeedReserves)
    first_pass = cw.scope("potential", structure, SEMACSolver, provisional=True)
    first_pass = first_pass.bind(growth="potential_growth", water_stress=0.0).swap(canopy_closure=solver)
    intercepting = cw.Composition(InterceptingLeafArea)
    return cw.Composition(
        # A seedling has no roots until the end of the day on which it emerges.
        cw.when("canopy_phase", [BARE, EMERGING], intercepting.bind(lai=0.0)),
        cw.when("canopy_phase", EMERGING, seedling.bind(water_stress=0.0, supported_biomass="structural_mass")),
        cw.when(
            "canopy_phase",
            EXPANDING,
            first_pass,
            intercepting.bind(lai="potential.lai"),
            structure,
            MassBalanceLeafArea,
            NoLeafYellowing,
        ),
        cw.when("canopy_phase", [EMERGING, EXPANDING], LeafAndStemMass),
        cw.when("canopy_phase", SENESCING, intercepting),
        _senescence,
        presets={
            "yellowing": cw.Preset(
                "Lost leaf area turns yellow, as in the paper's Eq 12.",
                swaps={"leaf_yellowing": ShrinkageLeafYellowing},
            )
        },
        values={"max_lai_rate": parameter_set(model)["max_lai_rate"]},
        slot="leaf_area",
        crop="wheat",
        name=name,
        description=description,
    )


semac_leaf_area = _balanced_leaf_area(
    SEMACSolver,
    "glam-parti",
    "semac-leaf-area",
    "The leaf area that the biomass can bear, solved together with growth.",
)
sequential_leaf_area = _balanced_leaf_area(
    SequentialSolver,
    "glam-parti-seq",
    "sequential-leaf-area",
    "The leaf area that the biomass can bear, with growth from yesterday's.",
)

transpiration_growth = cw.Composition(
    TranspirationEfficiency,
    NoColdLimit,
    cw.Composition(TranspirationDrivenGrowth, slot="growth").bind(lai="intercepting_lai"),  # for those that replace it
    presets={
        "radiation-driven": cw.Preset(
            "Growth follows intercepted radiation, not transpiration.", swaps={"growth": RadiationDrivenGrowth}
        ),
        "cold-limit": cw.Preset(
            "Cold days cut growth, which a crop with a real winter needs.", swaps={"cold_limit": LinearColdLimit}
        ),
    },
    slot="growth",
    crop="wheat",
    name="transpiration-growth",
    description="Growth in proportion to the water that the crop would transpire.",
)

water_demand = cw.Composition(
    PriestleyTaylorDemand,
    cw.Composition(BeerLawWaterDemand).bind(lai="intercepting_lai"),
    slot="water_demand",
    name="priestley-taylor-demand",
    description="The demand of Priestley and Taylor, divided between leaves and soil by Beer's law.",
)

water_stress = cw.Composition(
    cw.when("canopy_phase", [BARE, EMERGING, EXPANDING], WaterLimitedGrowth),
    cw.when("canopy_phase", SENESCING, DroughtGrowthSwitch),
    slot="water_stress",
    crop="wheat",
    name="glam-water-stress",
    description="Growth in proportion to transpiration, but to radiation in a severe drought after anthesis.",
).bind(lai="intercepting_lai")

shoot_partitioning = cw.Composition(
    BiomassAccumulation,
    slot="partitioning",
    name="shoot-partitioning",
    description="All growth goes to the shoot, and roots have no mass.",
)

baret_partitioning = cw.Composition(
    BiomassAccumulation,
    cw.when("canopy_phase", [EMERGING, EXPANDING], BaretRootPartitioning, RootGrowth),
    slot="partitioning",
    crop="wheat",
    name="baret-partitioning",
    description="Roots get Baret's falling share of growth, from emergence to the end of the day of anthesis.",
)

linear_grain = cw.Composition(
    LinearHarvestIndex,
    slot="grain",
    crop="wheat",
    name="linear-harvest-index",
    description="A harvest index that rises by a set amount a day, while there are green leaves.",
)

front_roots = cw.Composition(
    ExtractionFrontRoots,
    slot="roots",
    name="extraction-front-roots",
    description="A front that descends by a set amount a day, with denser roots under a larger canopy.",
).bind(lai="intercepting_lai")

gale_grigal_roots = cw.Composition(
    cw.when("canopy_phase", [EMERGING, EXPANDING], GaleGrigalRootProfile),
    slot="roots",
    crop="wheat",
    name="gale-grigal-roots",
    description="The roots' mass, spread exponentially with depth.",
)

soil_layers = cw.Composition(
    SCSRunoff,
    CascadeDrainage,
    ProportionalExtraction,
    SoilWaterBalance,
    WaterAccount,
    values={"water_source": "soil"},  # even under rice, whose water a soil of two zones takes as given
    defaults={"soil_grid": 10},
)

layered_soil_water = cw.Composition(
    soil_layers,
    DiffusiveRootUptake,
    slot="soil_water",
    name="layered-soil-water",
    description="Layers that drain to field capacity, from which roots take water by their length.",
)

exchange = cw.Composition(
    transpiration_growth,
    water_demand,
    water_stress,
    slot=["growth", "water_demand", "water_stress"],
    name="glam-exchange",
    description="The growth, demand for water and water stress of GLAM.",
)

glam_crop = cw.Composition(
    prescribed_leaf_area,
    shoot_partitioning,
    linear_grain,
    slot=["leaf_area", "partitioning", "grain"],
    name="glam-crop",
    description="The leaf area, partitioning and grain of GLAM.",
)

glam_parti_crop = cw.Composition(
    semac_leaf_area,
    baret_partitioning,
    linear_grain,
    slot=["leaf_area", "partitioning", "grain"],
    name="glam-parti-crop",
    description="The leaf area, partitioning and grain of GLAM-Parti.",
)


COMPOSITIONS = (
    phenology,
    prescribed_leaf_area,
    semac_leaf_area,
    sequential_leaf_area,
    transpiration_growth,
    water_demand,
    water_stress,
    shoot_partitioning,
    baret_partitioning,
    linear_grain,
    front_roots,
    gale_grigal_roots,
    layered_soil_water,
    exchange,
    glam_crop,
    glam_parti_crop,
)
