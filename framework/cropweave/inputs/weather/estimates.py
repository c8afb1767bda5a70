"""Values that were not measured. They are made only on request, and each leaves a remark."""

from typing import NamedTuple

import attrs
import numpy as np

from cropweave.errors import InputError
from cropweave.inputs.weather import atmosphere
from cropweave.inputs.weather.atmosphere import Floats
from cropweave.inputs.weather.options import Options
from cropweave.inputs.weather.record import DAILY, HOURLY, Remark, Weather
from cropweave.inputs.weather.spells import any_by_day, find_spells


class Angstrom(NamedTuple):
    """The share of the radiation above the air that reaches the ground is `a` under cloud, and `a + b` in full sun."""

    a: float
    b: float


_USUAL_ANGSTROM = Angstrom(0.25, 0.5)
"""FAO-56's values for a site that has no calibration."""
_INLAND_COEFFICIENT = 0.16
_SUNSHINE_MARGIN = 2
"""Hours by which sunshine may exceed the length of the day, and still count as full sun."""


def add_estimates(weather: Weather, options: Options, files_angstrom: Angstrom | None) -> Weather:
    """Estimates radiation and then fills gaps, as far as the options ask."""
    coefficients = options.radiation_coefficients
    if options.estimate_radiation == "sunshine":
        angstrom = Angstrom(*coefficients) if coefficients else files_angstrom
        weather = _estimate_from_sunshine(weather, angstrom or _USUAL_ANGSTROM)
    elif options.estimate_radiation == "temperature":
        weather = _estimate_from_temperature(weather, coefficients[0] if coefficients else _INLAND_COEFFICIENT)
    if options.fill_gaps:
        weather = _fill_gaps(weather, options.fill_gaps)
    return weather


def convert_sunshine(hours: Floats, latitude: float, day_of_year: Floats, angstrom: Angstrom) -> Floats:
    """Global radiation in MJ m-2 d-1, by FAO-56's equation 35. NaN where there cannot be so much sunshine."""
    length = atmosphere.day_length(latitude, day_of_year)
    impossible = (hours < 0) | (hours > length + _SUNSHINE_MARGIN)
    share = np.where(impossible, np.nan, hours / length.clip(1e-6)).clip(max=1)
    radiation: Floats = atmosphere.top_of_atmosphere(latitude, day_of_year) * (angstrom.a + angstrom.b * share)
    return radiation


def _estimate_from_sunshine(weather: Weather, angstrom: Angstrom) -> Weather:
    _check_can_estimate(weather, ["sunshine"])
    day_of_year = atmosphere.days_of_year(weather.first, weather.days)
    estimate = convert_sunshine(weather.columns["sunshine"], weather.site["latitude"], day_of_year, angstrom)
    return _fill_radiation(weather, estimate, f"sunshine hours (a = {angstrom.a:g}, b = {angstrom.b:g})")


def _estimate_from_temperature(weather: Weather, coefficient: float) -> Weather:
    _check_can_estimate(weather, ["tmin", "tmax"])
    day_of_year = atmosphere.days_of_year(weather.first, weather.days)
    swing = weather.columns["tmax"] - weather.columns["tmin"]
    share = coefficient * np.sqrt(np.where(swing < 0, np.nan, swing))  # equation 50
    clear_sky = 0.75 + 2e-5 * weather.site.get("elevation", 0.0)  # equation 37
    estimate = share.clip(max=clear_sky) * atmosphere.top_of_atmosphere(weather.site["latitude"], day_of_year)
    return _fill_radiation(weather, estimate, f"the temperature range (k = {coefficient:g})")


def _check_can_estimate(weather: Weather, needed: list[str]) -> None:
    absent = [name for name in needed if name not in weather.columns]
    if absent or "latitude" not in weather.site:
        lacking = " and ".join(absent) or "the latitude"
        raise InputError(f"To estimate radiation needs {lacking}, which {weather.origin} does not have.")


def _fill_radiation(weather: Weather, estimate: Floats, source: str) -> Weather:
    measured = weather.columns.get("radiation", np.full(weather.days, np.nan))
    radiation = np.where(np.isnan(measured), estimate, measured)
    days = np.flatnonzero(np.isnan(measured) & ~np.isnan(estimate))
    remark = Remark(f"radiation is estimated from {source}", ("radiation",), days)
    columns = {**weather.columns, "radiation": radiation}
    return attrs.evolve(weather, columns=columns, remarks=(*weather.remarks, remark))


def _fill_gaps(weather: Weather, longest: int) -> Weather:
    names = [name for name in (*DAILY, *HOURLY) if name in weather.columns]
    columns = dict(weather.columns)
    for name in names:
        columns[name] = _fill_column(columns[name], longest, with_zeros=name == "rain")
    remarks = _remark_on_filling(weather, {name: columns[name] for name in names})
    if "tmin" in columns and "tmax" in columns:
        # A filled temperature gives way to the other one of its day.
        for name, other in (("tmin", "tmax"), ("tmax", "tmin")):
            crossed = np.isnan(weather.columns[name]) & (columns["tmin"] > columns["tmax"])
            columns[name] = np.where(crossed, columns[other], columns[name])
    return attrs.evolve(weather, columns=columns, remarks=(*weather.remarks, *remarks))


def _fill_column(column: Floats, longest: int, *, with_zeros: bool) -> Floats:
    filled = column.copy()
    for series in filled.reshape(len(filled), -1).T:  # each hour of the day is a series of its own
        known = np.flatnonzero(~np.isnan(series))
        gaps = find_spells(np.flatnonzero(np.isnan(series)))
        short_gaps = [np.arange(gap.start, gap.stop) for gap in gaps if gap.length <= longest]
        if short_gaps and known.size:
            days = np.concatenate(short_gaps)
            series[days] = 0.0 if with_zeros else np.interp(days, known, series[known])
    return filled


def _remark_on_filling(weather: Weather, filled: dict[str, Floats]) -> list[Remark]:
    """Variables that are filled in the same way on the same days share a remark."""
    groups: dict[tuple[str, tuple[int, ...]], list[str]] = {}
    for name, column in filled.items():
        method = "as dry days" if name == "rain" else "by straight lines"
        is_filled = np.isnan(weather.columns[name]) & ~np.isnan(column)
        days = tuple(np.flatnonzero(any_by_day(is_filled)).tolist())
        groups.setdefault((method, days), []).append(name)
    return [
        Remark(f"gaps in {', '.join(names)} are filled {method}", tuple(names), np.array(days, dtype=np.intp))
        for (method, days), names in groups.items()
    ]
