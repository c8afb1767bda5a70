"""Water, from the soil through the roots to the air."""

from cropweave import SOIL_LAYER, Variable

VARIABLES = (
    Variable("runoff", "mm", "Water lost over the surface.", min=0, summed=True),
    Variable(
        "much_runoff",
        "1",
        "Whether over a quarter of the rain so far has run off, once 50 mm have fallen.",
        kind=bool,
        caution=(
            "Over a quarter of the rain ran off. If that is too much for this field, set a curve_number that suits it, "
            "such as 61 for loam or 77 for clay."
        ),
    ),
    Variable("infiltration", "mm", "Rain and irrigation that enter the soil.", min=0, summed=True),
    Variable("drainage", "mm", "Water that leaves the bottom of the soil.", min=0, summed=True),
    Variable(
        "drained_water_content",
        "m3 m-3",
        "Water in a layer after drainage, before any is drawn.",
        min=0,
        max=1,
        over=SOIL_LAYER,
    ),
    Variable("soil_water", "mm", "All the water in the soil.", min=0),
    Variable(
        "conductivity_scale",
        "mm d-1",
        "Saturated conductivity of a soil that holds half its pore water against drainage.",
        above=0,
        max=10_000,
        default=370.0,
        symbol="K_ks",
        unconfirmed=True,
    ),
    Variable("root_depth", "cm", "Depth that the roots have reached.", min=0),
    Variable(
        "root_length_density", "cm cm-3", "Length of root per volume of soil.", min=0, over=SOIL_LAYER, initial=0.0
    ),
    Variable(
        "specific_root_weight", "g km-1", "Mass per length of root.", above=0, max=100, default=4.57, symbol="sigma"
    ),
    Variable(
        "root_profile_shape",
        "1",
        "Share of the roots below any depth that are also below the next cm.",
        above=0,
        max=0.999,
        default=0.953,
        symbol="beta",
    ),
    Variable("layer_potential_uptake", "mm", "Water that roots could take from a layer.", min=0, over=SOIL_LAYER),
    Variable("potential_uptake", "mm", "Water that roots could take from the whole soil.", min=0, symbol="U"),
    Variable("layer_uptake", "mm", "Water that roots take from a layer.", min=0, over=SOIL_LAYER),
    Variable("potential_transpiration", "mm", "Transpiration if the soil did not limit it.", min=0, summed=True),
    Variable("co2_transpiration_factor", "1", "Demand for water, relative to that at a reference CO2.", min=0),
    Variable(
        "demand_reference_co2",
        "ppm",
        "The CO2 at which the demand for water has its nominal value.",
        min=100,
        max=1000,
        default=350.0,
    ),
    Variable(
        "ground_heat_share",
        "1",
        "Share of net radiation that heats bare ground.",
        min=0,
        max=1,
        default=0.4,
        symbol="C_G",
        unconfirmed=True,
    ),
    Variable("transpiration", "mm", "Water that the crop transpires.", min=0, summed=True),
    Variable("soil_evaporative_demand", "mm", "Evaporation from the soil if it were wet.", min=0),
    Variable("layer_evaporation", "mm", "Water that evaporates from a layer.", min=0, over=SOIL_LAYER),
    Variable("soil_evaporation", "mm", "Water that evaporates from the soil.", min=0, summed=True),
    Variable("evapotranspiration", "mm", "Transpiration plus soil evaporation.", min=0, summed=True),
    Variable(
        "water_supply_ratio",
        "1",
        "Transpiration over potential transpiration; 1 without stress.",
        min=0,
        max=1,
        initial=1.0,
        symbol="S",
    ),
    Variable(
        "water_stress",
        "1",
        "One minus water_supply_ratio; 0 without stress.",
        min=0,
        max=1,
        initial=0.0,
        symbol="SWFAC",
    ),
    Variable(
        "critical_supply_ratio",
        "1",
        "The water_supply_ratio below which leaf area suffers.",
        above=0,
        max=1,
        default=0.7,
        symbol="S_cr",
        unconfirmed=True,
    ),
)
