"""Derives what a soil does not state from what it does: clay or silt, organic carbon, and the water limits."""

import math
from collections.abc import Collection, Sequence

from cropweave.declare.standard_inputs import CURVE_NUMBER
from cropweave.declare.variables import Variable, show
from cropweave.errors import InputError, join_words, warn
from cropweave.inputs.measurements import Profile
from cropweave.inputs.soil import pedotransfer, textures
from cropweave.inputs.soil.checks import LIMITS, Columns

FRACTIONS = ("sand", "silt", "clay")
SOURCES = (
    Variable("sand", "percent", "Sand, by mass.", min=0, max=100),
    Variable("organic_matter", "percent", "Organic matter, by mass.", min=0, max=100),
)
"""What a soil may state, but keeps only in the properties that follow from it."""
WAYS_TO_LIMITS = "For an estimate, give two of sand, silt and clay, or a texture such as loam."

_MATTER_PER_CARBON = 1.724
_LIKELY_MATTER_PER_CARBON = (1.0, 3.0)
_ROUNDING = 3
_MOST_MISFIT = 10
"""How far the fractions may be from adding up to 100 %: with no note, and for an estimate."""

_Properties = dict[str, tuple[float, ...]]


def has_texture(names: Collection[str]) -> bool:
    return sum(name in names for name in FRACTIONS) >= 2


def complete(bottom_cm: Sequence[float], stated: _Properties, classes: Sequence[str]) -> _Properties:
    """`classes` has the texture of each layer, or none. A water limit is NaN where it is not known."""
    columns = dict(stated)
    lacking = [name for name in LIMITS if name not in stated or any(map(math.isnan, stated[name]))]
    if lacking and classes and not has_texture(stated):
        columns = _describe_classes(classes, stated) | columns
    elif classes:
        warn("The soil's texture classes are not used, because its other properties say more.")
    if has_texture(columns):
        columns |= _complete_fractions(bottom_cm, columns, are_needed=bool(lacking))
    elif lacking:
        raise InputError(f"A soil needs {join_words(lacking)}. {WAYS_TO_LIMITS}")
    if "organic_matter" in columns:
        columns["organic_carbon"] = _find_carbon(columns)
    if lacking:
        columns |= _estimate_limits(bottom_cm, columns, lacking)
    if CURVE_NUMBER.name in columns:
        columns[CURVE_NUMBER.name] = _spread_surface(columns[CURVE_NUMBER.name])
    for source in SOURCES:
        columns.pop(source.name, None)
    return columns


def _describe_classes(classes: Sequence[str], stated: Columns) -> _Properties:
    """The clay and silt of each class, and the top one's curve number."""
    layers = [textures.properties_of(texture) for texture in classes]
    columns = {name: tuple(layer[name] for layer in layers) for name in ("clay", "silt")}
    note = "Each layer of the soil takes the typical texture of its class"
    if CURVE_NUMBER.name not in stated:
        curve_number = layers[0][CURVE_NUMBER.name]
        columns[CURVE_NUMBER.name] = (curve_number,) * len(layers)
        note += f", and the surface takes the curve number of {classes[0]}, {curve_number:g}"
    warn(f"{note}.")
    if "sand" in stated or "clay" in stated:  # silt is then the rest
        columns["sand"] = tuple(100 - layer["clay"] - layer["silt"] for layer in layers)
        del columns["silt"]
    return columns


def _complete_fractions(bottom_cm: Sequence[float], columns: Columns, are_needed: bool) -> _Properties:
    """The fraction that is not stated is the rest. An estimate needs fractions that make a whole."""
    names = [name for name in FRACTIONS if name in columns]
    totals = [sum(layer) for layer in zip(*(columns[name] for name in names), strict=True)]
    if are_needed and max(totals) < 1.1:
        raise InputError(f"The soil's {join_words(names)} add up to {max(totals):g} % at most. Give them in percent.")
    rests = tuple(round(max(0.0, 100 - total), 9) for total in totals)
    misfits = [abs(total - 100) if len(names) == len(FRACTIONS) else total - 100 for total in totals]
    worst = misfits.index(max(misfits))
    doubt = f"In the soil's layer down to {bottom_cm[worst]:g} cm, {join_words(names)} add up to {totals[worst]:g} %."
    if are_needed and misfits[worst] > _MOST_MISFIT:
        raise InputError(f"{doubt} Sand, silt and clay must make 100 %, so check their values and units.")
    if misfits[worst] > _ROUNDING:
        warn(f"{doubt} Check their values and units.")
    return {name: rests for name in FRACTIONS if name not in columns}


def _find_carbon(columns: Columns) -> tuple[float, ...]:
    matter = columns["organic_matter"]
    if "organic_carbon" not in columns:
        warn(f"The soil's organic_carbon is taken as its organic_matter divided by {_MATTER_PER_CARBON}.")
        return tuple(content / _MATTER_PER_CARBON for content in matter)
    carbon = columns["organic_carbon"]
    least, most = _LIKELY_MATTER_PER_CARBON
    if not least * sum(carbon) <= sum(matter) <= most * sum(carbon):
        warn(
            f"The soil's organic_matter is {show(matter)} %, and its organic_carbon {show(carbon)} %. "
            f"The first is usually {_MATTER_PER_CARBON} times the second, so check their units."
        )
    return tuple(carbon)


def _estimate_limits(bottom_cm: Sequence[float], columns: Columns, lacking: Sequence[str]) -> _Properties:
    """Only where a limit is not stated."""
    matter = _find_organic_matter(bottom_cm, columns)
    estimates = []
    for sand, silt, clay, organic in zip(*(columns[name] for name in FRACTIONS), matter, strict=True):
        to_whole = 100 / (sand + silt + clay)
        estimates.append(pedotransfer.estimate_water_limits(sand * to_whole, clay * to_whole, organic))
    limits = {}
    for name in lacking:
        stated = columns.get(name, [math.nan] * len(bottom_cm))
        pairs = zip(stated, estimates, strict=True)
        limits[name] = tuple(getattr(estimate, name) if math.isnan(value) else value for value, estimate in pairs)
    found = join_words([f"{name} {show([round(value, 3) for value in column])}" for name, column in limits.items()])
    warn(f"The water limits that the soil lacks are estimated from its texture, by Saxton and Rawls (2006): {found}.")
    _warn_beyond_fit("clay", max(columns["clay"]), pedotransfer.MOST_CLAY)
    _warn_beyond_fit("organic matter", max(matter), pedotransfer.MOST_ORGANIC_MATTER)
    return limits


def _find_organic_matter(bottom_cm: Sequence[float], columns: Columns) -> Sequence[float]:
    if "organic_matter" in columns:
        return columns["organic_matter"]
    carbon = columns.get("organic_carbon")
    if carbon is None:
        typical = textures.TYPICAL_CARBON
        carbon = Profile(textures.BOTTOM_CM, typical).on(bottom_cm)
        warn(
            f"The soil has no organic_carbon, so its water limits assume {typical[0]} % at the top, "
            f"falling to {typical[-1]} % with depth."
        )
    return [content * _MATTER_PER_CARBON for content in carbon]


def _warn_beyond_fit(name: str, content: float, most: float) -> None:
    if content > most:
        warn(
            f"The soil has up to {content:.3g} % {name}, but the estimate holds only to {most:g} % and takes that. "
            "Give measured water limits if you can."
        )


def _spread_surface(curve_numbers: Sequence[float]) -> tuple[float, ...]:
    top = curve_numbers[0]
    if len(set(curve_numbers)) > 1:
        warn(f"The soil's curve_number differs between layers. Only that of the top layer, {top:g}, is used.")
    return (top,) * len(curve_numbers)
