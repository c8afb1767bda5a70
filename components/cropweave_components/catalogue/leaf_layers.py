"""A canopy of leaf layers. A layer is all the leaves that appear with one leaf of the main stem."""

import enum

from cropweave import Dimension, Variable

LAYER = Dimension("layer", capacity=48, count="leaf_layer_count")
COHORT = Dimension("cohort", capacity=32, count="cohort_count")


class LayerStatus(enum.IntEnum):
    GROWING = 0
    MATURE = 1
    SENESCING = 2
    DEAD = 3


_LAYERS_AND_COHORTS = (
    Variable("leaf_layer_count", "1", "Leaf layers so far, which is also the rank of the newest.", kind=int, min=0),
    Variable("new_layer", "1", "True on a day when a leaf layer appears.", kind=bool),
    Variable("cohort_count", "1", "Cohorts of shoots so far. The first is the main stems.", kind=int, min=0),
    Variable("cohort_density", "m-2", "Shoots of a cohort per area of ground.", min=0, over=COHORT),
    Variable(
        "large_leaf_number",
        "1",
        "Leaves that a main stem makes after floral initiation.",
        above=2,
        max=20,
        default=4.5,
        symbol="NLL",
    ),
)

_OF_THE_NEW_LAYER = (
    Variable("small_phytomer", "1", "True if the new layer's leaves are juvenile.", kind=bool),
    Variable("lamina_duration", "degC d", "Thermal time for the new laminae to expand.", above=0, symbol="TTGroLamina"),
    Variable("mature_duration", "degC d", "Thermal time that the new layer stays mature.", above=0, symbol="TTmat"),
    Variable("senescence_duration", "degC d", "Thermal time for the new layer to senesce.", above=0, symbol="TTsen"),
    Variable("potential_lamina_area", "m2 m-2", "Area index that the new laminae can reach.", above=0),
    Variable("potential_sheath_area", "m2 m-2", "Area index that the new exposed sheaths can reach.", min=0),
)

_FIXED_FOR_EACH_LAYER = (
    Variable("layer_appearance", "degC d", "The shoot_thermal_time_sum when a layer appeared.", min=0, over=LAYER),
    Variable("layer_lamina_duration", "degC d", "Thermal time for a layer's laminae to expand.", above=0, over=LAYER),
    Variable("layer_mature_duration", "degC d", "Thermal time that a layer stays mature.", above=0, over=LAYER),
    Variable("layer_senescence_duration", "degC d", "Thermal time for a layer to senesce.", above=0, over=LAYER),
    Variable("layer_potential_lamina_area", "m2 m-2", "Area index that its laminae can reach.", above=0, over=LAYER),
    Variable("layer_potential_sheath_area", "m2 m-2", "Area index that its sheaths can reach.", min=0, over=LAYER),
)

_STATE_OF_EACH_LAYER = (
    Variable("layer_status", "1", "Whether a layer grows, holds or loses its area.", kind=LayerStatus, over=LAYER),
    Variable("layer_lamina_area", "m2 m-2", "Area index of a layer's green laminae.", min=0, over=LAYER),
    Variable("layer_sheath_area", "m2 m-2", "Area index of a layer's green, exposed sheaths.", min=0, over=LAYER),
    Variable("layer_gai", "m2 m-2", "Green area index of a leaf layer.", min=0, over=LAYER),
    Variable("layer_peak_gai", "m2 m-2", "Largest green area index that a layer has had.", min=0, over=LAYER),
    Variable("layer_leaf_nitrogen", "g m-2", "Nitrogen per area of a layer's laminae.", min=0, over=LAYER),
)

_CHANGES_OF_AREA = (
    Variable("expansion_drought_factor", "1", "Share of expansion that drought leaves.", min=0, max=1, symbol="DEF"),
    Variable("senescence_drought_factor", "1", "Times faster that leaves age in drought.", min=1, symbol="DSF"),
    Variable("layer_lamina_expansion", "m2 m-2", "Gain of a layer's laminae without stress.", min=0, over=LAYER),
    Variable("layer_sheath_expansion", "m2 m-2", "Gain of a layer's sheaths without stress.", min=0, over=LAYER),
    Variable("layer_senescence", "m2 m-2", "Green area that a layer loses.", min=0, over=LAYER),
    Variable("potential_expansion", "m2 m-2", "Gain of green area index without stress.", min=0),
    Variable("water_limited_expansion", "m2 m-2", "Gain of green area index if nitrogen does not limit it.", min=0),
)

_RESOURCES = (
    Variable(
        "available_water_fraction",
        "1",
        "Water that the rooted soil holds above wilting point, as a share of that at field capacity.",
        min=0,
        max=1,
        symbol="FPAW",
    ),
    Variable("labile_nitrogen", "g m-2", "Nitrogen for the day's new leaf, per area of ground.", min=0, symbol="Nav"),
    Variable(
        "critical_leaf_nitrogen",
        "g m-2",
        "Nitrogen that a unit area of new leaf needs.",
        above=0,
        max=10,
        default=1.5,
        symbol="SLNcri",
    ),
)

VARIABLES = (
    *_LAYERS_AND_COHORTS,
    *_OF_THE_NEW_LAYER,
    *_FIXED_FOR_EACH_LAYER,
    *_STATE_OF_EACH_LAYER,
    *_CHANGES_OF_AREA,
    *_RESOURCES,
)
