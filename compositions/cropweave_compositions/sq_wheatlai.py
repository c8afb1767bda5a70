"""SQ-WheatLAI and SQ-Phenology (Manceau and Martre): the canopy and the development of SiriusQuality's wheat."""

import cropweave as cw
from cropweave_components.canopy.layer_area import SumOfLayers, UpdateLeafArea, WaterLimitedLeafExpansion
from cropweave_components.canopy.leaf_drought import LeafExpansionDroughtFactor
from cropweave_components.canopy.new_layer import (
    IsSmallPhytomer,
    LaminaExpansionThermalTime,
    LayerConstants,
    LeafLayerAppearance,
    MaturityThermalTime,
    MaximumPotentialFinalLAI,
    SenescenceThermalTime,
)
from cropweave_components.canopy.tillers import FibonacciTillering, ShootCohorts
from cropweave_components.clocks.thermal_steps import ThermalTimeSteps
from cropweave_components.nitrogen.leaf_layers import UniformLeafNitrogen
from cropweave_components.phenology.effective_temperature import (
    HeatAcceleratedAgeing,
    ShootThermalTimeSum,
    WangEngelTemperature,
)
from cropweave_components.phenology.final_leaf_number import PhotoperiodLeafNumber, Vernalisation
from cropweave_components.phenology.leaf_appearance import (
    FlagLeafLigule,
    LeafAppearance,
    SegmentedPhyllochron,
    SowingDatePhyllochron,
)
from cropweave_components.phenology.stage_forecast import (
    ForecastDevelopmentStage,
    SpikingFromStage,
    TerminalSpikeletFromLeaves,
)
from cropweave_components.phenology.wheat_phases import WheatPhases
from cropweave_components.weather.apparent_day import ApparentDayLength
from cropweave_components.weather.cosine_temperature import CosineAirTemperature
from cropweave_components.weather.measured_hours import HourlyShootTemperature
from cropweave_compositions.hourly import hourly
from cropweave_compositions.parameters import parameter_set

SPRING = "The spring cultivar Yecora Rojo, which needs no cold to flower."
AUTUMN_SOWING = cw.Example(latitude=48.5, sowing="10-15")

thermal_clock = cw.clock(
    "thermal",
    ThermalTimeSteps,
    CosineAirTemperature,
    WangEngelTemperature,
    HeatAcceleratedAgeing,
    shoot_thermal_time=cw.integral("development_temperature"),
    ageing_thermal_time=cw.integral("ageing_temperature"),
)

# Both the phenology and the canopy bring these. A model that has both runs them once.
drivers = cw.Composition(
    thermal_clock,
    ShootThermalTimeSum,
    presets=hourly("temperature", {"thermal_time_steps": 24}, air_temperature=HourlyShootTemperature),
    crop="wheat",
)

sq_phenology = cw.Composition(
    drivers,
    ApparentDayLength,
    Vernalisation,
    PhotoperiodLeafNumber,
    WheatPhases,
    LeafAppearance,
    FlagLeafLigule,
    SowingDatePhyllochron,
    SegmentedPhyllochron,
    FibonacciTillering,
    ForecastDevelopmentStage,
    SpikingFromStage,
    TerminalSpikeletFromLeaves,
    ends={"mature": "the crop matured"},
    presets={"spring-wheat": cw.Preset(SPRING, values=parameter_set("sq-phenology-spring"))},
    highlights=["wheat_phase", "leaf_number", "final_leaf_number", "vernalisation", "shoot_density"],
    example=AUTUMN_SOWING,
    slot="phenology",
    # For a model with no slots, these are what drives the phenologies of GLAM and GECROS.
    process="phenology",
    supersedes=["thermal_time", "hour.development_temperature", "hour.mean_development_factor"],
    name="sq-phenology",
    description="SQ-Phenology: wheat development from leaf appearance, vernalisation and photoperiod.",
)

# The paper's Figure 1. Whatever writes labile_nitrogen may read water_limited_expansion, and then runs between them.
layers = cw.Composition(
    drivers,
    ShootCohorts,
    LeafLayerAppearance,
    cw.when(
        "new_layer",
        True,
        IsSmallPhytomer,
        LaminaExpansionThermalTime,
        MaturityThermalTime,
        SenescenceThermalTime,
        MaximumPotentialFinalLAI,
        LayerConstants,
    ),
    LeafExpansionDroughtFactor,
    UniformLeafNitrogen,
    WaterLimitedLeafExpansion,
    UpdateLeafArea,
    SumOfLayers,
)

sq_canopy = cw.Composition(
    layers,
    presets={"spring-wheat": cw.Preset(SPRING, values=parameter_set("sq-canopy-spring"))},
    highlights=["layer_gai", "gai", "lai"],
    name="sq-canopy",
    description="The canopy of SQ-WheatLAI alone, for a model of your own. It needs a phenology.",
)

sq_wheatlai = cw.Composition(
    sq_phenology,
    sq_canopy,
    highlights=["layer_gai", "gai", "lai", "leaf_number", "shoot_density", "wheat_phase"],
    name="sq-wheatlai",
    description="SQ-WheatLAI: wheat leaf area layer by layer, with SQ-Phenology.",
)

COMPOSITIONS = (sq_wheatlai, sq_phenology, sq_canopy)
