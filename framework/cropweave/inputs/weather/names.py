"""Which columns of a weather file hold which quantities, judged by their names and units."""

import functools
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import attrs

from cropweave.declare.units import Conversion
from cropweave.errors import InputError
from cropweave.inputs.weather.units import DAY, find_conversion


@attrs.frozen
class Quantity:
    kind: str
    unit: str
    names: str
    """A pattern for its names in lower case, without punctuation or the height of measurement."""


def _air_temperature(statistic: str, others: str) -> Quantity:
    air = "(air)?(t|ta|tas|tmp|temp|temperature)(air)?"
    return Quantity("temperature", "degC", f"{air}({statistic})|({statistic}){air}|{others}")


def _relative_humidity(statistic: str, others: str) -> Quantity:
    humidity = "((relative|rel)?humidity|relhum(id)?|rh|rhum|hurs)"
    return Quantity("percent", "%", f"({statistic}){humidity}|{humidity}({statistic})|{others}")


_MEAN = "mean|avg|ave|av|average"
QUANTITIES = {
    "tmin": _air_temperature("min|minimum|low", "tn|tmn|tmmn|mn2t(24)?|temperatureairminnighttime"),
    "tmax": _air_temperature("max|maximum|high", "tx|tmx|tmmx|mx2t(24)?|temperatureairmaxdaytime"),
    "tmean": _air_temperature(f"{_MEAN}|", "tg|tm|drybulb(temperature)?"),
    "radiation": Quantity(
        "energy",
        "MJ m-2 d-1",
        "(total)?(global)?(solar|sol|shortwave|sw)?(radiation|rad|irradiance|irradiation)(sum|flux|instant)?"
        "|solar|srad|radn|globrad"
        "|irrad|rs|rg|rsds|ghi|swdown|ssrd|qq|allskysfcswdwn"
        "|(integralwrttimeof)?surfacedownwellingshortwavefluxinair"
        "|global(solarexposure|horizontalirradiance)",
    ),
    "rain": Quantity(
        "water",
        "mm",
        "(total)?(rain(fall)?|precip(itation)?)(sum|total|amount|flux)?|prec|prcp|pcp|ppt|pr|rr|tp|prectot(corr)?"
        "|lwe(precipitationrate|thicknessofprecipitationamount)",
    ),
    "vapour_pressure": Quantity(
        "pressure", "kPa", f"({_MEAN}|actual|water)?vap(ou?r)?(partial)?pres(sure)?(inair|{_MEAN})?|vp|vap|vapr|vprs|ea"
    ),
    "dew_point": Quantity("temperature", "degC", f"dewpoint(temp|temperature)?({_MEAN})?|t?dewp?|td|tdps|t2mdew|d2m"),
    "relative_humidity": _relative_humidity(f"{_MEAN}|", "hu"),
    "rhmin": _relative_humidity("min|minimum", "rhmn"),
    "rhmax": _relative_humidity("max|maximum", "rhmx"),
    "wind": Quantity(
        "speed", "m s-1", f"({_MEAN})?(wind(speed|spd|run)?|ws|wspd|wndsp)({_MEAN})?|u2|u10|sfcwind|fg|awnd"
    ),
    "sunshine": Quantity("duration", "h", "sunshine(hours|duration)?|sunhours|sunh|ssd"),
}
TIMES = {
    "date": "dates?|datum|fecha|datetime|timestamp|yyyymmdd|yeardoy|validtime|(local|obs|observation|iso)date(time)?",
    "year": "year|yr|yyyy",
    "month": "month|mon|mo|mm",
    "day": "day|dy|dd|dayofmonth",
    "day_of_year": "doy|jday|yday|dayofyear|julian(day)?",
    "time": "time|hour|hr|hh|hhmm|timeofday",
    "minute": "minute",
}
"""A pattern for the names of each part of a date or a time."""
_HEIGHT = re.compile(r"(?:(?<![a-z0-9.])(?:at[ _]?)?|(?<=^t)|(?<=^ws)|(?<=^rh))(\d{1,3}) ?m(?![a-z/]| s)")
"""The height of measurement in a name, as in `wind at 10 m` or `t2m`."""
_USUAL_HEIGHTS = {"u10": 10.0, "sfcwind": 10.0, "fg": 10.0, "u2": 2.0}
"""Metres, for the names that imply a height."""


@attrs.frozen
class Column:
    """A column of a file, and what its name says. With no `unit`, it is in ours."""

    label: str
    unit: str = ""
    height: float | None = None

    @property
    def is_instant(self) -> bool:
        """Whether its name says that it holds values at the stamps, and not means over the time between them."""
        return self.label.endswith("instant")

    def conversion(self, quantity: str, step: int) -> Conversion:
        """To our unit, if it holds this quantity in rows that are `step` seconds apart."""
        wanted = QUANTITIES[quantity]
        conversion = find_conversion(self.unit_at(quantity, step), wanted.kind, step)
        if conversion is None:
            name, _ = split_unit(self.label)
            advice = how_to_name(quantity, f"{name} ({wanted.unit})")
            raise InputError(
                f"column {self.label}: '{self.unit}' is not a unit of {quantity} that cropweave knows. {advice}"
            )
        return conversion

    def unit_at(self, quantity: str, step: int) -> str:
        """The stated unit, or else the usual one for rows that are `step` seconds apart."""
        if self.unit:
            return self.unit
        if quantity == "radiation" and step < DAY:
            return "W m-2"
        return QUANTITIES[quantity].unit


class Recognition(NamedTuple):
    """A column, and the quantity that its name stands for."""

    quantity: str
    column: Column


def how_to_name(quantity: str, column: str) -> str:
    return f'Say which column and unit are meant, as in --column "{quantity}={column}" (the option columns).'


def split_unit(label: str) -> tuple[str, str]:
    """A name, and the unit in brackets at its end."""
    label = label.strip()
    if match := re.fullmatch(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]", label):
        return match[1], match[2].strip()
    return label, ""


def without_unit(label: str) -> str:
    return split_unit(label)[0]


def squash(name: str) -> str:
    """In lower case, without blanks or punctuation."""
    return re.sub(r"[\W_]", "", name.lower())


def recognise(label: str, unit: str = "") -> Recognition | None:
    """The quantity that a column's name stands for. A `unit` from elsewhere counts if the name has none."""
    recognition = _parse_label(label, unit)
    if recognition is None:
        return None
    kind = QUANTITIES[recognition.quantity].kind
    if unit and not find_conversion(recognition.column.unit, kind):
        # What stood in brackets may be part of the name, as in `Temperature (max)`.
        with_brackets = _parse_label(f"{label} ({unit})", "")
        if with_brackets and not with_brackets.column.unit:
            recognition = with_brackets
    return Recognition(recognition.quantity, attrs.evolve(recognition.column, label=label))


def is_time(label: str) -> bool:
    """Whether a name stands for a date, a time, or a part of one."""
    return any(re.fullmatch(pattern, squash(label)) for pattern in TIMES.values())


def is_known(label: str) -> bool:
    return is_time(label) or recognise(label) is not None


@functools.lru_cache(maxsize=4096)
def _parse_label(label: str, unit: str) -> Recognition | None:
    """Takes the most words from the start that name a quantity. Whatever follows them must be its unit."""
    text, height = _split_height(label[:100].lower())
    words = list(re.finditer(r"[^\W_]+", text))
    for last_word in reversed(words):
        name = squash(text[: last_word.end()]).removeprefix("daily").removesuffix("24h")
        rest = text[last_word.end() :].strip(" _,/-)]")
        is_bracketed = rest.startswith(("(", "["))
        own_unit = re.sub(r"^in[ _]+(?=[a-z°%]{2})", "", rest.strip("([ "))
        for quantity, definition in QUANTITIES.items():
            if not re.fullmatch(definition.names, name):
                continue
            if not own_unit or is_bracketed or find_conversion(own_unit, definition.kind):
                column = Column(label, own_unit or unit, height or _USUAL_HEIGHTS.get(name))
                return Recognition(quantity, column)
    return None


def _split_height(text: str) -> tuple[str, float | None]:
    """A name without its height of measurement, and that height."""
    match = _HEIGHT.search(text)
    if match is None:
        return text, None
    return f"{text[: match.start()]} {text[match.end() :]}", float(match[1])


def find_named(named: Mapping[str, str], units: Mapping[str, str]) -> dict[str, Column]:
    """Those of the user's columns that a file has. `units` has the file's labels, each with its unit or none."""
    columns = {}
    for quantity, text in named.items():
        name, unit = split_unit(text)
        # The brackets may be part of the label, so the whole text is tried first.
        column = _find_column(text.strip(), "", units) or _find_column(name, unit, units)
        if column:
            columns[quantity] = column
    return columns


def _find_column(name: str, users_unit: str, units: Mapping[str, str]) -> Column | None:
    labels = [label for label in units if squash(label) == squash(name)]
    if not name or not labels:
        return None
    label = labels[0]
    recognition = recognise(label, units[label])
    column = recognition.column if recognition else Column(label, units[label])
    return attrs.evolve(column, unit=users_unit or column.unit)


def find_candidates(units: Mapping[str, str], meanings: Mapping[str, str] | None = None) -> dict[str, list[Column]]:
    """The columns whose names stand for each quantity. `meanings` outrank the names, and an empty one means none."""
    candidates: dict[str, list[Column]] = {}
    for label, unit in units.items():
        if meanings and label in meanings:
            if meanings[label]:
                candidates.setdefault(meanings[label], []).append(Column(label, unit))
        elif recognition := recognise(label, unit):
            candidates.setdefault(recognition.quantity, []).append(recognition.column)
    return candidates


def choose_best(quantity: str, columns: Iterable[Column]) -> Column:
    """Our own name comes first, then precipitation, since rain may leave out snow, then the height nearest 2 m."""

    def rank(column: Column) -> tuple[bool, bool, float, bool]:
        label = column.label.lower()
        return label != quantity, not label.startswith("prec"), abs((column.height or 2) - 2), column.is_instant

    best, *others = sorted(columns, key=rank)
    if others and rank(others[0]) == rank(best):
        advice = how_to_name(quantity, best.label)
        raise InputError(f"both {best.label} and {others[0].label} could be {quantity}. {advice}")
    return best
