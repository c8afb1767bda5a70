"""Which columns of a weather file hold which quantities, judged by their names and units."""

import functools
import re
from collections.abc import Iterable, Mapping

import attrs

from cropweave.declare.units import Conversion
from cropweave.errors import InputError
from cropweave.inputs.weather.units import DAY, conversion


@attrs.frozen
class Quantity:
    kind: str
    unit: str
    names: str
    """A pattern for its names in lower case, without punctuation or the height of measurement."""


def _air(statistic: str, others: str) -> Quantity:
    air = "(air)?(t|ta|tas|tmp|temp|temperature)(air)?"
    return Quantity("temperature", "degC", f"{air}({statistic})|({statistic}){air}|{others}")


_MEAN = "mean|avg|ave|av|average"
QUANTITIES = {
    "tmin": _air("min|minimum|low", "tn|tmn|tmmn|temperatureairminnighttime"),
    "tmax": _air("max|maximum|high", "tx|tmx|tmmx|temperatureairmaxdaytime"),
    "tmean": _air(f"{_MEAN}|", "tg|tm|drybulb(temperature)?"),
    "radiation": Quantity(
        "energy",
        "MJ m-2 d-1",
        "(total)?(global)?(solar|sol|shortwave|sw)?(radiation|rad|irradiance|irradiation)(sum|flux)?|solar|srad|radn"
        "|irrad|rs|rg|rsds|ghi|swdown|ssrd|qq|allskysfcswdwn|surfacedownwellingshortwavefluxinair"
        "|global(solarexposure|horizontalirradiance)",
    ),
    "rain": Quantity(
        "water",
        "mm",
        "(total)?(rain(fall)?|precip(itation)?)(sum|total|amount|flux)?|prec|prcp|pcp|ppt|pr|rr|tp|prectot(corr)?",
    ),
    "vapour_pressure": Quantity("pressure", "kPa", f"(actual|water)?vapou?rpressure({_MEAN})?|vp|vap|vapr|vprs|ea"),
    "dew_point": Quantity("temperature", "degC", f"dewpoint(temp|temperature)?({_MEAN})?|t?dewp?|td|tdps|t2mdew"),
    "relative_humidity": Quantity(
        "percent", "%", f"({_MEAN})?((relative|rel)?humidity|relhum|rh|rhum)({_MEAN})?|hurs|hu"
    ),
    "wind": Quantity("speed", "m s-1", f"({_MEAN})?(wind(speed|spd|run)?|ws|wspd)({_MEAN})?|u2|u10|sfcwind|fg|awnd"),
    "sunshine": Quantity("duration", "h", "sunshine(hours|duration)?|sunhours|sunh|ssd"),
}
TIMES = {
    "date": "dates?|datum|fecha|datetime|timestamp|yyyymmdd|validtime|(local|obs|observation)date(time)?",
    "year": "year|yr|yyyy",
    "month": "month|mon|mo|mm",
    "day": "day|dy|dd|dayofmonth",
    "day_of_year": "doy|jday|yday|dayofyear|julian(day)?",
    "time": "time|hour|hr|hh|hhmm|timeofday",
    "minute": "minute",
}
_HEIGHT = re.compile(r"(?:(?<![a-z0-9.])(?:at[ _]?)?|(?<=^t)|(?<=^ws)|(?<=^rh))(\d{1,3}) ?m(?![a-z/]| s)")
_AT_TEN_METRES = ("u10", "sfcwind", "fg")


@attrs.frozen
class Column:
    """A column of a file, and what its name says. With no `unit`, it is in ours."""

    label: str
    unit: str = ""
    height: float | None = None

    def conversion(self, quantity: str, step: int) -> Conversion:
        wanted = QUANTITIES[quantity]
        found = conversion(self.unit_at(quantity, step), wanted.kind, step)
        if found is None:
            raise InputError(
                f"column {self.label}: '{self.unit}' is not a unit of {quantity} that cropweave knows. "
                f"{how_to_name(quantity, f'{split_unit(self.label)[0]} ({wanted.unit})')}"
            )
        return found

    def unit_at(self, quantity: str, step: int) -> str:
        return self.unit or ("W m-2" if quantity == "radiation" and step < DAY else QUANTITIES[quantity].unit)


def how_to_name(quantity: str, column: str) -> str:
    return f'Say which column and unit are meant, as in --column "{quantity}={column}" (the option columns).'


def split_unit(label: str) -> tuple[str, str]:
    """A name, and the unit in brackets at its end."""
    found = re.fullmatch(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]", label.strip())
    return (found[1], found[2].strip()) if found else (label.strip(), "")


def squashed(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def recognised(label: str, unit: str = "") -> tuple[str, Column] | None:
    """The quantity that a column's name stands for. A `unit` from elsewhere counts if the name has none."""
    found = _recognised(label, unit)
    if found and unit and not conversion(found[1].unit, QUANTITIES[found[0]].kind):
        # What stood in brackets may be part of the name, as in `Temperature (max)`.
        whole = _recognised(f"{label} ({unit})", "")
        found = whole if whole and not whole[1].unit else found
    return found and (found[0], attrs.evolve(found[1], label=label))


def is_known(label: str) -> bool:
    return any(re.fullmatch(pattern, squashed(label)) for pattern in TIMES.values()) or bool(recognised(label))


@functools.lru_cache(maxsize=4096)
def _recognised(label: str, unit: str) -> tuple[str, Column] | None:
    text = label[:100].lower()
    height = None
    if measured := _HEIGHT.search(text):
        height, text = float(measured[1]), f"{text[: measured.start()]} {text[measured.end() :]}"
    for word in reversed(list(re.finditer(r"[^\W_]+", text))):
        name = squashed(text[: word.end()]).removeprefix("daily").removesuffix("24h")
        rest = text[word.end() :].strip(" _,/-)]")
        stated = re.sub(r"^in[ _]+(?=[a-z°%]{2})", "", rest.strip("([ "))
        for quantity, each in QUANTITIES.items():
            if re.fullmatch(each.names, name) and (not stated or rest[0] in "([" or conversion(stated, each.kind)):
                usual = 10.0 if name in _AT_TEN_METRES else 2.0 if name == "u2" else None
                return quantity, Column(label, stated or unit, height or usual)
    return None


def named_by_user(named: Mapping[str, str], units: Mapping[str, str]) -> dict[str, Column]:
    """Those of the user's columns that a file has. `units` has the file's labels, each with its unit or none."""
    found = {}
    for quantity, text in named.items():
        for name, unit in ((text.strip(), ""), split_unit(text)):
            labels = [each for each in units if squashed(each) == squashed(name)]
            if labels and name:
                _, own = recognised(labels[0], units[labels[0]]) or ("", None)
                stated = own.unit if own else units[labels[0]]
                found[quantity] = Column(labels[0], unit or stated, own.height if own else None)
                break
    return found


def candidates(units: Mapping[str, str]) -> dict[str, list[Column]]:
    """The columns whose names stand for each quantity."""
    found: dict[str, list[Column]] = {}
    for quantity, column in filter(None, (recognised(label, unit) for label, unit in units.items())):
        found.setdefault(quantity, []).append(column)
    return found


def best(quantity: str, columns: Iterable[Column]) -> Column:
    """Our own name comes first, then precipitation, since rain may leave out snow, then the height nearest 2 m."""

    def rank(column: Column) -> tuple[bool, bool, float]:
        label = column.label.lower()
        return label != quantity, not label.startswith("prec"), abs((column.height or 2) - 2)

    first, *others = sorted(columns, key=rank)
    if others and rank(others[0]) == rank(first):
        raise InputError(
            f"both {first.label} and {others[0].label} could be {quantity}. {how_to_name(quantity, first.label)}"
        )
    return first
