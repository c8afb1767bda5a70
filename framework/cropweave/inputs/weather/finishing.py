"""The last steps in reading weather, once its values are in one record and in our units. A grid takes them too."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from cropweave.inputs.weather.estimates import Angstrom, add_estimates
from cropweave.inputs.weather.names import QUANTITIES, split_unit
from cropweave.inputs.weather.options import Options
from cropweave.inputs.weather.record import AnyRecord, Remark, Source, Weather, flag_days
from cropweave.inputs.weather.wrong_units import judge_units

_ROUNDING = {
    "rain": 0.1,
    "radiation": 0.1,
    "sunshine": 0.1,
    "vapour_pressure": 0.01,
    "wind": 0.1,
    "hourly_radiation": 20.0,
    "hourly_vapour_pressure": 0.01,
    "hourly_wind": 0.1,
}
"""How far below zero, in our units, the packing of a file or the offset of a sensor can take a value."""


def finish_record(weather: Weather, options: Options, angstrom: Angstrom | None = None) -> Weather:
    weather = attrs.evolve(weather, sources=_find_sources(weather, options))
    return finish_values(weather, weather.site, options, angstrom)


def finish_values(
    weather: AnyRecord, site: Mapping[str, Any], options: Options, angstrom: Angstrom | None = None
) -> AnyRecord:
    """The `site` of a grid has values by cell."""
    weather = _raise_to_zero(weather)
    weather = _compare_humidities(weather)
    weather = judge_units(weather, site.get("latitude"))
    return add_estimates(weather, site, options, angstrom)


def _find_sources(weather: Weather, options: Options) -> dict[str, Source]:
    """From the first file that has each quantity. One that is derived has no unit, and so no source."""
    sources = {}
    for reading in reversed(weather.readings):
        for quantity, text in reading.columns.items():
            label, unit = split_unit(text)
            if quantity in QUANTITIES and unit:
                is_stated = quantity in reading.stated_units or unit != QUANTITIES[quantity].unit
                source = Source(quantity, label, unit, reading.step, is_stated)
                sources[quantity] = source.given_by(options.columns)
    return sources


def _compare_humidities(weather: AnyRecord) -> AnyRecord:
    is_crossed = np.asarray(weather.columns.get("rhmin", np.nan) > weather.columns.get("rhmax", np.nan))
    if not is_crossed.any():
        return weather
    remark = Remark.on_flags("the lowest relative humidity is above the highest", ("vapour_pressure",), is_crossed)
    return attrs.evolve(weather, remarks=(*weather.remarks, remark))


def _raise_to_zero(weather: AnyRecord) -> AnyRecord:
    """Takes what is a little below zero as zero."""
    columns = dict(weather.columns)
    remarks = list(weather.remarks)
    for name in _ROUNDING:
        if name not in columns:
            continue
        is_rounding = (columns[name] < 0) & (columns[name] > -_ROUNDING[name])
        if is_rounding.any():
            columns[name] = np.where(is_rounding, 0.0, columns[name])
            text = f"{name} is a little below 0, and is taken as 0,"
            remarks.append(Remark.on_flags(text, (name,), flag_days(name, is_rounding)))
    return attrs.evolve(weather, columns=columns, remarks=tuple(remarks))
