"""Judges whether a record's columns, each as a whole, are in the units that they were taken to be in.

Files that state no units mostly keep to one system, so the unit of the temperatures is a sign of the others'.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from cropweave.errors import join_words
from cropweave.inputs.weather.atmosphere import Floats, days_of_year, top_of_atmosphere
from cropweave.inputs.weather.humidity import HIGHEST_FRACTION
from cropweave.inputs.weather.missing_codes import is_code
from cropweave.inputs.weather.names import QUANTITIES
from cropweave.inputs.weather.record import AnyRecord, Record, Remark, Source, UnitDoubt
from cropweave.inputs.weather.units import find_conversion
from cropweave.inputs.weather.window import DAYS_FOR_A_MEAN, TWILIGHT

_MOST_CELLS_JUDGED = 100
_MOST_UNITS_SUGGESTED = 2
_SPOKEN = {"inch": "inches", "fraction": "fractions of 1"}


class _Mistakes(NamedTuple):
    """The units that a column is often in without saying so, and the range of an ordinary median in ours."""

    units: tuple[str, ...]
    low: float
    high: float


_MISTAKES = {
    "radiation": _Mistakes(("W m-2", "0.1 MJ m-2", "J cm-2", "kJ m-2", "J m-2"), 2.0, 30.0),
    "vapour_pressure": _Mistakes(("hPa", "Pa"), 0.3, 3.5),
    "wind": _Mistakes(("km d-1", "0.1 m s-1"), 0.5, 8.0),
}
_DULLEST_SHARE = 0.15
"""Of the radiation at the top of the atmosphere, the least that an ordinary median can be."""

_TENTHS = "0.1 degC"
_TEMPERATURE_UNITS = ("degF", "K", _TENTHS)
_HOTTEST_MEDIAN = 41
_HOTTEST_TENTH = 52
"""degC, which not even a tenth of the days exceed anywhere."""
_COLDEST_MEDIAN = -25
_ORDINARY_SWING = (4, 25)
"""K between the medians of tmin and tmax."""
_MUGGIEST_MEDIAN = 32
"""degC, of the dew point."""
_DRIEST_AIR = 40
"""K by which the dew point may lie below tmax."""

_SMALL_RAIN_UNITS = ("kg m-2 s-1", "m", "m s-1")
_FEWEST_WET_DAYS = 3
_DRIZZLE = 0.5
"""mm, which the wettest day of any climate exceeds, if it has wet days at all."""
_DEW = 0.05
"""mm, which is less than a gauge shows."""
_ORDINARY_WETTEST_DAY = (2, 1000)
_MOST_INCHES = 2
"""On the median wet day."""
_WETTEST_MEAN = 15
"""mm a day."""

_FEEDS = {
    "temperature": ("tmin", "tmax", "hourly_temperature"),
    "radiation": ("radiation", "hourly_radiation"),
    "vapour_pressure": ("vapour_pressure", "hourly_vapour_pressure"),
    "wind": ("wind", "hourly_wind"),
    "rain": ("rain",),
}
"""The variables of a run that a doubt concerns."""


def judge_units(weather: AnyRecord, latitude: Any) -> AnyRecord:
    """The record with its doubts. A grid has a `latitude` for each cell."""
    doubts: dict[str, UnitDoubt] = {}
    for variables, doubt in _Judge(weather, latitude).judge():
        # A limit accepts high values, whereas rain is doubted for its low ones too.
        if "rain" in variables or weather.limits.keys().isdisjoint(variables):
            doubts |= dict.fromkeys(variables, doubt)
    remarks = list(weather.remarks)
    for doubt in dict.fromkeys(doubts.values()):
        if doubt.is_firm and not doubt.stops:
            remarks.append(Remark(doubt.note, tuple(name for name in doubts if doubts[name] == doubt)))
    return attrs.evolve(weather, unit_doubts=doubts, remarks=tuple(remarks))


class _Judge:
    def __init__(self, weather: Record, latitude: Any) -> None:
        self.weather = weather
        self.is_long = weather.days >= DAYS_FOR_A_MEAN
        cells = _sample_cells(weather) if np.ndim(latitude) else ...
        self.latitude = latitude[cells, None] if np.ndim(latitude) else latitude
        self.values: dict[str, Floats] = {}
        """Those that are known, of each quantity that has any."""
        for name, source in weather.sources.items():
            if name in weather.columns and (known := _keep_known(weather.columns[name][cells], source)).size:
                self.values[name] = known
        self.sources = {name: weather.sources[name] for name in self.values}
        self.air: list[str] = [name for name in ("tmin", "tmax") if name in self.sources]
        if not self.air and "tmean" in self.sources:
            self.air = ["tmean"]

    def judge(self) -> Iterator[tuple[Sequence[str], UnitDoubt]]:
        wrong_air = self._guess_air_units()
        of_air = self._doubt(wrong_air) if wrong_air else None
        air_units = {name: self.sources[name].unit for name in self.air}
        air_units |= {name: units[0] for name, units in wrong_air.items()}
        doubts = {name: self._judge_median(name) for name in _MISTAKES if name in self.sources}
        doubts["temperature"] = of_air
        if "rain" in self.sources:
            doubts["rain"] = self._judge_rain(_find_system(air_units))
        if "vapour_pressure" in self.weather.columns.keys() - self.weather.sources.keys():
            doubts["vapour_pressure"] = self._judge_humidity(air_units, of_air)
        for topic, doubt in doubts.items():
            if doubt:
                yield _FEEDS[topic], doubt

    def _as_if_in(self, name: str, unit: str, value: Any) -> Any:
        """What a value would have been in our unit, had its column been read in this one."""
        return self.sources[name].convert(self.sources[name].undo_conversion(value), unit)

    def _median(self, name: str, unit: str | None = None) -> float:
        median = float(np.median(self.values[name]))
        return float(self._as_if_in(name, unit, median)) if unit else median

    def _doubt(self, units: Mapping[str, Sequence[str]], sign: str = "", stops: bool = False) -> UnitDoubt:
        """`units` has the likely ones of each quantity. With no other `sign` than the values, it takes many days."""
        labels = join_words([self.sources[name].label for name in units])
        suggested = next(iter(units.values()))[:_MOST_UNITS_SUGGESTED]
        likely = " or ".join(_SPOKEN.get(unit, unit) for unit in suggested)
        flags = " ".join(f'--column "{name}={self.sources[name].label} ({each[0]})"' for name, each in units.items())
        advice = f"If so, give {flags} (the option columns)."
        verb, looks = ("are", "look as if they") if len(units) > 1 else ("is", "looks as if it")
        explanation = f"{labels} {verb} probably in {likely}. {advice}"
        note = f"{sign}, so {explanation}" if sign else f"{labels} as a whole {looks} were in {likely}. {advice}"
        return UnitDoubt(note, explanation, is_firm=bool(sign) or self.is_long, stops=stops)

    def _judge_median(self, name: str) -> UnitDoubt | None:
        units, low, high = _MISTAKES[name]
        if name == "radiation" and self.latitude is not None:
            days = days_of_year(self.weather.first, min(self.weather.days, 365))
            top = float(np.mean(top_of_atmosphere(self.latitude, days)))
            low, high = _DULLEST_SHARE * top, top + TWILIGHT
        if self._median(name) <= high:
            return None
        likely = [unit for unit in units if low <= self._median(name, unit) <= high]
        return self._doubt({name: likely}) if likely else None

    def _guess_air_units(self) -> dict[str, list[str]]:
        """One unit for both temperatures, unless only one of them looks wrong and no unit suits both."""
        too_hot = [name for name in self.air if not self._is_ordinary_air(name, self.sources[name].unit)]
        if not too_hot:
            return {}
        if len(self.air) == 2 and (shared := [unit for unit in _TEMPERATURE_UNITS if self._suits_both(unit)]):
            return {name: shared for name in self.air if not self._is_read_in(name, shared[0])}
        likely = [unit for unit in _TEMPERATURE_UNITS if all(self._is_likely_air(name, unit) for name in too_hot)]
        return dict.fromkeys(too_hot, likely) if likely else {}

    def _is_read_in(self, name: str, unit: str) -> bool:
        return find_conversion(self.sources[name].unit, "temperature") == find_conversion(unit, "temperature")

    def _is_ordinary_air(self, name: str, unit: str) -> bool:
        median, hot = self._as_if_in(name, unit, np.quantile(self.values[name], [0.5, 0.9]))
        return bool(median <= _HOTTEST_MEDIAN and hot <= _HOTTEST_TENTH)

    def _is_likely_air(self, name: str, unit: str) -> bool:
        in_file = self.sources[name].undo_conversion(self.values[name])
        # Tenths are whole numbers, or at least vary more than degrees do.
        if unit == _TENTHS and not np.allclose(in_file, in_file.round()) and in_file.std() < 12:
            return False
        return self._is_ordinary_air(name, unit) and self._median(name, unit) >= _COLDEST_MEDIAN

    def _suits_both(self, unit: str) -> bool:
        least, most = _ORDINARY_SWING
        swing = self._median("tmax", unit) - self._median("tmin", unit)
        return least <= swing <= most and all(self._is_likely_air(name, unit) for name in self.air)

    def _judge_humidity(self, air_units: Mapping[str, str], of_air: UnitDoubt | None) -> UnitDoubt | None:
        """The columns that the vapour pressure was derived from."""
        if "dew_point" in self.sources:
            return self._judge_dew_point(air_units)
        humidities = [name for name in self.sources if QUANTITIES[name].kind == "percent"]
        fractions = [name for name in sorted(humidities) if 0 < self.values[name].max() <= HIGHEST_FRACTION]
        if fractions and len(fractions) == len(humidities):
            sign = "relative humidity is never above 1 %"
            return self._doubt({name: ["fraction"] for name in fractions}, sign, stops=True)
        return of_air

    def _judge_dew_point(self, air_units: Mapping[str, str]) -> UnitDoubt | None:
        warmest = max((self._median(name, unit) for name, unit in air_units.items()), default=_MUGGIEST_MEDIAN)
        # Air is not more than saturated, but a mean temperature or tmin may lie below the day's dew point.
        highest = min(warmest + (0 if "tmax" in air_units else 10), _MUGGIEST_MEDIAN)
        system = _find_system(air_units)
        units = [system] if system else []
        units += [unit for unit in _TEMPERATURE_UNITS if unit != system]
        likely = [unit for unit in units if warmest - _DRIEST_AIR <= self._median("dew_point", unit) <= highest]
        median = self._median("dew_point")
        if median > highest + 2 and likely:
            named = likely[:1] if system in likely else likely
            sign = f"a usual dew point of {median:.0f} degC is more than the air can hold"
            return self._doubt({"dew_point": named}, sign, stops=True)
        if system and system in likely and not self.sources["dew_point"].is_stated:
            return self._doubt({"dew_point": [system]}, f"the temperatures are in {system}")
        return None

    def _judge_rain(self, system: str | None) -> UnitDoubt | None:
        """None of these stops a run, since a desert may look the same."""
        source = self.sources["rain"]
        rain = self.values["rain"]
        wet = rain[rain > 0]
        if source.is_from_user or not wet.size:
            return None
        if is_only_drizzle(wet) and system != "degF":
            least, most = _ORDINARY_WETTEST_DAY
            likely = [unit for unit in _SMALL_RAIN_UNITS if least <= self._as_if_in("rain", unit, wet.max()) <= most]
            if likely:
                return self._doubt({"rain": likely}, f"rain falls on many days but never over {wet.max():.2g} mm")
        return None if source.is_stated else self._judge_assumed_rain(wet, wet.sum() / rain.size, system)

    def _judge_assumed_rain(self, wet: Floats, mean: float, system: str | None) -> UnitDoubt | None:
        sign = f"rain has no stated unit and is taken as mm, but the temperatures are in {system}"
        if system == "degF" and np.median(wet) < _MOST_INCHES:
            return self._doubt({"rain": ["inch"]}, sign)
        is_whole = np.array_equal(wet, wet.round())
        if system == "degF" and is_whole:
            return self._doubt({"rain": ["0.01 inch"]}, sign)
        if system == _TENTHS and (is_whole or mean > _WETTEST_MEAN):
            return self._doubt({"rain": ["0.1 mm"]}, sign)
        if is_whole and self.is_long and mean > _WETTEST_MEAN:
            return self._doubt({"rain": ["0.1 mm"]}, f"rain is in whole numbers, and {mean:.0f} mm a day on average")
        return None


def is_only_drizzle(wet: Floats) -> bool:
    """Whether these amounts of the wet days, in mm, are too small for any climate."""
    return bool(wet.size >= _FEWEST_WET_DAYS and wet.max() < _DRIZZLE and np.median(wet) < _DEW)


def _find_system(air_units: Mapping[str, str]) -> str | None:
    """The unit of the temperatures as we spell it, if it is not ours."""
    conversions = [find_conversion(unit, "temperature") for unit in air_units.values()]
    return next((unit for unit in _TEMPERATURE_UNITS if find_conversion(unit, "temperature") in conversions), None)


def _keep_known(column: Floats, source: Source) -> Floats:
    """Without what is missing, or looks like a code for that."""
    known: Floats = column[np.isfinite(column)]
    for extreme in (np.min, np.max):
        if known.size and is_code(source.undo_conversion(extreme(known))):
            known = known[known != extreme(known)]
    return known


def _sample_cells(grid: Record) -> Any:
    """Some that have weather, from all over a grid. They all have the same units."""
    column = next(iter(grid.columns.values()))
    cells = np.flatnonzero(~np.isnan(column).all(axis=1))
    return cells[:: 1 + cells.size // _MOST_CELLS_JUDGED] if cells.size else np.zeros(1, dtype=np.intp)
