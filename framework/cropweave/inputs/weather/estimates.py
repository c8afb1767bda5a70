"""Values that were not measured. They are made only on request, and each leaves a remark."""

import attrs
import numpy as np

from cropweave.errors import InputError
from cropweave.inputs.weather import atmosphere
from cropweave.inputs.weather.atmosphere import Floats
from cropweave.inputs.weather.options import Options
from cropweave.inputs.weather.record import DAILY, HOURLY, Remark, Weather
from cropweave.inputs.weather.spells import spells

ANGSTROM = (0.25, 0.5)
"""FAO-56's values for a site that has no calibration."""
_INLAND = (0.16,)


def completed(weather: Weather, options: Options, angstrom: tuple[float, ...] | None) -> Weather:
    if options.estimate_radiation:
        coefficients = options.radiation_coefficients
        by_sunshine = options.estimate_radiation == "sunshine"
        weather = _with_radiation(
            weather, by_sunshine, coefficients or ((angstrom or ANGSTROM) if by_sunshine else _INLAND)
        )
    if options.fill_gaps:
        weather = _filled(weather, options.fill_gaps)
    return weather


def from_sunshine(hours: Floats, latitude: float, day_of_year: Floats, angstrom: tuple[float, ...]) -> Floats:
    """Global radiation in MJ m-2 d-1, by FAO-56's equation 35. NaN where there cannot be so much sunshine."""
    length = atmosphere.day_length(latitude, day_of_year)
    share = np.where((hours < 0) | (hours > length + 2), np.nan, hours / length.clip(1e-6)).clip(max=1)
    radiation: Floats = atmosphere.top_of_atmosphere(latitude, day_of_year) * (angstrom[0] + angstrom[1] * share)
    return radiation


def _with_radiation(weather: Weather, by_sunshine: bool, coefficients: tuple[float, ...]) -> Weather:
    columns, latitude = weather.columns, weather.site.get("latitude")
    absent = [name for name in (["sunshine"] if by_sunshine else ["tmin", "tmax"]) if name not in columns]
    if absent or latitude is None:
        needed = " and ".join(absent or ["the latitude"])
        raise InputError(f"To estimate radiation needs {needed}, which {weather.origin} does not have.")
    day_of_year = atmosphere.days_of_year(weather.first, weather.days)
    if by_sunshine:
        estimate = from_sunshine(columns["sunshine"], latitude, day_of_year, coefficients)
        how = "sunshine hours (a = {:g}, b = {:g})".format(*coefficients)
    else:
        swing = columns["tmax"] - columns["tmin"]
        share = coefficients[0] * np.sqrt(np.where(swing < 0, np.nan, swing))  # equation 50
        clear_sky = 0.75 + 2e-5 * weather.site.get("elevation", 0.0)  # equation 37
        estimate = share.clip(max=clear_sky) * atmosphere.top_of_atmosphere(latitude, day_of_year)
        how = f"the temperature range (k = {coefficients[0]:g})"
    measured = columns.get("radiation", np.full(weather.days, np.nan))
    days = np.flatnonzero(np.isnan(measured) & ~np.isnan(estimate))
    return attrs.evolve(
        weather,
        columns={**columns, "radiation": np.where(np.isnan(measured), estimate, measured)},
        remarks=(*weather.remarks, Remark(f"radiation is estimated from {how}", ("radiation",), days)),
    )


def _filled(weather: Weather, longest: int) -> Weather:
    columns, remarks = dict(weather.columns), list(weather.remarks)
    alike: dict[tuple[bool, bytes], list[str]] = {}
    for name in (name for name in (*DAILY, *HOURLY) if name in columns):
        column = columns[name].copy()
        for series in column.reshape(weather.days, -1).T:  # each hour of the day is a series of its own
            known = np.flatnonzero(~np.isnan(series))
            gaps = [np.arange(*gap) for gap in spells(np.flatnonzero(np.isnan(series))) if gap[1] - gap[0] <= longest]
            if gaps and known.size:
                days = np.concatenate(gaps)
                series[days] = 0.0 if name == "rain" else np.interp(days, known, series[known])
        made = (np.isnan(columns[name]) & ~np.isnan(column)).reshape(weather.days, -1).any(axis=1)
        alike.setdefault((name == "rain", np.flatnonzero(made).tobytes()), []).append(name)
        columns[name] = column
    if columns.keys() >= {"tmin", "tmax"}:
        # A filled temperature gives way to the other one of its day.
        for name, other, within in (("tmin", "tmax", np.greater), ("tmax", "tmin", np.less)):
            crossed = np.isnan(weather.columns[name]) & within(columns[name], columns[other])
            columns[name] = np.where(crossed, columns[other], columns[name])
    for (is_rain, packed), names in alike.items():
        how = "as dry days" if is_rain else "by straight lines"
        remarks.append(
            Remark(f"gaps in {', '.join(names)} are filled {how}", tuple(names), np.frombuffer(packed, np.intp))
        )
    return attrs.evolve(weather, columns=columns, remarks=tuple(remarks))
