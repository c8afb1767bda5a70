"""DCaPS, the Diurnal Canopy Photosynthesis Simulator (Wu et al. 2018)."""

import cropweave as cw
from cropweave_components.canopy.nitrogen_gradient import SunShadeNitrogenAboveBase, TopRatioNitrogenProfile
from cropweave_components.clocks.fixed_hours import SixToEighteenHours
from cropweave_components.clocks.steps import DaylightHours
from cropweave_components.growth.biomass import BiomassAccumulation
from cropweave_components.growth.conversion import AssimilationDrivenGrowth, DailyRadiationUseEfficiency
from cropweave_components.photosynthesis.canopy_sum import SunShadeAssimilation
from cropweave_components.photosynthesis.capacity import (
    ExponentialRubiscoKinetics,
    LeafTemperatureResponse,
    LinearNitrogenCapacity,
)
from cropweave_components.photosynthesis.given_ci import C3Assimilation, C4Assimilation
from cropweave_components.photosynthesis.supply import HyperbolicElectronTransport, LinearCiCa
from cropweave_components.radiation.extinction import DuncanExtinction
from cropweave_components.radiation.interception import BeamInterception, DailyExtinction
from cropweave_components.radiation.sun_shade import SunShadeRadiation
from cropweave_components.weather.diurnal_air import DewPointVPD, LeadingDewPointVPD, PartonLoganTemperature
from cropweave_components.weather.measured_hours import (
    HourlyRadiationCourse,
    HourlyTemperature,
    HourlyVPD,
    RadiationFromHours,
    SharedOutRadiation,
)
from cropweave_components.weather.sine_day import CLEAR_SKY_TRANSMISSION, HalfSineRadiation, RadiationFromTransmission
from cropweave_components.weather.sun import BrockSolarGeometry, SolarElevation
from cropweave_compositions.hourly import hourly
from cropweave_compositions.parameters import parameter_set

WHEAT, SORGHUM = parameter_set("dcaps-wheat"), parameter_set("dcaps-sorghum")


# With these, GECROS's leaf finds the crop's own values if it is swapped in.
CUBIC_WHEAT = cw.Composition(values={"jmax_activation": parameter_set("gecros-wheat")["jmax_activation"]})
CUBIC_SORGHUM = cw.Composition(values=parameter_set("gecros-c4-leaf"))

# From a class of leaves' area, light, nitrogen, temperature and VPD to its net assimilation.
leaf = cw.Composition(
    LinearNitrogenCapacity,
    LeafTemperatureResponse,
    ExponentialRubiscoKinetics,
    HyperbolicElectronTransport,
    LinearCiCa,
    C3Assimilation,
)

sunlit_and_shaded = cw.Composition(
    cw.scope("sunlit", leaf).bind(
        leaf_area="sunlit_leaf_area", absorbed_par="sunlit_par", photosynthetic_nitrogen="sunlit_nitrogen"
    ),
    cw.scope("shaded", leaf).bind(
        leaf_area="shaded_leaf_area", absorbed_par="shaded_par", photosynthetic_nitrogen="shaded_nitrogen"
    ),
).bind(leaf_temperature="air_temperature", leaf_vpd="air_vpd")

hourly_light = cw.Composition(
    HourlyRadiationCourse,
    SharedOutRadiation,
    name="hourly-light",
    process="diurnal_radiation",
    description="For DCaPS: direct and diffuse light from measured hours of radiation.",
)

# From the weather, `lai` and `specific_leaf_nitrogen` to the day's assimilation and interception.
canopy = cw.Composition(
    BrockSolarGeometry,
    TopRatioNitrogenProfile,
    cw.clock(
        "daylight",
        DaylightHours,
        SolarElevation,
        HalfSineRadiation,
        PartonLoganTemperature,
        DewPointVPD,
        DuncanExtinction,
        SunShadeRadiation,
        SunShadeNitrogenAboveBase,
        sunlit_and_shaded,
        SunShadeAssimilation,
        BeamInterception,
        canopy_assimilation=cw.integral("canopy_assimilation_rate"),
        intercepted_radiation=cw.integral("intercepted_irradiance"),
        transmitted_radiation=cw.integral("transmitted_irradiance"),
    ),
    presets=hourly("temperature", diurnal_temperature=HourlyTemperature)
    | hourly("radiation", diurnal_radiation=hourly_light)
    | hourly("humidity", diurnal_vpd=HourlyVPD),
)

canopy_growth = cw.Composition(canopy, AssimilationDrivenGrowth)

dcaps_canopy = cw.Composition(
    canopy_growth.bind(lai="intercepting_lai"),
    CUBIC_WHEAT,
    slot="growth",
    crop="wheat",
    name="dcaps-canopy",
    description="Growth from DCaPS's hourly photosynthesis of sunlit and shaded leaves.",
)


def _authors_day(tmin: float, tmax: float) -> cw.Example:
    """The day of the authors' examples, for a run with no weather."""
    return cw.Example(latitude=-27.5, sowing="10-25", days=1, values={"tmin": tmin, "tmax": tmax})


def _for_a_given_canopy(pathway: type) -> cw.Composition:
    return cw.Composition(
        cw.Composition(
            cw.fallback(RadiationFromTransmission), presets=hourly("radiation", daily_radiation=RadiationFromHours)
        ),
        canopy_growth.swap(leaf_photosynthesis=pathway),
        DailyRadiationUseEfficiency,
        DailyExtinction,
        cw.Composition(BiomassAccumulation).bind(growth="potential_growth", seedling_growth=0.0),
        presets={
            "original": cw.Preset(
                "The authors' program, v1.0, with the five places where it departs from the paper or from the physics.",
                swaps={"daylight.clock": SixToEighteenHours, "diurnal_vpd": LeadingDewPointVPD},
                values={"eccentricity": "aliased", "temperature_pi": 3.14, "k_day_reference": "clear_sky"},
            )
        },
        defaults={"transmission_ratio": CLEAR_SKY_TRANSMISSION, "lai": 6, "specific_leaf_nitrogen": 1.45},
        highlights=[
            "canopy_assimilation",
            "potential_growth",
            "rue_day",
            "k_day",
            "lai",
            "daylight.canopy_assimilation_rate",
            "daylight.sunlit.net_assimilation",
            "daylight.shaded.net_assimilation",
        ],
    )


dcaps_wheat = cw.Composition(
    _for_a_given_canopy(C3Assimilation),
    CUBIC_WHEAT,
    values=WHEAT,
    example=_authors_day(tmin=7, tmax=21),
    name="dcaps-wheat",
    crop="wheat",
    description="DCaPS for wheat: hourly C3 photosynthesis of sunlit and shaded leaves, for a given canopy.",
)

dcaps_sorghum = cw.Composition(
    _for_a_given_canopy(C4Assimilation),
    CUBIC_SORGHUM,
    values=SORGHUM,
    defaults={"specific_leaf_nitrogen": 1.36},
    example=_authors_day(tmin=20, tmax=30),
    name="dcaps-sorghum",
    crop="sorghum",
    description="DCaPS for sorghum: hourly C4 photosynthesis of sunlit and shaded leaves, for a given canopy.",
)


def _single_leaf(pathway: type, crop: dict[str, object], photosynthetic_nitrogen: float) -> cw.Composition:
    """A square metre of leaf in a gas-exchange chamber, for `cropweave.call`."""
    chamber = {"absorbed_par": 1500, "leaf_temperature": 25, "leaf_vpd": 1}
    of_the_canopy = ("base_leaf_nitrogen", "top_nitrogen_ratio")
    return cw.Composition(
        leaf.swap(leaf_photosynthesis=pathway), defaults=chamber | {"photosynthetic_nitrogen": photosynthetic_nitrogen}
    ).set({name: value for name, value in crop.items() if name not in of_the_canopy})


# Each has its example's average nitrogen, less the base.
wheat_leaf = _single_leaf(C3Assimilation, WHEAT, 1.45 - 0.35)
sorghum_leaf = _single_leaf(C4Assimilation, SORGHUM, 1.36 - 0.196)

COMPOSITIONS = (dcaps_wheat, dcaps_sorghum, dcaps_canopy, hourly_light)
