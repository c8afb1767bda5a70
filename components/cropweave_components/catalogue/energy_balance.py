"""Radiation, heat, vapour and CO2 between the air and a surface: a class of leaves, or the soil.

Fluxes and resistances are per area of ground. `Enriched` means with 0.1 % more nitrogen, which is how a crop finds
what more of it would gain.
"""

from cropweave import Variable

FLUX, RESISTANCE, WATER, CO2 = "W m-2", "s m-1", "mm s-1", "g m-2 s-1"
ENRICHMENT = 0.001

_SKY = (
    Variable("solar_beam", FLUX, "The day's radiation outside the atmosphere, square to the beam.", above=0),
    Variable("weighted_sun_integral", "s", "Integral over the day of sin(1 + 0.4 sin) of the sun's elevation.", min=0),
    Variable("daylight_share", "s-1", "Share of the day's radiation and water that falls to one second.", min=0),
    Variable("transmissivity", "1", "Share of the sun's radiation that passes the atmosphere.", min=0, symbol="tau"),
    Variable("direct_irradiance", FLUX, "Global radiation in the beam, above the canopy.", min=0),
    Variable("diffuse_irradiance", FLUX, "Global radiation from the sky, above the canopy.", min=0),
    Variable("net_emissivity", "1", "Net long-wave loss to the sky, as a share of what a black body emits."),
    Variable("air_saturation_pressure", "kPa", "Saturated vapour pressure at air_temperature.", above=0),
)

_OPTICS = (
    Variable("par_diffuse_extinction", "1", "Extinction of diffuse visible radiation, with scattering.", above=0),
    Variable("nir_diffuse_extinction", "1", "Extinction of diffuse near-infrared, with scattering.", above=0),
    Variable("par_sky_reflection", "1", "Share of diffuse visible radiation that the canopy reflects.", min=0, max=1),
    Variable("nir_sky_reflection", "1", "Share of diffuse near-infrared that the canopy reflects.", min=0, max=1),
    Variable("leaf_nir_scattering", "1", "Share of near-infrared that a leaf scatters.", min=0, max=0.95, default=0.8),
    Variable("sunlit_radiation", FLUX, "Short-wave radiation that the sunlit leaves absorb.", min=0),
    Variable("shaded_radiation", FLUX, "Short-wave radiation that the shaded leaves absorb.", min=0),
    Variable("soil_radiation", FLUX, "Short-wave radiation that the soil absorbs.", min=0),
    Variable("canopy_par_flux", FLUX, "Visible radiation that the canopy absorbs.", min=0, idle=0.0),
    Variable("canopy_par", "MJ m-2", "Visible radiation that the canopy absorbs in the day.", min=0),
)

_AIR_FLOW = (
    Variable("wind_extinction", "1", "Extinction of wind per unit of leaf area index.", above=0, symbol="k_w"),
    Variable("turbulent_resistance", RESISTANCE, "From within the canopy to the air above.", min=0, symbol="r_t"),
    Variable("top_heat_conductance", "m s-1", "Conductance to heat of a top leaf's boundary layer.", min=0),
    Variable("sunlit_heat_conductance", "m s-1", "Conductance to heat of the sunlit boundary layers.", above=0),
    Variable("shaded_heat_conductance", "m s-1", "Conductance to heat of the shaded boundary layers.", above=0),
    Variable("heat_conductance", "m s-1", "Conductance to heat of a class of leaves' boundary layers.", above=0),
    Variable("heat_resistance", RESISTANCE, "Resistance to heat from a class of leaves to the air above.", above=0),
    Variable("vapour_resistance", RESISTANCE, "Resistance to vapour from the leaves' surface to the air.", above=0),
    Variable("co2_resistance", RESISTANCE, "Resistance to CO2 from the air to the leaves' surface.", above=0),
    Variable("soil_heat_resistance", RESISTANCE, "Resistance to heat from the soil to the air above.", above=0),
    Variable("soil_vapour_resistance", RESISTANCE, "Resistance to vapour from the soil's surface to the air.", above=0),
)

_SURFACE = (
    Variable("absorbed_radiation", FLUX, "Short-wave radiation that a class of leaves absorbs.", min=0),
    Variable("sky_share", "1", "A class of leaves' share of the long-wave loss of the ground.", min=0),
    Variable("warming", "delta_degC", "How much warmer than the air a surface is taken to be.", min=-25, max=25),
    Variable("implied_warming", "delta_degC", "The warming that its energy balance then gives.", min=-25, max=25),
    Variable("saturation_slope", "kPa K-1", "Rise of saturated vapour pressure from air to leaf.", above=0, symbol="s"),
    Variable("net_radiation", FLUX, "Short-wave radiation absorbed, less long-wave lost.", symbol="R_n"),
    Variable("stomatal_resistance", RESISTANCE, "Resistance of a class's stomata to vapour.", above=0, symbol="r_sw"),
    Variable("limited_resistance", RESISTANCE, "The stomatal_resistance that the supply of water allows.", above=0),
    Variable("wet_flux", WATER, "Water that a surface would lose if its supply were ample.", above=0),
    Variable("evaporation_rate", WATER, "Water that evaporates from the soil.", min=0),
    Variable("potential_transpiration_rate", WATER, "The canopy's transpiration with ample water.", min=0, idle=0.0),
    Variable("transpiration_rate", WATER, "Water that the canopy transpires.", min=0, idle=0.0),
    Variable(
        "soil_warming",
        "delta_degC",
        "Daytime mean of the soil surface's excess over the air's temperature.",
        initial=0.0,
    ),
    Variable("crop_warming", "delta_degC", "The soil_warming that speeds up the crop's development."),
)

_PHOTOSYNTHESIS = (
    Variable("sunlit_enriched_nitrogen", "g m-2", "The sunlit_nitrogen of an enriched canopy."),
    Variable("shaded_enriched_nitrogen", "g m-2", "The shaded_nitrogen of an enriched canopy."),
    Variable("gross_rate", CO2, "CO2 that a class of leaves fixes, before any respiration."),
    Variable("potential_photosynthesis_rate", CO2, "CO2 that the canopy would fix with ample water.", idle=0.0),
    Variable("gross_photosynthesis_rate", CO2, "CO2 that the canopy fixes, before any respiration.", idle=0.0),
    Variable("enriched_photosynthesis_rate", CO2, "CO2 that an enriched canopy would fix.", idle=0.0),
    Variable("potential_photosynthesis", "g m-2", "CO2 that the canopy would fix in the day with ample water."),
    Variable(
        "gross_photosynthesis", "g m-2", "CO2 fixed in the day, before any respiration.", symbol="P_C", summed=True
    ),
    Variable("enriched_photosynthesis", "g m-2", "CO2 that an enriched canopy would fix in the day."),
)

VARIABLES = (*_SKY, *_OPTICS, *_AIR_FLOW, *_SURFACE, *_PHOTOSYNTHESIS)
