"""Checks a soil's properties against each other, and its depth against those of real soils."""

from collections.abc import Iterator, Mapping, Sequence

from cropweave.errors import InputError
from cropweave.inputs.soil.textures import PARTICLE_DENSITY

LIMITS = ("wilting_point", "field_capacity", "saturation")

Columns = Mapping[str, Sequence[float]]
"""The values of each property, from the top layer down."""

_SHALLOWEST_CM = 25
_DEEPEST_CM = 500
_PORE_SLACK = 0.12
"""Saturation and bulk density are measured apart, so published profiles often disagree by nearly this much."""
_ORGANIC_SOIL_CARBON = 10
_DENSEST_ORGANIC_SOIL = 1.1


def check_water_limits(bottom_cm: Sequence[float], limits: Columns) -> None:
    """Below the top, a layer may hold nothing for roots, as rock does."""
    columns = [limits[name] for name in LIMITS]
    for bottom, wilting, capacity, saturation in zip(bottom_cm, *columns, strict=False):
        is_barren_top = bottom == bottom_cm[0] and wilting == capacity
        if is_barren_top or not wilting <= capacity <= saturation:
            raise InputError(
                f"In the layer down to {bottom:g} cm, wilting_point is {wilting:g}, field_capacity {capacity:g} and "
                f"saturation {saturation:g}. Wilting point must be below field capacity, and that not above saturation."
            )


def word_doubts(bottom_cm: Sequence[float], columns: Columns) -> Iterator[str]:
    """Each kind of doubt once, for the first layer that raises it."""
    yield from word_odd_depth(bottom_cm[-1])
    layers = [{name: column[index] for name, column in columns.items()} for index in range(len(bottom_cm))]
    for word_doubt in (_on_available_water, _on_pores, _on_carbon):
        for bottom, layer in zip(bottom_cm, layers, strict=True):
            if doubt := word_doubt(layer):
                yield f"In the soil's layer down to {bottom:g} cm, {doubt}"
                break


def word_odd_depth(depth: float) -> Iterator[str]:
    if depth < _SHALLOWEST_CM:
        yield (
            f"The soil is only {depth:g} cm deep, and a crop has no water below that. "
            "Check the unit of its depths, or add the deeper layers."
        )
    elif depth > _DEEPEST_CM:
        yield f"The soil is {depth:g} cm deep, which is {depth / 100:g} m. Check the unit of its depths."


def _on_available_water(layer: Mapping[str, float]) -> str:
    if layer["wilting_point"] < layer["field_capacity"]:
        return ""
    return f"wilting_point and field_capacity are both {layer['field_capacity']:g}, so it stores no water for roots."


def _on_pores(layer: Mapping[str, float]) -> str:
    pores = 1 - layer.get("bulk_density", 0) / PARTICLE_DENSITY
    if layer["saturation"] <= pores + _PORE_SLACK:
        return ""
    return (
        f"saturation is {layer['saturation']:g}, but a bulk_density of {layer['bulk_density']:g} g cm-3 "
        f"leaves pores for only {max(pores, 0):.2f}. Check both."
    )


def _on_carbon(layer: Mapping[str, float]) -> str:
    carbon = layer.get("organic_carbon", 0)
    density = layer.get("bulk_density", 0)
    if carbon <= _ORGANIC_SOIL_CARBON or density <= _DENSEST_ORGANIC_SOIL:
        return ""
    return (
        f"organic_carbon is {carbon:g} %, as in peat, but bulk_density is {density:g} g cm-3, as in mineral soil. "
        "Check whether the carbon is in g/kg."
    )
