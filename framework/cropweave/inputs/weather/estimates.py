"""Values that were not measured. They are made only on request, and each leaves a remark."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs
import numpy as np

from cropweave.errors import InputError
from cropweave.inputs.weather import atmosphere
from cropweave.inputs.weather.atmosphere import Floats
from cropweave.inputs.weather.options import Options
from cropweave.inputs.weather.record import DAILY, HOURLY, AnyRecord, Record, Remark, flag_days
from cropweave.inputs.weather.spells import Flags


class Angstrom(NamedTuple):
    """The share of the radiation above the air that reaches the ground is `a` under cloud, and `a + b` in full sun."""

    a: float
    b: float


_USUAL_ANGSTROM = Angstrom(0.25, 0.5)
"""FAO-56's values for a site that has no calibration."""
_INLAND_COEFFICIENT = 0.16
_SUNSHINE_MARGIN = 2
"""Hours by which sunshine may exceed the length of the day, and still count as full sun."""


def add_estimates(
    weather: AnyRecord, site: Mapping[str, Any], options: Options, files_angstrom: Angstrom | None
) -> AnyRecord:
    """Estimates radiation and then fills gaps, as far as the options ask. The `site` of a grid has values by cell."""
    coefficients = options.radiation_coefficients
    by_row = {name: np.expand_dims(value, -1) for name, value in site.items()}
    if options.estimate_radiation == "sunshine":
        angstrom = Angstrom(*coefficients) if coefficients else files_angstrom
        weather = _estimate_from_sunshine(weather, by_row, angstrom or _USUAL_ANGSTROM)
    elif options.estimate_radiation == "temperature":
        weather = _estimate_from_temperature(weather, by_row, coefficients[0] if coefficients else _INLAND_COEFFICIENT)
    if options.fill_gaps:
        weather = _fill_gaps(weather, options.fill_gaps)
    return weather


def convert_sunshine(hours: Floats, latitude: Any, day_of_year: Floats, angstrom: Angstrom) -> Floats:
    """Global radiation in MJ m-2 d-1, by FAO-56's equation 35. NaN where there cannot be so much sunshine."""
    length = atmosphere.day_length(latitude, day_of_year)
    impossible = (hours < 0) | (hours > length + _SUNSHINE_MARGIN)
    share = np.where(impossible, np.nan, hours / length.clip(1e-6)).clip(max=1)
    radiation: Floats = atmosphere.top_of_atmosphere(latitude, day_of_year) * (angstrom.a + angstrom.b * share)
    return radiation


def _estimate_from_sunshine(weather: AnyRecord, site: Mapping[str, Floats], angstrom: Angstrom) -> AnyRecord:
    _check_can_estimate(weather, site, ["sunshine"])
    day_of_year = atmosphere.days_of_year(weather.first, weather.days)
    estimate = convert_sunshine(weather.columns["sunshine"], site["latitude"], day_of_year, angstrom)
    return _fill_radiation(weather, estimate, f"sunshine hours (a = {angstrom.a:g}, b = {angstrom.b:g})")


def _estimate_from_temperature(weather: AnyRecord, site: Mapping[str, Floats], coefficient: float) -> AnyRecord:
    _check_can_estimate(weather, site, ["tmin", "tmax"])
    day_of_year = atmosphere.days_of_year(weather.first, weather.days)
    swing = weather.columns["tmax"] - weather.columns["tmin"]
    share = coefficient * np.sqrt(np.where(swing < 0, np.nan, swing))  # equation 50
    clear_sky = 0.75 + 2e-5 * np.nan_to_num(site.get("elevation", 0.0))  # equation 37
    estimate = share.clip(max=clear_sky) * atmosphere.top_of_atmosphere(site["latitude"], day_of_year)
    return _fill_radiation(weather, estimate, f"the temperature range (k = {coefficient:g})")


def _check_can_estimate(weather: Record, site: Mapping[str, Floats], needed: list[str]) -> None:
    absent = [name for name in needed if name not in weather.columns]
    if absent or "latitude" not in site:
        lacking = " and ".join(absent) or "the latitude"
        raise InputError(f"To estimate radiation needs {lacking}, which {weather.origin} does not have.")


def _fill_radiation(weather: AnyRecord, estimate: Floats, source: str) -> AnyRecord:
    measured = weather.columns.get("radiation", np.nan)
    radiation = np.where(np.isnan(measured), estimate, measured)
    is_estimated = np.isnan(measured) & ~np.isnan(estimate)
    remark = Remark.on_flags(f"radiation is estimated from {source}", ("radiation",), is_estimated)
    columns = {**weather.columns, "radiation": radiation}
    return attrs.evolve(weather, columns=columns, remarks=(*weather.remarks, remark))


def _fill_gaps(weather: AnyRecord, longest: int) -> AnyRecord:
    names = [name for name in (*DAILY, *HOURLY) if name in weather.columns]
    columns = dict(weather.columns)
    for name in names:
        if name in HOURLY:  # each hour of the day is a series of its own
            columns[name] = _fill_series(columns[name].T, longest, with_zeros=False).T
        else:
            columns[name] = _fill_series(columns[name], longest, with_zeros=name == "rain")
    remarks = _remark_on_filling(weather, {name: columns[name] for name in names})
    if "tmin" in columns and "tmax" in columns:
        # A filled temperature gives way to the other one of its day.
        for name, other in (("tmin", "tmax"), ("tmax", "tmin")):
            crossed = np.isnan(weather.columns[name]) & (columns["tmin"] > columns["tmax"])
            columns[name] = np.where(crossed, columns[other], columns[name])
    return attrs.evolve(weather, columns=columns, remarks=(*weather.remarks, *remarks))


def _fill_series(column: Floats, longest: int, *, with_zeros: bool) -> Floats:
    """Along the last axis. A gap at either end takes the nearest value."""
    filled = np.array(column, order="C", ndmin=2)
    days = filled.shape[1]
    edges = np.diff(np.isnan(filled), axis=1, prepend=False, append=False)
    rows, places = np.nonzero(edges)
    rows, starts, stops = rows[::2], places[::2], places[1::2]
    is_short = (stops - starts <= longest) & (stops - starts < days)
    rows, starts, stops = rows[is_short], starts[is_short], stops[is_short]
    before = filled[rows, np.where(starts > 0, starts - 1, stops)]
    after = filled[rows, np.where(stops < days, stops, starts - 1)]
    slopes = (after - before) / (stops - starts + 1)
    for step in range(np.max(stops - starts, initial=0)):
        is_open = starts + step < stops
        on_line = slopes[is_open] * (step + 1) + before[is_open]
        filled[rows[is_open], starts[is_open] + step] = 0.0 if with_zeros else on_line
    return filled.reshape(column.shape)


def _remark_on_filling(weather: Record, filled: dict[str, Floats]) -> list[Remark]:
    """Variables that are filled in the same way on the same days share a remark."""
    groups: dict[tuple[str, bytes], tuple[Flags, list[str]]] = {}
    for name, column in filled.items():
        method = "as dry days" if name == "rain" else "by straight lines"
        is_filled = flag_days(name, np.isnan(weather.columns[name]) & ~np.isnan(column))
        _, names = groups.setdefault((method, is_filled.tobytes()), (is_filled, []))
        names.append(name)
    return [
        Remark.on_flags(f"gaps in {', '.join(names)} are filled {method}", tuple(names), is_filled)
        for (method, _), (is_filled, names) in groups.items()
    ]
